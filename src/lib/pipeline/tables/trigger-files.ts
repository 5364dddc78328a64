/** Trigger files in the folders that the detector characterisation group keeps: BASE/[EPOCH/]IFO/CHANNEL_GENERATOR/GPS5/. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Failure, UsageError, codeOf, quote } from '../../errors.js';
import { warn } from '../../log.js';
import { explainSystemError } from '../../io/system-error.js';
import { coalesce } from '../../segments/algebra.js';
import { listOf, livetimeOf, segmentOverlap } from '../../segments/list.js';
import { type Gps, SECOND, formatGps } from '../../time/gps.js';
import { type CacheEntry, entryOfPath, filterCache } from '../../formats/cache.js';

export interface TriggerSearch {
  base: string;
  /** Such as H1:GDS-CALIB_STRAIN. */
  channel: string;
  /** Such as omicron. */
  generator: string;
  start: Gps;
  end: Gps;
}

/** A folder is named for the GPS seconds at which its files start, less their last five digits. */
const FOLDER_SPAN = 100_000n * SECOND;
/** Omicron writes the same triggers in several formats; the first of these is taken. */
const PREFERENCE = [/\.(h5|hdf5?)$/, /\.xml(\.gz)?$/, /\.(txt|csv)(\.gz)?$/, /\.root$/];

/** The epochs differ in case, and in - for _. */
const tagOf = (name: string): string => name.toUpperCase().replaceAll('-', '_');

function namesIn(folder: string, mustExist = false): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    if (!mustExist && ['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '')) return [];
    throw explainSystemError(error, folder);
  }
}

const pathsIn = (folder: string, test: (name: string) => boolean): string[] =>
  namesIn(folder)
    .filter(test)
    .map((name) => join(folder, name));

function warnOfGapsAndOverlaps(entries: readonly CacheEntry[], { start, end }: TriggerSearch): void {
  const spans = listOf(entries.map(({ span }) => segmentOverlap([span!.start, span!.end], [start, end])));
  const covered = livetimeOf(coalesce(spans));
  const [missing, doubled] = [end - start - covered, livetimeOf(spans) - covered];
  if (missing > 0n)
    warn(`no trigger file covers ${formatGps(missing)} s of the ${formatGps(end - start)} s asked for`);
  if (doubled > 0n)
    warn(`the trigger files overlap by ${formatGps(doubled)} s, so triggers there may be duplicated`);
}

/** The files that overlap [start, end), in time order. */
export function findTriggerFiles(search: TriggerSearch): CacheEntry[] {
  const { base, channel, generator, start, end } = search;
  const [, ifo, name] = /^([A-Z]\d):(.+)$/.exec(channel) ?? [];
  if (ifo === undefined)
    throw new UsageError(`${quote(channel)} is not a channel; write it like H1:GDS-CALIB_STRAIN`);
  if (end <= start) throw new UsageError('the end of the time span must come after its start');
  const tag = tagOf(`${name}_${generator}`);
  // A file in the folder before may reach into the span.
  const isNear = (digits: string): boolean =>
    /^\d+$/.test(digits) && BigInt(digits) >= start / FOLDER_SPAN - 1n && BigInt(digits) <= end / FOLDER_SPAN;
  const rank = ({ url }: CacheEntry): number => PREFERENCE.findIndex((suffix) => suffix.test(url));
  const entries = [
    base,
    ...namesIn(base, true)
      .filter((epoch) => !/^(\.|lost\+found)/.test(epoch))
      .map((epoch) => join(base, epoch)),
  ]
    .flatMap((epoch) => pathsIn(join(epoch, ifo), (folder) => tagOf(folder) === tag))
    .flatMap((folder) => pathsIn(folder, isNear))
    .flatMap((folder) => pathsIn(folder, () => true))
    .map(entryOfPath)
    .filter((entry) => entry.observatory === ifo && tagOf(entry.description!) === tag && rank(entry) >= 0);
  const found = filterCache(entries, { start, end })
    .sort(
      (a, b) =>
        Number(a.span!.start - b.span!.start) || Number(a.span!.end - b.span!.end) || rank(a) - rank(b),
    )
    .filter(
      ({ span }, index, all) =>
        span!.start !== all[index - 1]?.span!.start || span!.end !== all[index - 1].span!.end,
    );
  if (found.length === 0)
    throw new Failure(
      `has no ${generator} files for ${channel} in that time; they should be in ${ifo}/${tag}/${start / FOLDER_SPAN}`,
      base,
    );
  warnOfGapsAndOverlaps(found, search);
  return found;
}

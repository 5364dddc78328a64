/** Verbs for veto definers. */
import { defineVerb } from '../../lib/cli/command.js';
import type { Job } from '../../lib/cli/job.js';
import {
  type OptionValues,
  flag,
  integer,
  list,
  oneOf,
  option,
  repeated,
  text,
} from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { readVetoDefiner, vetoRecord } from '../../lib/formats/segments/veto-definer.js';
import { detail, warn } from '../../lib/log.js';
import { union } from '../../lib/segments/algebra.js';
import { cascadeStoredFlags, uniteFlags } from '../../lib/segments/combine.js';
import type { Flag } from '../../lib/segments/flag.js';
import { NO_TIME, type SegmentList, isEmpty, listOf, livetimeOf } from '../../lib/segments/list.js';
import { nameParts } from '../../lib/segments/names.js';
import {
  type Veto,
  type VetoRow,
  applyRow,
  categoryFlag,
  flagsByName,
  rowsWithin,
  timeNeededBy,
} from '../../lib/segments/vetoes.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { formatGps, isFiniteGps } from '../../lib/time/gps.js';
import { checkOutput, readMergedFlags, writeFlags } from './flags.js';
import {
  SERVER_OPTIONS,
  SPAN_OPTIONS,
  type ServerValues,
  WRITE_OPTIONS,
  segmentAskedFor,
} from './options.js';

const DEFINER_OPTIONS = {
  ifo: list('--ifo <names>', 'only these detectors', text),
  ...SPAN_OPTIONS,
  category: list('--category <numbers>', 'only these categories', integer),
  cumulative: flag('--cumulative', 'let each category take in all the lower ones'),
};

type DefinerValues = OptionValues<typeof DEFINER_OPTIONS>;

/** The rows of the detectors asked for. */
async function readRows(job: Job, { ifo }: DefinerValues): Promise<VetoRow[]> {
  let rows: VetoRow[] = [];
  for await (const input of job.inputs()) rows = rows.concat(await readVetoDefiner(input));
  const detectors = [...new Set(rows.map((row) => row.ifo))];
  const absent = ifo.find((name) => !detectors.includes(name));
  if (absent !== undefined)
    throw new Failure(
      `the veto definer has no rows for ${absent}; it has ${detectors.join(', ') || 'none at all'}`,
    );
  return rows.filter((row) => ifo.length === 0 || ifo.includes(row.ifo));
}

function rowsInUse(rows: readonly VetoRow[], options: DefinerValues): VetoRow[] {
  const { category, cumulative } = options;
  const isWanted = (row: VetoRow): boolean =>
    category.length === 0 ||
    category.some((wanted) => row.category === wanted || (cumulative && row.category < wanted));
  return rowsWithin(rows.filter(isWanted), segmentAskedFor(options));
}

export const definer = defineVerb({
  name: 'definer',
  summary: 'List the rows of a veto definer',
  description:
    'Rows outside --start and --end are dropped, and the others clipped. The output is itself a definer for the verb vetoes.',
  options: DEFINER_OPTIONS,
  examples: [
    { says: 'The rows of category 2', run: 'gw-segments definer segments-definer.xml --category 2' },
  ],
  async run(job, options) {
    job.outputFormat();
    await job.write([rowsFromRecords(rowsInUse(await readRows(job, options), options).map(vetoRecord))]);
  },
});

async function flagsFromFiles(
  job: Job,
  names: Iterable<string>,
  paths: readonly string[],
  options: ServerValues,
): Promise<Map<string, Flag>> {
  const { tolerate } = await import('./servers.js');
  const all = await readMergedFlags(job, {}, paths);
  const byName = new Map(all.map((each) => [each.name, each]));
  const versionOf = (each: Flag): number => nameParts(each.name).version ?? 0;
  const found = new Map<string, Flag>();
  for (const name of names) {
    const versions = byName.has(name)
      ? [byName.get(name)!]
      : all
          .filter((each) => each.name === `${name}:${versionOf(each)}`)
          .sort((a, b) => versionOf(a) - versionOf(b));
    if (versions.length > 0)
      found.set(name, options.cascade ? cascadeStoredFlags(versions) : uniteFlags(versions).flag);
    else
      tolerate(
        name,
        new Failure('no file of --source has this flag; add one that has, or give --on-error warn'),
        options,
      );
  }
  return found;
}

function timeByFlag(rows: readonly VetoRow[]): Map<string, SegmentList> {
  const times = new Map<string, SegmentList>();
  for (const row of rows) times.set(row.flag, union([times.get(row.flag) ?? NO_TIME, timeNeededBy(row)]));
  return times;
}

function reportUnknown(vetoes: readonly Veto[]): void {
  const gaps = vetoes.filter(({ unknown }) => !isEmpty(unknown));
  for (const { row, unknown } of gaps)
    detail(`${row.flag} is not known for ${formatGps(livetimeOf(unknown))} s of its row's span`);
  if (gaps.length > 0)
    warn(
      `the flags of ${gaps.length} of ${vetoes.length} rows are not known for all of their span, and veto nothing there; -v lists them`,
    );
}

export const vetoes = defineVerb({
  name: 'vetoes',
  summary: 'Make veto segments from a veto definer',
  description:
    "Each row's flag is padded and then clipped to the row's span. The result is a flag for each detector and category.",
  options: {
    source: repeated('--source <file>', 'take the flags from these files', text),
    query: flag('--query', 'take the flags from the segment database; --host implies it'),
    ...DEFINER_OPTIONS,
    by: option('--by <what>', 'a result for each category, or for each flag', oneOf('category', 'flag'), {
      default: 'category',
    }),
    unpadded: flag('--unpadded', "do not apply the rows' pads"),
    ...SERVER_OPTIONS,
    ...WRITE_OPTIONS,
  },
  examples: [
    {
      says: 'Vetoes of each category',
      run: 'gw-segments vetoes segments-definer.xml --source segments-flags.ndjson',
    },
    {
      says: 'Science time after categories 1 and 2',
      run: 'gw-segments vetoes segments-definer.xml --source segments-flags.ndjson --ifo H1 --category 2 --cumulative | gw-segments subtract segments-h1.txt - --to txt',
    },
  ],
  async run(job, options) {
    checkOutput(job, options);
    const isQuery = options.query || options.host !== undefined;
    if (isQuery === options.source.length > 0)
      throw new UsageError('say where the flags come from: either --source, or --query or --host');
    const all = await readRows(job, options);
    const rows = rowsInUse(all, options).map((row): VetoRow =>
      options.unpadded ? { ...row, padding: [0n, 0n] } : row,
    );
    const needed = timeByFlag(rows);
    const sources = isQuery
      ? await (await import('./servers.js')).queryFlags(needed, options)
      : await flagsFromFiles(job, needed.keys(), options.source, options);
    const applied = rows.flatMap((row) =>
      sources.has(row.flag) ? [applyRow(row, sources.get(row.flag)!, isQuery)] : [],
    );
    const span = segmentAskedFor(options);
    const known = span.every(isFiniteGps) ? listOf([span]) : NO_TIME;
    if (!isEmpty(known)) reportUnknown(applied);
    if (options.by === 'flag') return writeFlags(job, flagsByName(applied), options);
    const flags = [...new Set(all.map((row) => row.ifo))].sort().flatMap((ifo) => {
      const categories =
        options.category.length > 0
          ? options.category
          : all.filter((row) => row.ifo === ifo).map((row) => row.category);
      return [...new Set(categories)]
        .sort((a, b) => a - b)
        .map((category) => categoryFlag(applied, { ifo, category, isCumulative: options.cumulative }, known));
    });
    await writeFlags(job, flags, options);
  },
});

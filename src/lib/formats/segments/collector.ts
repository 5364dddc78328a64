/** Gathers the segments of one input, flag by flag, and checks them on the way in. */
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { JULIAN_YEAR_S } from '../../numeric/constants.js';
import { type Flag, type FlagMetadata, mergeMetadata } from '../../segments/flag.js';
import { type SegmentList, concatenateLists, durationOf } from '../../segments/list.js';
import { SECOND, formatGps, gpsToSeconds, isFiniteGps } from '../../time/gps.js';

export type ListName = 'active' | 'known';
export type SourceLocation = (row: number) => string;

export interface FlagCollector {
  /** Makes sure that the flag is there, even if no segment follows. */
  declare(name: string | undefined, metadata?: FlagMetadata): void;
  add(name: string | undefined, list: ListName, segments: SegmentList, place: SourceLocation): void;
  flags(): Flag[];
}

/** Longer than any observing run: such a segment comes from a time that has lost digits. */
const SUSPICIOUS = BigInt(10 * JULIAN_YEAR_S) * SECOND;

export function checkSegmentOrder({ starts, ends }: SegmentList, place: SourceLocation): void {
  for (let row = 0; row < starts.length; row++) {
    if (starts[row] <= ends[row]) continue;
    const problem = `the segment ends at ${formatGps(ends[row])}, before its start at ${formatGps(starts[row])}`;
    throw new Failure(`${problem}; correct it, or name the columns with --input-columns`, place(row));
  }
}

function firstSuspicious({ starts, ends }: SegmentList): number {
  for (let row = 0; row < starts.length; row++) {
    if (ends[row] - starts[row] > SUSPICIOUS && isFiniteGps(durationOf(starts[row], ends[row]))) return row;
  }
  return -1;
}

export function createFlagCollector(): FlagCollector {
  const found = new Map<string | undefined, Record<ListName, SegmentList[]> & { metadata: FlagMetadata }>();
  let hasWarned = false;

  function warnIfLong(segments: SegmentList, place: SourceLocation): void {
    const row = hasWarned ? -1 : firstSuspicious(segments);
    if (row < 0) return;
    hasWarned = true;
    const [start, end] = [segments.starts[row], segments.ends[row]];
    const years = Math.round(gpsToSeconds(end - start) / JULIAN_YEAR_S);
    warn(
      `the segment from ${formatGps(start)} to ${formatGps(end)} lasts ${years} years; check that no digits are missing`,
      place(row),
    );
  }

  function declare(name: string | undefined, metadata?: FlagMetadata): void {
    if (!found.has(name)) found.set(name, { active: [], known: [], metadata: {} });
    if (metadata) found.get(name)!.metadata = mergeMetadata([found.get(name)!.metadata, metadata]);
  }

  return {
    declare,
    add(name, list, segments, place) {
      checkSegmentOrder(segments, place);
      if (list === 'active') warnIfLong(segments, place);
      declare(name);
      found.get(name)![list].push(segments);
    },
    flags: () =>
      [...found].map(([name, { active, known, metadata }]) => {
        return { name, active: concatenateLists(active), known: concatenateLists(known), metadata };
      }),
  };
}

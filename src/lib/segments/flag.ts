/** A data-quality flag: when its state was known, and when it was active. */
import { groupBy } from '../tables/group-by.js';
import type { Gps } from '../time/gps.js';
import { union } from './algebra.js';
import { ALL_TIME, NO_TIME, type SegmentList, concatenateLists, isEmpty } from './list.js';

export interface FlagMetadata {
  readonly label?: string;
  readonly description?: string;
  readonly category?: number;
  /** Whether active means that the instrument was well; true if unset. */
  readonly isGood?: boolean;
  /** What `pad` adds to starts and ends by default. */
  readonly padding?: readonly [start: Gps, end: Gps];
}

export interface Flag {
  readonly name?: string;
  /** As stored: neither list need be coalesced. */
  readonly active: SegmentList;
  /** Empty for a plain list. */
  readonly known: SegmentList;
  readonly metadata: FlagMetadata;
}

export function plainFlag(active: SegmentList, name?: string): Flag {
  return { name, active, known: NO_TIME, metadata: {} };
}

export function hasNoSegments({ active, known }: Flag): boolean {
  return isEmpty(active) && isEmpty(known);
}

/** Whether this is the empty, unnamed flag that an empty input is read as. */
export function isBlank(flag: Flag): boolean {
  return flag.name === undefined && hasNoSegments(flag);
}

/** A plain list counts as known at all times. */
export function knownTimeOf(flag: Flag): SegmentList {
  return isEmpty(flag.known) ? ALL_TIME : flag.known;
}

/** The time when any of the flags is active, coalesced. */
export function activeTimeOf(flags: readonly Flag[]): SegmentList {
  return union(flags.map(({ active }) => active));
}

/** For messages. */
export function describeFlag(flag: Flag): string {
  return flag.name ?? 'the list';
}

/** The known time of flags that are put together. Among flags, a plain list is known where it is active. */
export function combinedKnownTime(flags: readonly Flag[]): SegmentList {
  if (flags.every(({ known }) => isEmpty(known))) return NO_TIME;
  return concatenateLists(flags.map(({ known, active }) => (isEmpty(known) ? active : known)));
}

/** Takes each metadata field from the first flag that has it. */
export function mergeMetadata(all: readonly FlagMetadata[]): FlagMetadata {
  const entries = all
    .flatMap((metadata) => Object.entries(metadata))
    .filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries.reverse());
}

/** Merges flags of the same name by concatenating their segments. */
export function mergeByName(flags: readonly Flag[]): Flag[] {
  return [...groupBy(flags, ({ name }) => name)].map(([name, parts]) => ({
    name,
    active: concatenateLists(parts.map(({ active }) => active)),
    known: combinedKnownTime(parts),
    metadata: mergeMetadata(parts.map(({ metadata }) => metadata)),
  }));
}

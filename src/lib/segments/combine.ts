/** Flags combined as sets. Known and active time follow gwpy, and a plain list counts as known at all times. */
import { coalesce, complement, inAtLeast, intersect, subtract, union, xor } from './algebra.js';
import { type Flag, activeTimeOf, knownTimeOf, combinedKnownTime } from './flag.js';
import { NO_TIME, type SegmentList, isEmpty } from './list.js';

export interface CombinedFlag {
  flag: Flag;
  /** Time that is left out only because a flag is not known there. */
  lost: SegmentList;
}

/** The result has the name and metadata of the first flag. */
export type FlagCombiner = (flags: readonly Flag[]) => CombinedFlag;

function commonKnown(flags: readonly Flag[]): SegmentList {
  const lists = flags.map(({ known }) => known).filter((known) => !isEmpty(known));
  return lists.length === 0 ? NO_TIME : coalesce(lists.reduce(intersect));
}

/** `active`, kept only where all the flags are known. */
export function restrictToKnown(flags: readonly Flag[], active: SegmentList): CombinedFlag {
  const known = commonKnown(flags);
  if (flags.every((flag) => isEmpty(flag.known)))
    return { flag: { ...flags[0], known, active: coalesce(active) }, lost: NO_TIME };
  return { flag: { ...flags[0], known, active: intersect(active, known) }, lost: subtract(active, known) };
}

export const uniteFlags: FlagCombiner = (flags) => ({
  flag: { ...flags[0], known: coalesce(combinedKnownTime(flags)), active: activeTimeOf(flags) },
  lost: NO_TIME,
});

/** Active in at least `count` of the flags; known wherever any is. */
export function activeInAtLeast(count: number): FlagCombiner {
  return (flags) => {
    const active = inAtLeast(
      flags.map((flag) => flag.active),
      count,
    );
    return { flag: { ...flags[0], known: coalesce(combinedKnownTime(flags)), active }, lost: NO_TIME };
  };
}

export const intersectFlags: FlagCombiner = (flags) => {
  const active = coalesce(flags.map((flag) => flag.active).reduce(intersect));
  const flag = { ...flags[0], known: commonKnown(flags), active };
  if (flags.every(({ known }) => isEmpty(known))) return { flag, lost: NO_TIME };
  const notRuledOut = flags.map((each) => union([each.active, complement(knownTimeOf(each))]));
  return { flag, lost: subtract(notRuledOut.reduce(intersect, activeTimeOf(flags)), active) };
};

/** The first, less all the others. */
export const subtractFlags: FlagCombiner = (flags) =>
  restrictToKnown(flags, subtract(flags[0].active, activeTimeOf(flags.slice(1))));

/** Active in an odd number of the flags. */
export const xorFlags: FlagCombiner = (flags) =>
  restrictToKnown(flags, flags.map(({ active }) => active).reduce(xor));

/** Where a later flag is known, it overrules the earlier ones: how versions of a flag cascade. */
export function cascadeFlags(flags: readonly Flag[]): Flag {
  return flags.reduce((earlier, later) => ({
    ...later,
    known: union([earlier.known, later.known]),
    active: union([subtract(earlier.active, later.known), intersect(later.active, later.known)]),
  }));
}

/** The same for versions from files, where one may be a plain list. As in a union, that is known where it is active. */
export function cascadeStoredFlags(flags: readonly Flag[]): Flag {
  const standing = flags.map((flag) => (isEmpty(flag.known) ? { ...flag, known: flag.active } : flag));
  return { ...cascadeFlags(standing), known: coalesce(combinedKnownTime(flags)) };
}

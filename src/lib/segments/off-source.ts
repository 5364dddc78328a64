/** The time around an external trigger that serves as its background, and its division into trials. */
import { Failure } from '../errors.js';
import { checkLimit } from '../limits.js';
import { type Gps, formatGps, isFiniteGps } from '../time/gps.js';
import { complement, intersect, union } from './algebra.js';
import {
  type Segment,
  type SegmentList,
  allocateList,
  extentOf,
  formatSegment,
  indexContaining,
  listOf,
  segmentOverlap,
} from './list.js';

export interface OffSourceRules {
  /** Lost to filtering at each end: no trial lies in it, but the segment includes it. */
  padding: Gps;
  minTrials?: number;
  maxTrials?: number;
  symmetric: boolean;
}

export interface OffSource {
  segment: Segment;
  trialsBefore: number;
  trialsAfter: number;
}

/** The segment of a coalesced list that holds all of the window. */
export function segmentContaining(list: SegmentList, [start, end]: Segment): Segment | undefined {
  const index = indexContaining(list, start);
  return index >= 0 && end <= list.ends[index] ? [list.starts[index], list.ends[index]] : undefined;
}

/** The longest run of whole trials, each as long as `onSource`, that the rules allow within `analyzable`. */
export function offSourceWithin(
  analyzable: Segment,
  onSource: Segment,
  rules: OffSourceRules,
): OffSource | undefined {
  const { padding, minTrials = 0, maxTrials = Infinity } = rules;
  const length = onSource[1] - onSource[0];
  const rooms = [onSource[0] - analyzable[0] - padding, analyzable[1] - onSource[1] - padding];
  if (rooms.some((room) => room < 0n)) return undefined;
  let [before, after] = rooms.map((room, side) =>
    isFiniteGps(analyzable[side]) ? Number(room / length) : Infinity,
  );
  if (before + after > maxTrials) {
    // Half on each side, the odd one after; a side that is short leaves its share to the other.
    before = Math.min(before, Math.max(Math.floor(maxTrials / 2), maxTrials - after));
    after = maxTrials - before;
  }
  if (rules.symmetric) before = after = Math.min(before, after);
  if (before + after < minTrials) return undefined;
  if (before + after === Infinity) throw new Failure('the analyzable time has no end; pass --max-trials');
  const segment: Segment = [
    onSource[0] - BigInt(before) * length - padding,
    onSource[1] + BigInt(after) * length + padding,
  ];
  return { segment, trialsBefore: before, trialsAfter: after };
}

/** In lexicographic order. */
function* combinations<Member>(members: readonly Member[], size: number): Generator<Member[]> {
  if (size === 0) return yield [];
  for (let first = 0; first + size <= members.length; first++) {
    for (const rest of combinations(members.slice(first + 1), size - 1)) yield [members[first], ...rest];
  }
}

/**
 * The first network that has an off-source segment: the most detectors, then the most sensitive, however short
 * its segment. `analyzable` holds coalesced lists, the most sensitive detector's first.
 */
export function networkOffSource(
  analyzable: ReadonlyMap<string, SegmentList>,
  onSource: Segment,
  rules: OffSourceRules,
  minDetectors: number,
): (OffSource & { ifos: string[] }) | undefined {
  const observing = [...analyzable].flatMap(([ifo, list]) => {
    const segment = segmentContaining(list, onSource);
    return segment ? [{ ifo, segment }] : [];
  });
  for (let size = observing.length; size >= minDetectors; size--) {
    for (const network of combinations(observing, size)) {
      const common = network.map(({ segment }) => segment).reduce(segmentOverlap);
      const found = offSourceWithin(common, onSource, rules);
      if (found) return { ...found, ifos: network.map(({ ifo }) => ifo).sort() };
    }
  }
  return undefined;
}

interface Trials {
  bins: SegmentList;
  onSourceIndex: number;
}

/** Equal bins, each as long as `onSource`, from the start to the end of both. */
function trialsOf(onSource: Segment, offSource: SegmentList): Trials {
  const length = onSource[1] - onSource[0];
  const [start, end] = extentOf(union([offSource, listOf([onSource])]))!;
  if (!isFiniteGps(start) || !isFiniteGps(end))
    throw new Failure('the off-source time has no end; limit it with gw-segments clip');
  const advice = 'if it is padded, give --padding-time';
  if ((end - start) % length !== 0n) {
    const lengths = `${formatGps(end - start)} s, is not a multiple of the trial length, ${formatGps(length)} s`;
    throw new Failure(`the off-source length, ${lengths}; ${advice}`);
  }
  if ((onSource[0] - start) % length !== 0n) {
    throw new Failure(
      `the on-source window does not fall in exactly one trial; move the off-source start or, ${advice}`,
    );
  }
  const count = Number((end - start) / length);
  checkLimit('TRIALS', count);
  const bins = allocateList(count);
  for (let index = 0; index < count; index++) {
    bins.starts[index] = start + BigInt(index) * length;
    bins.ends[index] = bins.starts[index] + length;
  }
  return { bins, onSourceIndex: Number((onSource[0] - start) / length) };
}

/** Which bins share any time with a coalesced list. */
function overlapMask(bins: SegmentList, list: SegmentList): boolean[] {
  let next = 0;
  return Array.from(bins.starts, (start, index) => {
    while (next < list.ends.length && list.ends[next] <= start) next++;
    return next < list.ends.length && list.starts[next] < bins.ends[index];
  });
}

export interface MarkedTrials extends Trials {
  vetoed: boolean[];
  /** Some trials lie in a gap of the off-source time; they count as vetoed. */
  hasGaps: boolean;
}

/** The trials of the off-source time, less its padding at each end. Both lists are coalesced. */
export function markedTrials(
  onSource: Segment,
  offSource: SegmentList,
  padding: Gps,
  vetoes: SegmentList,
): MarkedTrials {
  const [start, end] = extentOf(offSource) ?? [0n, 0n];
  if (start + padding >= end - padding)
    throw new Failure('there is no off-source time; check it and its padding');
  const unpadded = intersect(offSource, listOf([[start + padding, end - padding]]));
  const trials = trialsOf(onSource, unpadded);
  const unsearched = overlapMask(trials.bins, complement(union([unpadded, listOf([onSource])])));
  const vetoed = overlapMask(trials.bins, vetoes).map((isVetoed, trial) => isVetoed || unsearched[trial]);
  return { ...trials, vetoed, hasGaps: unsearched.includes(true) };
}

/** The distinct segments in order. Time slides wrap around within a ring, so no two may overlap. */
export function ringsOf(segments: readonly Segment[]): Segment[] {
  const rings = [...new Map(segments.map((segment) => [segment.join(), segment])).values()];
  rings.sort((a, b) => Number(a[0] - b[0]));
  const clash = rings.findIndex((ring, index) => index > 0 && ring[0] < rings[index - 1][1]);
  if (clash < 0) return rings;
  const both = rings.slice(clash - 1, clash + 1).map(formatSegment);
  throw new Failure(
    `the rings ${both.join(' and ')} overlap; give the documents of one analysis, or one --ifo`,
  );
}

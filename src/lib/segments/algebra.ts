/** Lists as sets of times. Every function takes any lists, and gives a coalesced one. */
import { ALL_TIME, type SegmentList, allocateList, concatenateLists, isEmpty, sliceList } from './list.js';

function isCoalesced({ starts, ends }: SegmentList): boolean {
  for (let index = 0; index < starts.length; index++) {
    if (starts[index] >= ends[index] || (index > 0 && starts[index] <= ends[index - 1])) return false;
  }
  return true;
}

function sorted(times: BigInt64Array): BigInt64Array {
  for (let index = 1; index < times.length; index++)
    if (times[index] < times[index - 1]) return times.slice().sort();
  return times;
}

/**
 * The time that at least `depth` segments cover. That many cover t just when, for some i, the start of rank
 * i + depth - 1 is at or before t and the end of rank i is after it; so starts and ends can be sorted apart.
 */
function coveredBy(list: SegmentList, depth: number): SegmentList {
  const starts = sorted(list.starts).subarray(depth - 1);
  const ends = sorted(list.ends);
  const covered = allocateList(starts.length);
  let count = 0;
  for (let index = 0; index < starts.length; index++) {
    if (starts[index] >= ends[index]) continue;
    if (count === 0 || starts[index] > covered.ends[count - 1]) covered.starts[count++] = starts[index];
    covered.ends[count - 1] = ends[index];
  }
  return sliceList(covered, 0, count);
}

/** Sorts, merges segments that overlap or touch, and drops empty ones. */
export function coalesce(list: SegmentList): SegmentList {
  return isCoalesced(list) ? list : coveredBy(list, 1);
}

export function union(lists: readonly SegmentList[]): SegmentList {
  return coalesce(concatenateLists(lists));
}

/** The time that is in at least `count` of the lists. */
export function inAtLeast(lists: readonly SegmentList[], count: number): SegmentList {
  return coveredBy(concatenateLists(lists.map(coalesce)), count);
}

export function intersect(left: SegmentList, right: SegmentList): SegmentList {
  if (left === ALL_TIME || right === ALL_TIME) return coalesce(left === ALL_TIME ? right : left);
  const a = coalesce(left);
  const b = coalesce(right);
  const both = allocateList(a.starts.length + b.starts.length);
  let count = 0;
  for (let i = 0, j = 0; i < a.starts.length && j < b.starts.length;) {
    both.starts[count] = a.starts[i] > b.starts[j] ? a.starts[i] : b.starts[j];
    if (a.ends[i] < b.ends[j]) both.ends[count] = a.ends[i++];
    else both.ends[count] = b.ends[j++];
    if (both.starts[count] < both.ends[count]) count++;
  }
  return sliceList(both, 0, count);
}

/** All other time, out to both infinities. */
export function complement(list: SegmentList): SegmentList {
  const { starts, ends } = coalesce(list);
  const gaps = allocateList(starts.length + 1);
  gaps.starts.set(ALL_TIME.starts);
  gaps.starts.set(ends, 1);
  gaps.ends.set(starts);
  gaps.ends.set(ALL_TIME.ends, starts.length);
  return coalesce(gaps);
}

export function subtract(left: SegmentList, right: SegmentList): SegmentList {
  return intersect(left, complement(right));
}

export function xor(left: SegmentList, right: SegmentList): SegmentList {
  return union([subtract(left, right), subtract(right, left)]);
}

export function contains(outer: SegmentList, inner: SegmentList): boolean {
  return isEmpty(subtract(inner, outer));
}

/** Touching is not intersecting. */
export function intersects(left: SegmentList, right: SegmentList): boolean {
  return !isEmpty(intersect(left, right));
}

/** They share no time, and a segment of one ends just where a segment of the other starts. */
export function connects(left: SegmentList, right: SegmentList): boolean {
  return !intersects(left, right) && !areDisjoint(left, right);
}

/** They neither overlap nor touch, so no segment of one would coalesce with a segment of the other. */
export function areDisjoint(left: SegmentList, right: SegmentList): boolean {
  return union([left, right]).starts.length === coalesce(left).starts.length + coalesce(right).starts.length;
}

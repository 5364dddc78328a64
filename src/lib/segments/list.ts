/** Lists of half-open segments [start, end), in exact nanoseconds. */
import { GPS_INFINITY, GPS_MINUS_INFINITY, type Gps, formatGps, isFiniteGps } from '../time/gps.js';

/** No segment ends before it starts. A coalesced list is also in order, with every segment apart and not empty. */
export interface SegmentList {
  readonly starts: BigInt64Array;
  readonly ends: BigInt64Array;
}

export type Segment = readonly [start: Gps, end: Gps];

/** For messages. */
export function formatSegment(segment: Segment): string {
  return `[${segment.map(formatGps).join(', ')})`;
}

/** The later start and the earlier end, which are out of order if the two lie apart. */
export function segmentOverlap(a: Segment, b: Segment): Segment {
  return [a[0] > b[0] ? a[0] : b[0], a[1] < b[1] ? a[1] : b[1]];
}

export function listOf(segments: readonly Segment[]): SegmentList {
  return {
    starts: BigInt64Array.from(segments, ([start]) => start),
    ends: BigInt64Array.from(segments, ([, end]) => end),
  };
}

export const NO_TIME = listOf([]);
export const ALL_TIME = listOf([[GPS_MINUS_INFINITY, GPS_INFINITY]]);

export function segmentsOf({ starts, ends }: SegmentList): Segment[] {
  return Array.from(starts, (start, index) => [start, ends[index]]);
}

export function isEmpty(list: SegmentList): boolean {
  return list.starts.length === 0;
}

/** A list of `count` segments, to be filled in. */
export function allocateList(count: number): SegmentList {
  return { starts: new BigInt64Array(count), ends: new BigInt64Array(count) };
}

export function sliceList({ starts, ends }: SegmentList, from: number, to: number): SegmentList {
  return { starts: starts.subarray(from, to), ends: ends.subarray(from, to) };
}

export function concatenateLists(lists: readonly SegmentList[]): SegmentList {
  if (lists.length === 1) return lists[0];
  const whole = allocateList(lists.reduce((count, { starts }) => count + starts.length, 0));
  let at = 0;
  for (const { starts, ends } of lists) {
    whole.starts.set(starts, at);
    whole.ends.set(ends, at);
    at += starts.length;
  }
  return whole;
}

export function filterList(list: SegmentList, keep: (start: Gps, end: Gps) => boolean): SegmentList {
  const kept = allocateList(list.starts.length);
  let count = 0;
  for (let index = 0; index < list.starts.length; index++) {
    if (!keep(list.starts[index], list.ends[index])) continue;
    kept.starts[count] = list.starts[index];
    kept.ends[count++] = list.ends[index];
  }
  return sliceList(kept, 0, count);
}

/** GPS_INFINITY if either end is open. */
export function durationOf(start: Gps, end: Gps): Gps {
  return start === end ? 0n : isFiniteGps(start) && isFiniteGps(end) ? end - start : GPS_INFINITY;
}

/** The sum of the lengths, so coalesce first if segments may overlap. GPS_INFINITY if an end is open. */
export function livetimeOf({ starts, ends }: SegmentList): Gps {
  let sum = 0n;
  for (let index = 0; index < starts.length; index++) sum += durationOf(starts[index], ends[index]);
  return sum < GPS_INFINITY ? sum : GPS_INFINITY;
}

/** From the first start to the last end of a coalesced list. */
export function extentOf(list: SegmentList): Segment | undefined {
  return isEmpty(list) ? undefined : [list.starts[0], list.ends.at(-1)!];
}

/** Which segment of a coalesced list holds the time, or -1. */
export function indexContaining({ starts, ends }: SegmentList, time: Gps): number {
  let low = 0;
  for (let high = starts.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (starts[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low > 0 && time < ends[low - 1] ? low - 1 : -1;
}

/** Whether a coalesced list holds the time. Times may be asked in any order. */
export function containsTime(list: SegmentList, time: Gps): boolean {
  return indexContaining(list, time) >= 0;
}

/** Clustering in time: a coincidence stays if none in its slide, within the window, is louder. */
import { radixOrder } from '../../numeric/radix-order.js';
import { type Coincs, SLIDE, STAT, TEMPLATE, TRIGGERS } from './coincs.js';

/** Which of the points, in order of slide and then of time, stay. Of equally loud ones the earlier wins. */
export function loudestInWindow(
  timesNs: ArrayLike<number>,
  stats: ArrayLike<number>,
  windowNs: number,
  slides?: ArrayLike<number>,
): Uint8Array {
  const stays = new Uint8Array(stats.length).fill(1);
  const isNear = (earlier: number, later: number): boolean =>
    timesNs[later] - timesNs[earlier] <= windowNs && slides?.[earlier] === slides?.[later];
  // The points that nothing later has yet exceeded, and so in falling order.
  const open = new Int32Array(stats.length);
  for (let point = 0, top = -1; point < stats.length; point++) {
    for (; top >= 0 && stats[open[top]] < stats[point]; top--)
      if (isNear(open[top], point)) stays[open[top]] = 0;
    if (top >= 0 && isNear(open[top], point)) stays[point] = 0;
    open[++top] = point;
  }
  return stays;
}

/** As in PyCBC, the mean of the pivot's time and the fixed detector's. */
export function clusterTimeNs(coincs: Coincs, row: number, intervalNs: number): number {
  return coincs.meanTimeNs(row, intervalNs, Math.min(2, coincs.combination.detectors.length));
}

function clusterTimes(coincs: Coincs, intervalNs: number): Float64Array {
  return new Float64Array(coincs.length).map((_, row) => clusterTimeNs(coincs, row, intervalNs));
}

/** By slide and time; the order does not depend on that in which they were found. */
export function sortBySlideAndTime(coincs: Coincs, intervalNs: number): Coincs {
  const [slides, times] = [coincs.column(SLIDE), clusterTimes(coincs, intervalNs)];
  const breakTie = (a: number, b: number): number => {
    let difference = coincs.get(a, TEMPLATE) - coincs.get(b, TEMPLATE);
    for (let field = TRIGGERS; field < coincs.width; field++)
      difference ||= coincs.get(a, field) - coincs.get(b, field);
    return difference;
  };
  const order = radixOrder([slides, times], coincs.length);
  const isTie = (a: number, b: number): boolean => times[a] === times[b] && slides[a] === slides[b];
  for (let first = 0, end: number; first < order.length; first = end) {
    for (end = first + 1; end < order.length && isTie(order[first], order[end]);) end++;
    if (end > first + 1) order.subarray(first, end).sort(breakTie);
  }
  return coincs.take(order);
}

/** The coincidences must be in time order. A window of 0 keeps them all. */
export function clustered(coincs: Coincs, intervalNs: number, windowNs: number): Coincs {
  if (windowNs === 0) return coincs;
  const times = clusterTimes(coincs, intervalNs);
  const stays = loudestInWindow(times, coincs.column(STAT), windowNs, coincs.column(SLIDE));
  return coincs.filter((row) => stays[row] === 1);
}

/** Regular grids on which to evaluate draws. */
import { upperMedian } from '../numeric/quantiles.js';
import { evenlySpaced } from '../numeric/quadrature.js';
import { findRoot } from '../numeric/roots.js';
import { normalCdf } from '../numeric/special.js';
import type { Draws } from './mixture.js';
import { type PointSet, type AxisRange, fromProbit, toProbit } from './space.js';

/** With both ends, or else the centres of cells that fill the range. */
export function gridAxis([low, high]: AxisRange, count: number, isCentred: boolean): number[] {
  const inset = isCentred ? (high - low) / count / 2 : 0;
  return evenlySpaced(low + inset, high - inset, count);
}

/** The points from `start` up to `end`; the first axis changes slowest. */
export function gridPoints(axes: readonly (readonly number[])[], start: number, end: number): PointSet {
  const size = axes.length;
  const points = new Float64Array((end - start) * size);
  for (let point = start; point < end; point++) {
    for (let axis = size - 1, rest = point; axis >= 0; rest = Math.floor(rest / axes[axis--].length))
      points[(point - start) * size + axis] = axes[axis][rest % axes[axis].length];
  }
  return points;
}

/** The range that leaves `tail` of the typical draw beyond each end. */
export function occupiedRange({ space, mixtures }: Draws, axis: number, tail: number): AxisRange {
  const range = space.bounds[axis];
  const at = axis * (space.bounds.length + 1);
  const below = (x: number): number => {
    const y = space.probit ? toProbit(range, x) : x;
    const shares = Float64Array.from(mixtures, ({ components }) =>
      components.reduce(
        (sum, { weight, mean, covariance }) =>
          sum + weight * normalCdf((y - mean[axis]) / Math.sqrt(covariance[at])),
        0,
      ),
    );
    return upperMedian(shares);
  };
  const far = 3 * (range[1] - range[0]);
  const [low, high] = space.probit ? [fromProbit(range, -far / 2), fromProbit(range, far / 2)] : range;
  const quantile = (share: number): number =>
    below(low) >= share
      ? range[0]
      : below(high) <= share
        ? range[1]
        : findRoot((x) => below(x) - share, low, high);
  return [quantile(tail), quantile(1 - tail)];
}

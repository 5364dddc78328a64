/** The smoothed density of two parameters, from weighted samples, and its credible regions. */
import { argsort } from '../numeric/arrays.js';
import { effectiveCount } from './weights.js';

export const PAIR_CELLS = 100;

export interface PairDensity {
  /** At the middles of PAIR_CELLS by PAIR_CELLS cells, row by row from the lowest y. Not normalised. */
  values: Float64Array;
  /** The height above which the density holds this share of the samples' weight. */
  heightFor(level: number): number;
}

type Limits = readonly [low: number, high: number];

/** Scott's rule is best for a Gaussian. Posteriors curve and have several peaks, which it blurs. */
const SCOTT_SHARE = 0.85;

/** The covariance xx, xy, yy of the cells' weights. */
function covarianceOf(cells: Float64Array): [number, number, number] {
  let [total, x, y, xx, xy, yy] = [0, 0, 0, 0, 0, 0];
  cells.forEach((weight, at) => {
    const [column, row] = [at % PAIR_CELLS, Math.floor(at / PAIR_CELLS)];
    total += weight;
    x += weight * column;
    y += weight * row;
    xx += weight * column * column;
    xy += weight * column * row;
    yy += weight * row * row;
  });
  return [(xx - (x * x) / total) / total, (xy - (x * y) / total) / total, (yy - (y * y) / total) / total];
}

/** Divided by the part of the kernel that lies on the grid, so that a posterior cut off by its prior does not fade there. */
function smoothed(cells: Float64Array, [xx, xy, yy]: readonly number[]): Float64Array {
  const [sums, masses] = [new Float64Array(cells.length), new Float64Array(cells.length)];
  const [across, up] = [xx, yy].map((variance) => Math.ceil(3.5 * Math.sqrt(variance)));
  for (let dy = -up; dy <= up; dy++) {
    for (let dx = -across; dx <= across; dx++) {
      const weight = Math.exp(
        (-0.5 * (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy)) / (xx * yy - xy * xy),
      );
      if (weight < 2e-3) continue;
      const [left, right] = [Math.max(0, -dx), Math.min(PAIR_CELLS, PAIR_CELLS - dx)];
      for (let row = Math.max(0, -dy); row < Math.min(PAIR_CELLS, PAIR_CELLS - dy); row++) {
        for (let at = row * PAIR_CELLS + left; at < row * PAIR_CELLS + right; at++) {
          sums[at] += weight * cells[at + dy * PAIR_CELLS + dx];
          masses[at] += weight;
        }
      }
    }
  }
  return sums.map((sum, at) => sum / masses[at]);
}

/**
 * The kernel has the shape of the samples' covariance. Heights are set by counting the samples, not by summing the smoothed
 * density, so smoothing changes a region's shape but not what it holds. Samples beyond the limits count as outside every region.
 */
export function pairDensity(
  xs: Float64Array,
  ys: Float64Array,
  weights: Float64Array,
  [xLimits, yLimits]: readonly [Limits, Limits],
): PairDensity {
  const cellOf = (value: number, [low, high]: Limits): number =>
    value >= low && value <= high
      ? Math.min(Math.floor((PAIR_CELLS * (value - low)) / (high - low)), PAIR_CELLS - 1)
      : NaN;
  const cells = new Float64Array(PAIR_CELLS ** 2);
  let total = 0;
  weights.forEach((weight, sample) => {
    if (Number.isFinite(xs[sample] + ys[sample])) total += weight;
    const at = cellOf(ys[sample], yLimits) * PAIR_CELLS + cellOf(xs[sample], xLimits);
    if (at >= 0) cells[at] += weight;
  });
  const shrink = SCOTT_SHARE ** 2 * effectiveCount(weights) ** (-1 / 3);
  const [xx, xy, yy] = covarianceOf(cells).map((moment) => shrink * moment);
  // Never narrower than about a cell, so that parameters that determine each other still give a region.
  const values = smoothed(cells, [xx + 0.6, xy, yy + 0.6]);
  const order = argsort(values).reverse();
  return {
    values,
    heightFor(level) {
      let [held, height] = [0, Infinity];
      for (const at of order) {
        if (held >= level * total) break;
        if (cells[at] > 0) [held, height] = [held + cells[at], values[at]];
      }
      return height;
    },
  };
}

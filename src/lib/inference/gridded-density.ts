/** A density of one variable, linear between its points. A repeated point is a step, so bins are a special case. */
import { Failure } from '../errors.js';
import { countBelow } from '../numeric/arrays.js';

export interface GriddedDensity {
  /** Never decreasing. */
  readonly x: Float64Array;
  /** Normalised. */
  readonly density: Float64Array;
  /** The probability below each point: from 0 to exactly 1. */
  readonly cumulative: Float64Array;
  /** The integral of the values as they were given. */
  readonly integral: number;
}

/** `x` must not decrease. The values need not be normalised. */
export function griddedDensity(x: Float64Array, values: Float64Array): GriddedDensity {
  if (x.length < 2) throw new Failure('a density needs at least two points; give more of them');
  let peak = 0;
  for (let point = 0; point < x.length; point++) {
    if (!Number.isFinite(x[point]) || x[point] < x[point - 1])
      throw new Failure(`the grid has ${x[point]} out of order; give finite points that increase`);
    if (!(values[point] >= 0 && values[point] < Infinity))
      throw new Failure(
        `the density at ${x[point]} is ${values[point]}; values must be finite and non-negative`,
      );
    peak = Math.max(peak, values[point]);
  }
  // Scaled by the peak, so that values near the ends of the range of doubles can be summed.
  const scaled = values.map((value) => value / peak);
  const cumulative = new Float64Array(x.length);
  for (let point = 1; point < x.length; point++) {
    const mass = ((scaled[point - 1] + scaled[point]) / 2) * (x[point] - x[point - 1]);
    cumulative[point] = cumulative[point - 1] + mass;
  }
  const total = cumulative[x.length - 1];
  if (!(total > 0 && total < Infinity))
    throw new Failure('the density integrates to zero; check that the grid covers it');
  return {
    x,
    density: scaled.map((value) => value / total),
    cumulative: cumulative.map((mass) => mass / total),
    integral: total * peak,
  };
}

/** Constant in each bin, and zero between bins. The bins must be in order and must not overlap. */
export function binnedDensity(
  lower: Float64Array,
  upper: Float64Array,
  values: Float64Array,
): GriddedDensity {
  const x: number[] = [];
  const heights: number[] = [];
  for (let bin = 0; bin < values.length; bin++) {
    const previous = x.at(-1) ?? lower[bin];
    // Edges that were rounded apart, or computed twice, are one edge.
    const isJoined = Math.abs(lower[bin] - previous) <= 1e-6 * (upper[bin] - lower[bin]);
    if (!(upper[bin] > lower[bin]) || (!isJoined && lower[bin] < previous))
      throw new Failure(
        `the bin from ${lower[bin]} to ${upper[bin]} is empty or overlaps another; correct it`,
      );
    if (!isJoined) {
      x.push(previous, lower[bin]);
      heights.push(0, 0);
    }
    x.push(isJoined ? previous : lower[bin], upper[bin]);
    heights.push(values[bin], values[bin]);
  }
  return griddedDensity(Float64Array.from(x), Float64Array.from(heights));
}

/** Zero outside the grid; at a step, the value on its right. */
export function densityAt({ x, density }: GriddedDensity, at: number): number {
  const right = countBelow(x, at, true);
  if (right === 0) return 0;
  if (right === x.length) return at === x[right - 1] ? density[right - 1] : 0;
  const part = (at - x[right - 1]) / (x[right] - x[right - 1]);
  return density[right - 1] + part * (density[right] - density[right - 1]);
}

/** The probability below a value. */
export function cumulativeAt(grid: GriddedDensity, at: number): number {
  const left = countBelow(grid.x, at, true) - 1;
  if (left < 0) return 0;
  if (left === grid.x.length - 1) return 1;
  return grid.cumulative[left] + ((grid.density[left] + densityAt(grid, at)) / 2) * (at - grid.x[left]);
}

/** The value and density at which the cumulative reaches `probability`, between points `left` and `left + 1`. */
export function solveInSegment(
  { x, density, cumulative }: GriddedDensity,
  left: number,
  probability: number,
): { x: number; density: number } {
  const part = (probability - cumulative[left]) / (cumulative[left + 1] - cumulative[left]);
  if (!(part > 0)) return { x: x[left], density: density[left] };
  if (part >= 1) return { x: x[left + 1], density: density[left + 1] };
  // The square of a linear density is linear in the probability. This root loses no digits on a flat segment.
  const sum = density[left] + density[left + 1];
  const start = density[left] / sum;
  const here = Math.sqrt((1 - part) * start ** 2 + part * (1 - start) ** 2);
  return { x: x[left] + ((x[left + 1] - x[left]) * part) / (start + here), density: here * sum };
}

/** The least value below which lies `probability`; for 0, where the density begins. */
export function quantile(grid: GriddedDensity, probability: number): number {
  const right = countBelow(grid.cumulative, Math.min(probability, 1), probability <= 0);
  return solveInSegment(grid, Math.max(right, 1) - 1, probability).x;
}

/** The first and last points of the highest peak, which differ if its top is flat. */
export function peakPoints({ density }: GriddedDensity): [number, number] {
  let first = 0;
  for (let point = 1; point < density.length; point++) if (density[point] > density[first]) first = point;
  let last = first;
  while (density[last + 1] === density[first]) last++;
  return [first, last];
}

/** The highest point, or the middle of the highest bin. */
export function modeOf(grid: GriddedDensity): number {
  const [first, last] = peakPoints(grid);
  return (grid.x[first] + grid.x[last]) / 2;
}

/** The mean of (x - about)^order, exactly, for a whole order. */
export function momentOf({ x, density }: GriddedDensity, order: number, about = 0): number {
  let sum = 0;
  for (let point = 1; point < x.length; point++) {
    const left = x[point - 1] - about;
    const right = x[point] - about;
    // In the Bernstein basis every term of the integral is a Beta function, and no large terms cancel.
    let terms = 0;
    for (let power = 0; power <= order; power++) {
      const weight = (order - power + 1) * density[point - 1] + (power + 1) * density[point];
      terms += weight * left ** (order - power) * right ** power;
    }
    sum += terms * (x[point] - x[point - 1]);
  }
  return sum / ((order + 1) * (order + 2));
}

/** One variable's distribution, whether it came as a density or as samples. */
import { Failure } from '../errors.js';
import { type GriddedDensity, cumulativeAt, modeOf, momentOf, quantile } from './gridded-density.js';
import {
  type Interval,
  type QuantileKind,
  heightForLevel,
  intervalFromMode,
  intervalsAbove,
  levelAtHeight,
  narrowestInterval,
  probabilityIn,
  quantileInterval,
} from './intervals.js';
import {
  type Samples,
  narrowestOfSamples,
  sampleCumulative,
  sampleMoment,
  sampleQuantile,
} from './samples.js';
import { type Smoothed, heightsAtSamples } from './smoothed-samples.js';

export interface Distribution {
  quantile(probability: number): number;
  cumulative(at: number): number;
  probabilityIn(interval: Interval): number;
  moment(order: number, about: number): number;
  mode(): number;
  narrowest(level: number): Interval;
  /** False for samples that are all equal. */
  readonly hasDensity: boolean;
  /** For samples, an estimate. */
  density(): GriddedDensity;
  heightForLevel(level: number): number;
  levelAtHeight(height: number): number;
}

export type IntervalKind = QuantileKind | 'narrowest' | 'hpd' | 'from-mode';

export function distributionOfDensity(grid: GriddedDensity): Distribution {
  return {
    quantile: (probability) => quantile(grid, probability),
    cumulative: (at) => cumulativeAt(grid, at),
    probabilityIn: (interval) => probabilityIn(grid, interval),
    moment: (order, about) => momentOf(grid, order, about),
    mode: () => modeOf(grid),
    narrowest: (level) => narrowestInterval(grid, level),
    hasDensity: true,
    density: () => grid,
    heightForLevel: (level) => heightForLevel(grid, level),
    levelAtHeight: (height) => Math.min(1, levelAtHeight(grid, height)),
  };
}

/** Moments take each bin at its centre: binning has already added its width to the spread once. */
export function distributionOfBins(grid: GriddedDensity): Distribution {
  const { x, cumulative } = grid;
  const moment = (order: number, about: number): number =>
    x
      .subarray(1)
      .reduce(
        (sum, right, left) =>
          sum + (cumulative[left + 1] - cumulative[left]) * ((x[left] + right) / 2 - about) ** order,
        0,
      );
  return { ...distributionOfDensity(grid), moment };
}

/** `smoothed` is absent for a parameter that was held fixed: every interval of it is its one value. */
export function distributionOfSamples(samples: Samples, smoothed: Smoothed | undefined): Distribution {
  let known: Samples | undefined;
  const heights = (grid: GriddedDensity): Samples => (known ??= heightsAtSamples(samples, grid));
  return {
    quantile: (probability) => sampleQuantile(samples, probability),
    cumulative: (at) => sampleCumulative(samples, at),
    probabilityIn: ({ lower, upper }) =>
      sampleCumulative(samples, upper) - sampleCumulative(samples, lower, false),
    moment: (order, about) => sampleMoment(samples, order, about),
    mode: () => (smoothed ? modeOf(smoothed.grid) : sampleQuantile(samples, 0.5)),
    narrowest: (level) => narrowestOfSamples(samples, level),
    hasDensity: smoothed !== undefined,
    density() {
      if (smoothed) return smoothed.grid;
      throw new Failure(
        'the samples are all equal, so they have no density; choose other parameters with -c',
      );
    },
    // A shade lower, so that rounding does not shut out the samples at just that height.
    heightForLevel: (level) =>
      smoothed ? (1 - 1e-9) * sampleQuantile(heights(smoothed.grid), 1 - level) : Infinity,
    levelAtHeight: (height) => (smoothed ? 1 - sampleCumulative(heights(smoothed.grid), height, false) : 1),
  };
}

export function meanAndVariance({ quantile, moment }: Distribution): { mean: number; variance: number } {
  // About the median, so that a GPS time keeps the digits of its spread.
  const median = quantile(0.5);
  const mean = median + moment(1, median);
  return { mean, variance: moment(2, mean) };
}

/** One interval, except that the highest-density region has a piece for each mode; that also gives its height. */
export function intervalsOf(
  distribution: Distribution,
  kind: IntervalKind,
  level: number,
): { pieces: Interval[]; height?: number } {
  const { quantile } = distribution;
  if (kind === 'narrowest') return { pieces: [distribution.narrowest(level)] };
  if (kind !== 'hpd' && kind !== 'from-mode') return { pieces: [quantileInterval(quantile, kind, level)] };
  // A parameter that was held fixed has no density.
  if (quantile(0.001) === quantile(0.999))
    return { pieces: [quantileInterval(quantile, 'equal-tailed', level)] };
  if (kind === 'from-mode') return { pieces: [intervalFromMode(distribution.density(), level)] };
  const height = distribution.heightForLevel(level);
  return { pieces: intervalsAbove(distribution.density(), height), height };
}

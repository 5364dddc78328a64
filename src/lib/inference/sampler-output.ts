/** From a sampler's raw output to the posterior: the weights of nested samples, and signs that they or a cut are missing. */
import { sumOf } from '../numeric/arrays.js';
import { fromLogarithms } from './weights.js';

/**
 * The log weights of nested samples in the order they were discarded, with the last `live` of them the final live
 * points. Each discarded point takes 1/live of the prior volume that is left, and the final points share the rest
 * equally (Skilling 2006, Bayesian Analysis 1, 833). The weight is that volume times the likelihood, and they sum to 1.
 */
export function nestedLnWeights(lnLikelihoods: Float64Array, live: number): Float64Array {
  const discarded = Math.max(0, lnLikelihoods.length - live);
  const lnShrinkage = Math.log1p(-1 / live);
  const lnWeights = lnLikelihoods.map((lnL, index) => lnL + Math.min(index, discarded) * lnShrinkage);
  const { values, lnScale } = fromLogarithms(lnWeights);
  const lnTotal = lnScale + Math.log(sumOf(values));
  return lnWeights.map((lnWeight) => lnWeight - lnTotal);
}

const FEWEST = 20;

/** Whether the values only rise, but for the last quarter, which may be live points in no order. */
export function isRising(values: Float64Array): boolean {
  const last = Math.floor(0.75 * values.length);
  return (
    values.length >= FEWEST &&
    values.subarray(1, last).every((value, row) => value >= values[row]) &&
    values[last - 1] > values[0]
  );
}

/**
 * Posterior samples that were drawn from a nested run may be in order of likelihood too, but they lack its tail. In d
 * dimensions, ln L of a posterior lies below its peak by half a chi-squared variate: the 95% point is under 20 + d,
 * and at most 8.4 times the median.
 */
export function looksLikeNestedSamples(lnLikelihoods: Float64Array, dimensions: number): boolean {
  if (!isRising(lnLikelihoods)) return false;
  const sorted = lnLikelihoods.toSorted();
  const [tail, middle] = [0.05, 0.5].map(
    (share) => sorted.at(-1)! - sorted[Math.floor(share * sorted.length)],
  );
  return tail > 20 + Math.min(dimensions, 40) || tail > Math.max(3, 50 * middle);
}

/**
 * How many rows there are up to the last one that is far less probable than any in the second half. One stray row
 * is no burn-in, unless it is the first.
 */
export function burnInRows(lnDensities: Float64Array): number {
  if (lnDensities.length < FEWEST || isRising(lnDensities)) return 0;
  const half = lnDensities.length >> 1;
  const floor = lnDensities.subarray(half).reduce((least, value) => Math.min(least, value)) - 10;
  const early = lnDensities.subarray(0, half);
  const low = early.filter((value) => value < floor).length;
  return early[0] < floor || low >= 5 ? early.findLastIndex((value) => value < floor) + 1 : 0;
}

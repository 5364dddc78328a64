/** Quantiles, intervals and moments of samples, weighted or not. */
import { Failure } from '../errors.js';
import { countBelow, sumOf } from '../numeric/arrays.js';
import { type Interval, ROUNDING } from './intervals.js';
import { effectiveCount } from './weights.js';

export interface Samples {
  /** In rising order. */
  readonly values: Float64Array;
  /** All above zero; they sum to 1. */
  readonly weights: Float64Array;
  /** The probability at which each value is the quantile: from 0 to 1. */
  readonly places: Float64Array;
  readonly effectiveCount: number;
}

function sortTogether(values: Float64Array, weights?: Float64Array): [Float64Array, Float64Array] {
  if (!weights) return [values.toSorted(), new Float64Array(values.length).fill(1)];
  const order = Int32Array.from(values.keys()).filter((index) => weights[index] > 0);
  order.sort((a, b) => values[a] - values[b] || weights[a] - weights[b]);
  const heaviest = weights.reduce((most, weight) => Math.max(most, weight), 0);
  return [
    Float64Array.from(order, (index) => values[index]),
    Float64Array.from(order, (index) => weights[index] / heaviest),
  ];
}

/**
 * Values must be finite, and weights finite and from 0 up. Each sample stands at the middle of its weight, and the
 * scale is stretched to run from the first to the last; with equal weights that is numpy's linear interpolation.
 */
export function sortedSamples(unsorted: Float64Array, unsortedWeights?: Float64Array): Samples {
  const [values, weights] = sortTogether(unsorted, unsortedWeights);
  if (values.length === 0) throw new Failure('all sample weights are zero; check the weights');
  const places = new Float64Array(values.length);
  for (let index = 1; index < places.length; index++)
    places[index] = places[index - 1] + (weights[index - 1] + weights[index]) / 2;
  const span = places.at(-1) || 1;
  const total = sumOf(weights);
  return {
    values,
    weights: weights.map((weight) => weight / total),
    places: places.map((place) => place / span),
    effectiveCount: effectiveCount(weights),
  };
}

export function sampleQuantile({ values, places }: Samples, probability: number): number {
  const right = countBelow(places, probability);
  if (right === 0) return values[0];
  if (right === values.length || probability >= 1) return values[values.length - 1];
  const part = (probability - places[right - 1]) / (places[right] - places[right - 1]);
  return part === 1 ? values[right] : values[right - 1] + part * (values[right] - values[right - 1]);
}

/** The inverse of `sampleQuantile`; `orEqual` says whether repeats of `at` itself are counted. */
export function sampleCumulative({ values, places }: Samples, at: number, orEqual = true): number {
  const right = countBelow(values, at, orEqual);
  if (right === 0 || right === values.length) return right === 0 ? 0 : 1;
  const part = (at - values[right - 1]) / (values[right] - values[right - 1]);
  return places[right - 1] + part * (places[right] - places[right - 1]);
}

/** The mean of (x - about)^order. */
export function sampleMoment({ values, weights }: Samples, order: number, about = 0): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++)
    sum += weights[index] * (values[index] - about) ** order;
  return sum;
}

/** The width is linear in the lower tail between samples, so it is least with one end or the other on a sample. */
export function narrowestOfSamples(samples: Samples, level: number): Interval {
  const from = (tail: number): Interval => ({
    lower: sampleQuantile(samples, tail),
    upper: sampleQuantile(samples, tail + level),
  });
  let best = from((1 - level) / 2);
  for (const place of samples.places) {
    for (const tail of [place, place - level]) {
      if (tail < -ROUNDING || tail + level > 1 + ROUNDING) continue;
      const interval = from(tail);
      if (interval.upper - interval.lower < (best.upper - best.lower) * (1 - ROUNDING)) best = interval;
    }
  }
  return best;
}

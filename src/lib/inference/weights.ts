/** The weights of samples. */
import { sumOf } from '../numeric/arrays.js';

/** Kish's (Σw)² / Σw². */
export function effectiveCount(weights: Float64Array): number {
  let sum = 0;
  let squares = 0;
  for (let index = 0; index < weights.length; index++) {
    sum += weights[index];
    squares += weights[index] * weights[index];
  }
  return (sum * sum) / squares;
}

/** As many indices as the effective sample size, by systematic resampling with this offset in [0, 1). */
export function resample(weights: Float64Array, offset: number): Int32Array {
  const count = Math.max(1, Math.round(effectiveCount(weights)));
  const step = sumOf(weights) / count;
  let [index, reached] = [0, weights[0]];
  return new Int32Array(count).map((_, place) => {
    while (reached <= (place + offset) * step && index < weights.length - 1) reached += weights[++index];
    return index;
  });
}

/** e^value over the largest finite one, so that none overflows; and the logarithm of that largest. */
export function fromLogarithms(lnValues: Float64Array): { values: Float64Array; lnScale: number } {
  const lnScale = lnValues.reduce(
    (most, value) => (value > most && value < Infinity ? value : most),
    -Number.MAX_VALUE,
  );
  return { values: lnValues.map((value) => Math.exp(value - lnScale)), lnScale };
}

/** The sum-of-squares gate of Cannon et al., arXiv:1101.0584. */
import { sumOf } from '../numeric/arrays.js';
import { findPositiveRoot, findRoot } from '../numeric/roots.js';

export function gateWeights(singularValues: Float64Array, chifacs: Float64Array, snr: number): Float64Array {
  const meanShare = sumOf(chifacs) / chifacs.length;
  const noise = singularValues.length / snr ** 2;
  return singularValues.map((value) => Math.sqrt((meanShare * value ** 2) / (value ** 2 + noise)));
}

/**
 * The chance that the sum of c g^2, for unit normal g, exceeds x; the largest c is 1. It is the integral of
 * exp(-s x) / (2 pi i s prod sqrt(1 - 2 c s)) ds, along a hyperbola through the saddle, where nothing cancels.
 */
function exceedance(coefficients: readonly number[], x: number): number {
  const over = (term: (c: number) => number): number => coefficients.reduce((sum, c) => sum + term(c), 0);
  const saddle = findRoot((s) => over((c) => c / (1 - 2 * c * s)) - x - 1 / s, 1e-12, 0.5 - 1e-12);
  const width = 1 / Math.sqrt(over((c) => 2 * (c / (1 - 2 * c * saddle)) ** 2) + 1 / saddle ** 2);
  const step = 0.1;
  let total = 0;
  for (let u = step / 2; ; u += step) {
    const [re, im] = [saddle + (width * (Math.cosh(u) - 1)) / 2, width * Math.sinh(u)];
    const logSize = -re * x - over((c) => Math.log((1 - 2 * c * re) ** 2 + (2 * c * im) ** 2)) / 4;
    const angle = -im * x - Math.atan2(im, re) + over((c) => Math.atan2(2 * c * im, 1 - 2 * c * re)) / 2;
    const size = (width * Math.exp(logSize)) / Math.hypot(re, im);
    total += size * (Math.cosh(u) * Math.cos(angle) + (Math.sinh(u) / 2) * Math.sin(angle));
    if (!(size * Math.cosh(u) > 1e-14 * Math.abs(total))) return (total * step) / Math.PI;
  }
}

/** What the sum of (weight g)^2 exceeds with probability `falseAlarm`. */
export function gateThreshold(weights: readonly number[], falseAlarm: number): number {
  const largest = weights.reduce((top, weight) => Math.max(top, weight ** 2), 0);
  if (largest === 0 || falseAlarm >= 1) return 0;
  const coefficients = weights.map((weight) => weight ** 2 / largest);
  const mean = sumOf(coefficients);
  return largest * findPositiveRoot((x) => falseAlarm - exceedance(coefficients, x), mean, 0.1);
}

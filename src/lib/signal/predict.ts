/** Continues a series past its end, so that a filter meets no step there. */
import { type SpectralKernel, spectralKernel } from '../numeric/spectral-kernel.js';

/** The most samples that a prediction is fitted to, and the most that it gives. */
export const PREDICTION_SAMPLES = 1 << 14;
const SAMPLES_PER_COEFFICIENT = 8;

let workspace: { kernel: SpectralKernel; first: number; second: number } | undefined;

/** Two arrays of zeros, by address. */
function freshWorkspace(): NonNullable<typeof workspace> {
  if (!workspace) {
    const kernel = spectralKernel();
    const [first, second] = [0, 1].map(() => kernel.allocate(16 * PREDICTION_SAMPLES));
    workspace = { kernel, first, second };
  }
  workspace.kernel.float64(workspace.first, 4 * PREDICTION_SAMPLES).fill(0);
  return workspace;
}

/**
 * The a[k] of the autoregression sum a[k] x[n - k] = noise, by Burg's method (Andersen 1974, Geophysics 39, 69).
 * It is always stable, and never squares the data's dynamic range as the Yule-Walker equations would.
 */
function fitAutoregression(samples: Float64Array, order: number): Float64Array {
  const { kernel, first, second: backward } = freshWorkspace();
  const { dot, reflect } = kernel.call;
  const [forwardErrors, backwardErrors] = [first, backward].map((at) => kernel.float64(at, samples.length));
  forwardErrors.set(samples);
  backwardErrors.set(samples);
  const coefficients = new Float64Array(order + 1);
  coefficients[0] = 1;
  let floor = 0;
  for (let stage = 1; stage <= order; stage++) {
    const forward = first + 8 * stage;
    backwardErrors[samples.length - stage] = 0;
    const count = 4 * Math.ceil((samples.length - stage) / 4);
    const energy = dot(forward, forward, count) + dot(backward, backward, count);
    // Below this only rounding errors are left to fit, as with a pure sinusoid.
    floor ||= 1e-20 * energy;
    if (!(energy > floor)) break;
    const k = (-2 * dot(forward, backward, count)) / energy;
    reflect(forward, backward, count, k);
    for (let low = 0, high = stage; low <= high; low++, high--) {
      const [a, b] = [coefficients[low], coefficients[high]];
      coefficients[low] = a + k * b;
      coefficients[high] = b + k * a;
    }
  }
  return coefficients;
}

/** The `count` samples that would most likely follow, fading to the mean: an offset that faded would ring. */
export function continuation(past: Float64Array, count: number): Float64Array {
  const recent = past.subarray(-PREDICTION_SAMPLES);
  const mean = recent.reduce((sum, value) => sum + value, 0) / recent.length;
  const centred = recent.map((value) => value - mean);
  const order = 4 * Math.floor(recent.length / SAMPLES_PER_COEFFICIENT / 4);
  const coefficients = fitAutoregression(centred, order);
  const length = Math.min(count, PREDICTION_SAMPLES);
  const { kernel, first: weights, second: history } = freshWorkspace();
  kernel.float64(weights, order).set(coefficients.subarray(1).reverse());
  const series = kernel.float64(history, order + length);
  series.set(centred.subarray(centred.length - order));
  const ceiling = 10 * centred.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const future = new Float64Array(count).fill(mean);
  for (let at = 0; at < length; at++) {
    const value = -kernel.call.dot(weights, history + 8 * at, order);
    // Rounding can still make the recursion grow on data with no noise at all.
    series[order + at] = Math.max(-ceiling, Math.min(ceiling, value));
    future[at] += series[order + at] * Math.cos((Math.PI / 2) * (at / length)) ** 2;
  }
  return future;
}

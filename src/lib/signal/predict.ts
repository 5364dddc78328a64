/** Continues a series past its end, so that a filter meets no step there. */
import { type SpectralKernel, spectralKernel } from '../numeric/spectral-kernel.js';

const MAX_SAMPLES = 1 << 16;
const MAX_COEFFICIENTS = 4096;
const SAMPLES_PER_COEFFICIENT = 8;
/** An old fit is tried on this many samples before it is trusted. */
const TRIAL_SAMPLES = 128;

/** About the mean, a sample is the weighted sum of those before it, oldest first, plus noise of this variance. */
interface Autoregression {
  mean: number;
  weights: Float64Array;
  variance?: number;
}

/** How many samples a prediction is fitted to: 4 s or more, within a bound on the work. */
export function predictionSamples(rateHz: number): number {
  return Math.min(MAX_SAMPLES, Math.max(MAX_SAMPLES / 4, Math.round(4 * rateHz)));
}

let workspace: { kernel: SpectralKernel; first: number; second: number } | undefined;

/** Two arrays of zeros, by address. */
function freshWorkspace(): NonNullable<typeof workspace> {
  if (!workspace) {
    const kernel = spectralKernel();
    const [first, second] = [0, 1].map(() => kernel.allocate(16 * MAX_SAMPLES));
    workspace = { kernel, first, second };
  }
  workspace.kernel.float64(workspace.first, 4 * MAX_SAMPLES).fill(0);
  return workspace;
}

/** A plain mean takes in a share of every oscillation, which can be far more than the data have at 0 Hz. */
function windowedMean(samples: Float64Array): number {
  const weights = samples.map((_, at) => Math.sin((Math.PI * (at + 0.5)) / samples.length) ** 6);
  return weights.reduce((sum, weight, at) => sum + weight * samples[at], 0) / weights.reduce((a, b) => a + b);
}

/**
 * An autoregression by Burg's method (Andersen 1974, Geophysics 39, 69).
 * It is always stable, and never squares the data's dynamic range as the Yule-Walker equations would.
 */
function fitAutoregression(samples: Float64Array, order: number): Autoregression {
  const { kernel, first, second: backward } = freshWorkspace();
  const { dot, reflect } = kernel.call;
  const [forwardErrors, backwardErrors] = [first, backward].map((at) => kernel.float64(at, samples.length));
  const mean = windowedMean(samples);
  forwardErrors.set(samples.map((value) => value - mean));
  backwardErrors.set(forwardErrors);
  const coefficients = new Float64Array(order + 1);
  coefficients[0] = 1;
  let [floor, energy, k] = [0, 0, 1];
  for (let stage = 1; stage <= order; stage++) {
    const forward = first + 8 * stage;
    energy =
      (1 - k * k) * energy - forwardErrors[stage - 1] ** 2 - backwardErrors[samples.length - stage] ** 2;
    backwardErrors[samples.length - stage] = 0;
    const count = 4 * Math.ceil((samples.length - stage) / 4);
    // That recursion loses digits whenever the energy falls steeply.
    if (k * k > 0.01 || stage % 32 === 0)
      energy = dot(forward, forward, count) + dot(backward, backward, count);
    // Below this only rounding errors are left to fit, as with a pure sinusoid.
    floor ||= 1e-20 * energy;
    if (!(energy > floor)) break;
    k = (-2 * dot(forward, backward, count)) / energy;
    reflect(forward, backward, count, k);
    for (let low = 0, high = stage; low <= high; low++, high--) {
      const [a, b] = [coefficients[low], coefficients[high]];
      coefficients[low] = a + k * b;
      coefficients[high] = b + k * a;
    }
  }
  const weights = coefficients
    .subarray(1)
    .map((coefficient) => -coefficient)
    .reverse();
  return { mean, weights, variance: energy / (2 * (samples.length - order)) };
}

/**
 * The `count` samples that would most likely follow, fading to the mean: an offset that faded would ring.
 * Undefined if the fit does not describe these data, or if rounding makes the recursion grow.
 */
function extrapolate(
  past: Float64Array,
  { mean, weights, variance }: Autoregression,
  count: number,
): Float64Array | undefined {
  const order = weights.length;
  const length = Math.min(count, Math.max(past.length, MAX_SAMPLES / 4));
  const { kernel, first, second: history } = freshWorkspace();
  kernel.float64(first, order).set(weights);
  const series = kernel.float64(history, past.length + length);
  series.set(past.map((value) => value - mean));
  const predicted = (at: number): number => kernel.call.dot(first, history + 8 * (at - order), order);
  if (variance !== undefined) {
    let squares = 0;
    for (let at = past.length - TRIAL_SAMPLES; at < past.length; at++)
      squares += (series[at] - predicted(at)) ** 2;
    if (!(squares / TRIAL_SAMPLES < 2 * variance)) return undefined;
  }
  const ceiling = 10 * series.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const future = new Float64Array(count).fill(mean);
  for (let at = 0; at < length; at++) {
    const value = (series[past.length + at] = predicted(past.length + at));
    if (Math.abs(value) > ceiling) return undefined;
    future[at] += value * Math.cos((Math.PI / 2) * (at / length)) ** 2;
  }
  return future;
}

/** Gives `count` samples to follow `past`. Reversed data are continued backwards, by the same weights. */
export type Predictor = (past: Float64Array, count: number) => Float64Array;

/** A fit takes far longer than a prediction, so one serves the edges of later gaps for as long as it holds. */
export function createPredictor(): Predictor {
  let kept: Autoregression | undefined;
  return (past, count) => {
    let order = Math.min(MAX_COEFFICIENTS, 4 * Math.floor(past.length / SAMPLES_PER_COEFFICIENT / 4));
    const known = kept?.weights.length ?? -1;
    let future =
      known >= order && known + TRIAL_SAMPLES <= past.length ? extrapolate(past, kept!, count) : undefined;
    for (; !future; order = 4 * Math.floor(order / 16)) {
      const fit = fitAutoregression(past, order);
      future = extrapolate(past, { ...fit, variance: undefined }, count);
      if (future && order >= known) kept = fit;
    }
    return future;
  };
}

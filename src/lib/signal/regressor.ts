/** The running PSD of LALPSDRegressor: in each bin, a geometric mean of running medians. */
import { checkLimit } from '../limits.js';
import { EULER_GAMMA } from '../numeric/constants.js';
import { lnGamma } from '../numeric/special.js';
import { type Analyser, medianBias } from './periodogram.js';

export interface AveragingSettings {
  averageSamples: number;
  /** Odd. */
  medianSamples: number;
}

export interface Regressor {
  /** Periodograms in the average; it stops at `averageSamples`. */
  count(): number;
  add(periodogram: Float64Array): void;
  /** Starts from a PSD, with the weight of a full average. */
  seed(psd: Float64Array): void;
  /** Starts from these periodograms, with every median taken over a full history, so that none is trusted alone. */
  settle(periodograms: readonly Float64Array[]): void;
  psd(): Float64Array;
  /** Writes scale / sqrt(PSD) at this address in the analyser's kernel. */
  writeGains(address: number, scale: number): void;
}

/** LAL's estimate of how far the mean log of a median lies from that of one periodogram. */
function logMedianBias(count: number): number {
  const bias = count >= 1000 ? Math.LN2 : medianBias(count);
  return Math.log(bias) - count * (lnGamma(1 / count) - Math.log(count));
}

/** The upper half of the bits of an infinite double. */
const INFINITE_KEY = 0x7ff00000;

/**
 * The mean log of a unit exponential is minus Euler's constant, which is how far `logs` lie below the PSD's.
 * With `isSingle` the medians are kept to six digits, which takes half the time.
 */
export function createRegressor(
  { kernel, layout: { bins } }: Analyser,
  { averageSamples, medianSamples: depth }: AveragingSettings,
  isSingle = false,
): Regressor {
  const width = 4 * Math.ceil(bins / 4);
  const rowBytes = (isSingle ? 4 : 8) * width;
  const slideMedian = isSingle ? kernel.call.slideMedianSingle : kernel.call.slideMedian;
  const averageLogs = isSingle ? kernel.call.averageLogsSingle : kernel.call.averageLogs;
  checkLimit('ARRAY', 2 * depth * width);
  const [ring, sorted] = [0, 1].map(() => kernel.allocate(depth * rowBytes));
  const [newest, logs] = [0, 1].map(() => kernel.allocate(8 * width));
  for (const history of [ring, sorted]) {
    if (isSingle) new Int32Array(kernel.buffer(), history, depth * width).fill(INFINITE_KEY);
    else kernel.float64(history, depth * width).fill(Infinity);
  }
  // As in LAL, the median is of no more periodograms than the average holds.
  const window = Math.min(depth, averageSamples);
  let [count, pushed] = [0, 0];

  function push(periodogram: Float64Array): void {
    kernel.float64(newest, bins).set(periodogram);
    const oldest = ring + rowBytes * (pushed++ % window);
    slideMedian(sorted, window, oldest, newest, bins, Math.min(pushed, window) >> 1);
  }

  function add(periodogram: Float64Array): void {
    push(periodogram);
    count = Math.min(count + 1, averageSamples);
    const bias = logMedianBias(Math.min(pushed, window));
    averageLogs(logs, newest, bins, 1 / count, bias, Math.log(1 - 1 / count));
  }

  return {
    count: () => count,
    add,
    seed(psd) {
      for (let slot = 0; slot < window; slot++) push(psd);
      kernel.float64(logs, bins).set(psd.map((value) => Math.log(value) - EULER_GAMMA));
      count = averageSamples;
    },
    settle(periodograms) {
      const length = Math.min(window, periodograms.length);
      for (let slot = length; slot < window; slot++) push(periodograms[slot % periodograms.length]);
      periodograms.slice(-length).forEach(push);
      periodograms.forEach(add);
    },
    psd: () => kernel.float64(logs, bins).map((log) => Math.exp(log + EULER_GAMMA)),
    writeGains: (address, scale) =>
      kernel.call.gainsOfLogs(address, logs, bins, Math.log(scale) - EULER_GAMMA / 2),
  };
}

/** A peak of the SNR between its samples: where it lies, its value, and the signal test there. */
import type { Autocorrelations } from '../../bank/svd-bank.js';
import { PEAK_TAPS, type Range } from './geometry.js';
import { type FilterKernel, sincTaps, storeFloats } from './kernel.js';

/** A peak is placed to this fraction of a sample. */
const STEPS = 256;

export interface Peak {
  /** From the loudest sample, in samples; under 1 in size. */
  offset: number;
  real: number;
  imag: number;
}

/** `at` is the real part of a local maximum, in floats of the kernel's memory; its imaginary part is `plane` further on. */
export interface PeakRefiner {
  locate(at: number, plane: number): Peak;
  chiSquared(at: number, plane: number, peak: Peak, expected: Autocorrelations, template: number): number;
}

/**
 * The filter's output has only negative frequencies, so it fills half the band. A sinc that is moved to the middle of
 * that half, -1/4 of the rate, has the whole other half in which to fall off, and so needs few taps.
 */
function interpolationTaps(): Float32Array {
  const sinc = sincTaps(PEAK_TAPS, STEPS, 1, 1);
  return new Float32Array(2 * sinc.length).map((_, index) => {
    const at = index >> 1;
    const angle =
      (Math.PI / 2) * ((at % PEAK_TAPS) - (PEAK_TAPS / 2 - 1) - Math.floor(at / PEAK_TAPS) / STEPS);
    return sinc[at] * (index & 1 ? Math.sin(angle) : Math.cos(angle));
  });
}

/** Where the parabola through three evenly spaced values peaks, in steps from the middle one. */
function vertex(before: number, middle: number, after: number): number {
  const curvature = 2 * middle - before - after;
  return curvature > 0 ? (after - before) / (2 * curvature) : 0;
}

/** The least modulus of some templates' autocorrelations at a lag; 0 beyond the lags that are stored. */
export function leastCorrelation({ real, imag }: Autocorrelations, lag: number, [first, end]: Range): number {
  if (2 * lag >= real.columns) return 0;
  let least = 1;
  for (let at = first * real.columns + (real.columns - 1) / 2 + lag; at < end * real.columns; at += real.columns)
    least = Math.min(least, Math.hypot(real.values[at], imag.values[at]));
  return least;
}

/**
 * The least share of a peak's height that its nearest sample is taken to have: the fall over a whole sample, which is
 * four times that over half of one, to allow for peaks that noise has sharpened.
 */
export function leastSampledShare(expected: Autocorrelations): number {
  return Math.max(0.8, Math.min(0.99, leastCorrelation(expected, 1, [0, expected.real.rows])));
}

/** Nothing may be allocated in the kernel after this. */
export function createPeakRefiner(kernel: FilterKernel, mostLags: number): PeakRefiner {
  const taps = interpolationTaps();
  const tapsAddress = storeFloats(kernel, taps);
  const width = 4 * Math.ceil(mostLags / 4);
  const shifted = kernel.allocate(8 * width);
  const [snr, z] = [new Float32Array(kernel.buffer()), kernel.float32(shifted, 2 * width)];
  const firstSample = (at: number, step: number): number => at + Math.floor(step / STEPS) - PEAK_TAPS / 2 + 1;
  const firstTap = (step: number): number => 2 * PEAK_TAPS * (step & (STEPS - 1));

  function valueAt(at: number, plane: number, step: number): Peak {
    let real = 0;
    let imag = 0;
    let from = firstSample(at, step);
    for (let tap = firstTap(step), end = tap + 2 * PEAK_TAPS; tap < end; tap += 2, from++) {
      real += taps[tap] * snr[from] - taps[tap + 1] * snr[from + plane];
      imag += taps[tap] * snr[from + plane] + taps[tap + 1] * snr[from];
    }
    return { offset: step / STEPS, real, imag };
  }

  function powerAt(at: number, plane: number, step: number): number {
    const { real, imag } = valueAt(at, plane, step);
    return real * real + imag * imag;
  }

  function stepUp(at: number, plane: number, step: number, by: number): number {
    const move = vertex(powerAt(at, plane, step - by), powerAt(at, plane, step), powerAt(at, plane, step + by));
    return step + Math.round(by * Math.max(-1, Math.min(1, move)));
  }

  return {
    // Half a step of 1 and a step of 1/4 reach 3/4 of a sample at most.
    locate: (at, plane) => valueAt(at, plane, stepUp(at, plane, stepUp(at, plane, 0, STEPS), STEPS / 4)),
    /**
     * Messick et al. 2017 (PRD 95, 042001): how far the SNR around a peak is from the template's autocorrelation.
     * It is divided by its expectation in noise, the sum of 2 - 2 |a|^2.
     */
    chiSquared(at, plane, { offset, real: x, imag: y }, { real, imag, mask }, template) {
      const lags = real.columns;
      const step = offset * STEPS;
      const first = 4 * firstSample(at - (lags - 1) / 2, step);
      const own = tapsAddress + 4 * firstTap(step);
      kernel.call.shiftSeries(shifted, 4 * width, first, 4 * plane, lags, own, PEAK_TAPS);
      let sum = 0;
      let expected = 0;
      for (let lag = 0, entry = template * lags; lag < lags; lag++, entry++) {
        if (mask.values[entry] === 0) continue;
        const a = real.values[entry];
        const b = imag.values[entry];
        const realLeft = z[lag] - (x * a - y * b);
        const imagLeft = z[lag + width] - (x * b + y * a);
        sum += realLeft * realLeft + imagLeft * imagLeft;
        expected += 2 - 2 * (a * a + b * b);
      }
      return sum / expected;
    },
  };
}

/** A peak of the SNR between its samples: where it lies, its value, and the signal test there. */
import type { Autocorrelations } from '../../bank/svd-bank.js';
import { PEAK_TAPS } from './geometry.js';
import { type FilterKernel, sincTaps, storeFloats } from './kernel.js';
import { GROUP } from './reconstruction.js';

/** A peak is placed to this fraction of a sample. */
const STEPS = 256;
/** Floats from one sample of a template to its next. */
const STRIDE = 2 * GROUP;

export interface Peak {
  /** From the loudest sample, in samples; under 1 in size. */
  offset: number;
  real: number;
  imag: number;
}

export interface PeakRefiner {
  /** `snr[at]` is the real part of a local maximum. */
  locate(snr: Float32Array, at: number): Peak;
  /** `snr` is a view of the kernel's memory. */
  chiSquared(snr: Float32Array, at: number, peak: Peak, expected: Autocorrelations, template: number): number;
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

/**
 * The least share of a peak's height that its nearest sample is taken to have: the fall over a whole sample, which is
 * four times that over half of one, to allow for peaks that noise has sharpened.
 */
export function leastSampledShare({ real, imag }: Autocorrelations): number {
  if (real.columns < 3) return 0.8;
  let least = 1;
  for (let at = (real.columns + 1) / 2; at < real.values.length; at += real.columns)
    least = Math.min(least, Math.hypot(real.values[at], imag.values[at]));
  return Math.max(0.8, Math.min(0.99, least));
}

export function createPeakRefiner(kernel: FilterKernel, mostLags: number): PeakRefiner {
  const taps = interpolationTaps();
  const tapsAddress = storeFloats(kernel, taps);
  const width = 4 * Math.ceil((mostLags + PEAK_TAPS + 4) / 4);
  const shifted = kernel.allocate(16 * width);
  const firstSample = (at: number, step: number): number =>
    at + STRIDE * (Math.floor(step / STEPS) - PEAK_TAPS / 2 + 1);
  const firstTap = (step: number): number => 2 * PEAK_TAPS * (step & (STEPS - 1));

  function valueAt(snr: Float32Array, at: number, step: number): Peak {
    let real = 0;
    let imag = 0;
    let from = firstSample(at, step);
    for (let tap = firstTap(step), end = tap + 2 * PEAK_TAPS; tap < end; tap += 2, from += STRIDE) {
      real += taps[tap] * snr[from] - taps[tap + 1] * snr[from + GROUP];
      imag += taps[tap] * snr[from + GROUP] + taps[tap + 1] * snr[from];
    }
    return { offset: step / STEPS, real, imag };
  }

  function powerAt(snr: Float32Array, at: number, step: number): number {
    const { real, imag } = valueAt(snr, at, step);
    return real * real + imag * imag;
  }

  function stepUp(snr: Float32Array, at: number, step: number, by: number): number {
    const move = vertex(powerAt(snr, at, step - by), powerAt(snr, at, step), powerAt(snr, at, step + by));
    return step + Math.round(by * Math.max(-1, Math.min(1, move)));
  }

  return {
    // Half a step of 1 and a step of 1/4 reach 3/4 of a sample at most.
    locate: (snr, at) => valueAt(snr, at, stepUp(snr, at, stepUp(snr, at, 0, STEPS), STEPS / 4)),
    /**
     * Messick et al. 2017 (PRD 95, 042001): how far the SNR around a peak is from the template's autocorrelation.
     * It is divided by its expectation in noise, the sum of 2 - 2 |a|^2.
     */
    chiSquared(snr, at, { offset, real: x, imag: y }, { real, imag, mask }, template) {
      const lags = real.columns;
      const step = offset * STEPS;
      const first = snr.byteOffset + 4 * firstSample(at - GROUP * (lags - 1), step);
      kernel.call.shiftSeries(shifted, 4 * width, first, lags, tapsAddress + 4 * firstTap(step), PEAK_TAPS);
      const z = kernel.float32(shifted, 2 * width);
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

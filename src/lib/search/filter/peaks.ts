/** A peak of the SNR between its samples: where it lies, its value, and the signal test there. */
import type { Autocorrelations } from '../../bank/svd-bank.js';
import { PEAK_TAPS, type SampleRange } from './geometry.js';
import { type FilterKernel, sincTaps, storeFloats } from './kernel.js';

/** A peak is placed to this fraction of a sample. The kernel has the same number, and PEAK_TAPS. */
const STEPS = 256;

export interface Peak {
  template: number;
  /** From the loudest sample, in samples; under 1 in size. */
  offset: number;
  real: number;
  imag: number;
}

/** `at` is the real part of the peak's loudest sample, in floats of the kernel's memory. */
export type ChiSquaredTest = (at: number, peak: Peak) => number;

/**
 * The filter's output has only negative frequencies, so it fills half the band. A sinc that is moved to the middle of
 * that half, -1/4 of the rate, has the whole other half in which to fall off, and so needs few taps.
 */
export function storePeakTaps(kernel: FilterKernel): number {
  const sinc = sincTaps(PEAK_TAPS, STEPS, 1, 1);
  const values = new Float32Array(2 * sinc.length).map((_, index) => {
    const at = index >> 1;
    const angle =
      (Math.PI / 2) * ((at % PEAK_TAPS) - (PEAK_TAPS / 2 - 1) - Math.floor(at / PEAK_TAPS) / STEPS);
    return sinc[at] * (index & 1 ? Math.sin(angle) : Math.cos(angle));
  });
  return storeFloats(kernel, values);
}

/** The least modulus of some templates' autocorrelations at a lag; 0 beyond the lags that are stored. */
export function minimumCorrelation(
  { real, imag }: Autocorrelations,
  lag: number,
  [first, end]: SampleRange,
): number {
  if (2 * lag >= real.columns) return 0;
  let least = 1;
  for (
    let at = first * real.columns + (real.columns - 1) / 2 + lag;
    at < end * real.columns;
    at += real.columns
  )
    least = Math.min(least, Math.hypot(real.values[at], imag.values[at]));
  return least;
}

/**
 * The least share of a peak's height that its nearest sample is taken to have: the fall over a whole sample, which is
 * four times that over half of one, to allow for peaks that noise has sharpened.
 */
export function minimumSampledFraction(expected: Autocorrelations): number {
  return Math.max(0.8, Math.min(0.99, minimumCorrelation(expected, 1, [0, expected.real.rows])));
}

/** Writes the autocorrelations as the kernel takes them, and returns each template's sum of 2 - 2 |a|^2. */
function layOut({ real, imag, mask }: Autocorrelations, width: number, out: Float32Array): Float64Array {
  const sums = new Float64Array(real.rows);
  out.fill(NaN);
  for (let template = 0, entry = 0; template < real.rows; template++) {
    for (let at = 2 * width * template, end = at + real.columns; at < end; at++, entry++) {
      if (mask.values[entry] === 0) continue;
      const a = (out[at] = real.values[entry]);
      const b = (out[at + width] = imag.values[entry]);
      sums[template] += 2 - 2 * (a * a + b * b);
    }
  }
  return sums;
}

/**
 * Messick et al. 2017 (PRD 95, 042001): how far the SNR around a peak is from the template's autocorrelation, over
 * its expectation in noise. Each imaginary part of the SNR lies `plane` floats after the real one.
 */
export function createChiSquaredTest(
  kernel: FilterKernel,
  taps: number,
  autocorrelations: Autocorrelations,
  plane: number,
): ChiSquaredTest {
  const { rows, columns: lags } = autocorrelations.real;
  const width = 4 * Math.ceil(lags / 4);
  const expected = kernel.allocate(8 * width * rows);
  const noiseMeans = layOut(autocorrelations, width, kernel.float32(expected, 2 * width * rows));
  const { misfit } = kernel.call;
  return (at, { template, offset, real, imag }) => {
    const [first, own] = [4 * (at - (lags - 1) / 2), expected + 8 * width * template];
    return misfit(first, 4 * plane, width, taps, offset, own, real, imag) / noiseMeans[template];
  };
}

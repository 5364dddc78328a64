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

/** `at` is the real part of a local maximum in `snr`, which is the kernel's whole memory. */
export interface PeakRefiner {
  locate(snr: Float32Array, at: number): Peak;
  chiSquared(at: number, peak: Peak, template: number): number;
}

interface PeakTaps {
  values: Float32Array;
  address: number;
}

/**
 * The filter's output has only negative frequencies, so it fills half the band. A sinc that is moved to the middle of
 * that half, -1/4 of the rate, has the whole other half in which to fall off, and so needs few taps.
 */
export function storePeakTaps(kernel: FilterKernel): PeakTaps {
  const sinc = sincTaps(PEAK_TAPS, STEPS, 1, 1);
  const values = new Float32Array(2 * sinc.length).map((_, index) => {
    const at = index >> 1;
    const angle =
      (Math.PI / 2) * ((at % PEAK_TAPS) - (PEAK_TAPS / 2 - 1) - Math.floor(at / PEAK_TAPS) / STEPS);
    return sinc[at] * (index & 1 ? Math.sin(angle) : Math.cos(angle));
  });
  return { values, address: storeFloats(kernel, values) };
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

/** For one sub-bank, whose SNR has each imaginary part `plane` floats after the real one. */
export function createPeakRefiner(
  kernel: FilterKernel,
  { values: taps, address: tapsAddress }: PeakTaps,
  autocorrelations: Autocorrelations,
  plane: number,
): PeakRefiner {
  const { rows, columns: lags } = autocorrelations.real;
  const width = 4 * Math.ceil(lags / 4);
  const expected = kernel.allocate(8 * width * rows);
  const noiseMeans = layOut(autocorrelations, width, kernel.float32(expected, 2 * width * rows));
  const { misfit } = kernel.call;
  const firstSample = (at: number, step: number): number => at + Math.floor(step / STEPS) - PEAK_TAPS / 2 + 1;
  const firstTap = (step: number): number => 2 * PEAK_TAPS * (step & (STEPS - 1));
  /** The SNR that `powerAt` last found. */
  const value = new Float64Array(2);

  function powerAt(snr: Float32Array, at: number, step: number): number {
    let real = 0;
    let imag = 0;
    let from = firstSample(at, step);
    for (let tap = firstTap(step), end = tap + 2 * PEAK_TAPS; tap < end; tap += 2, from++) {
      const a = taps[tap];
      const b = taps[tap + 1];
      const x = snr[from];
      const y = snr[from + plane];
      real += a * x - b * y;
      imag += a * y + b * x;
    }
    value[0] = real;
    value[1] = imag;
    return real * real + imag * imag;
  }

  function stepUp(snr: Float32Array, at: number, step: number, by: number): number {
    const move = vertex(powerAt(snr, at, step - by), powerAt(snr, at, step), powerAt(snr, at, step + by));
    return (step + Math.round(by * Math.max(-1, Math.min(1, move)))) | 0;
  }

  return {
    locate(snr, at) {
      // Half a step of 1 and a step of 1/4 reach 3/4 of a sample at most.
      const step = stepUp(snr, at, stepUp(snr, at, 0, STEPS), STEPS / 4);
      powerAt(snr, at, step);
      return { offset: step / STEPS, real: value[0], imag: value[1] };
    },
    /**
     * Messick et al. 2017 (PRD 95, 042001): how far the SNR around a peak is from the template's autocorrelation.
     * It is divided by its expectation in noise.
     */
    chiSquared(at, { offset, real, imag }, template) {
      const step = offset * STEPS;
      const first = 4 * firstSample(at - (lags - 1) / 2, step);
      const shift = tapsAddress + 4 * firstTap(step);
      const own = expected + 8 * width * template;
      return misfit(first, 4 * plane, width, shift, PEAK_TAPS, own, real, imag) / noiseMeans[template];
    },
  };
}

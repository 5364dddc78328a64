/** One-sided power spectral densities. A value of zero means "no data there". */
import { checkLimit } from '../limits.js';
import type { Spectrum } from './series.js';

/**
 * Interpolates ln S by Steffen's monotone cubic (A&A 239, 443), which unlike a spline cannot ring beside a line.
 * Outside the frequencies given, and next to a zero, the result is zero.
 */
export function interpolatePsd(
  frequencyAt: (point: number) => number,
  values: Float64Array,
  deltaFHz: number,
  bins: number,
): Float64Array {
  checkLimit('ARRAY', bins);
  const logs = values.map((value) => (value > 0 && value < Infinity ? Math.log(value) : NaN));
  const width = (point: number): number => frequencyAt(point + 1) - frequencyAt(point);
  const secant = (point: number): number => (logs[point + 1] - logs[point]) / width(point);
  function slope(point: number): number {
    const [before, after] = [secant(point - 1), secant(point)];
    if (Number.isNaN(before) || Number.isNaN(after)) return before || after || 0;
    const parabolic = (before * width(point) + after * width(point - 1)) / (width(point - 1) + width(point));
    return (
      (Math.sign(before) + Math.sign(after)) *
      Math.min(Math.abs(before), Math.abs(after), Math.abs(parabolic) / 2)
    );
  }

  const result = new Float64Array(bins);
  const slack = 1e-6;
  let bin = Math.max(0, Math.ceil(frequencyAt(0) / deltaFHz - slack));
  for (let point = 0; point < values.length && bin < bins; point++) {
    const from = frequencyAt(point);
    if (Math.abs(from / deltaFHz - bin) <= slack)
      result[bin++] = Number.isNaN(logs[point]) ? 0 : values[point];
    const end = point + 1 < values.length ? Math.min(bins, frequencyAt(point + 1) / deltaFHz - slack) : 0;
    if (bin >= end) continue;
    const [step, mean, left, right] = [width(point), secant(point), slope(point), slope(point + 1)];
    for (; bin < end; bin++) {
      const t = (bin * deltaFHz - from) / step;
      result[bin] =
        Math.exp(
          logs[point] + step * t * (left + t * (3 * mean - 2 * left - right + t * (left + right - 2 * mean))),
        ) || 0;
    }
  }
  return result;
}

/** The PSD at 0, deltaFHz, 2 deltaFHz, ... */
export function regridPsd(psd: Spectrum, deltaFHz: number, bins: number): Float64Array {
  return interpolatePsd((point) => psd.f0Hz + point * psd.deltaFHz, psd.values, deltaFHz, bins);
}

/** Welch's mean PSD of each successive stride of a series. */
import { checkLimit } from '../limits.js';
import { medianInPlace } from '../numeric/quantiles.js';
import type { Analyser } from './periodogram.js';

/**
 * A column for each whole stride (in samples). Its Hann-windowed FFTs are spread evenly about its middle, as near to half
 * overlapped as they fit, so that every sample counts. At the ends of the data they are moved inwards together.
 */
export function psdColumns(samples: Float64Array, analyser: Analyser, stride: number): Float64Array[] {
  const { length, bins } = analyser.layout;
  const count = samples.length < length ? 0 : Math.floor(samples.length / stride);
  checkLimit('GRID', count * bins);
  const frames = Math.max(1, Math.round((2 * stride) / length));
  const hop = stride / frames;
  const span = length + (frames - 1) * hop;
  return Array.from({ length: count }, (_, column) => {
    const first = Math.max(0, Math.min((column + 0.5) * stride - span / 2, samples.length - span));
    const psd = new Float64Array(bins);
    for (let frame = 0; frame < frames; frame++) {
      const from = Math.min(Math.round(first + frame * hop), samples.length - length);
      const part = samples.subarray(from, from + length);
      let sum = 0;
      for (let at = 0; at < length; at++) sum += part[at];
      analyser.transform(part, sum / length);
      const power = analyser.periodogram();
      for (let bin = 0; bin < bins; bin++) psd[bin] += power[bin] / frames;
    }
    return psd;
  });
}

/** Divides each bin, in place, by its median over the columns. */
export function divideByMedian(columns: readonly Float64Array[]): void {
  const values = new Float64Array(columns.length);
  for (let bin = 0; bin < columns[0].length; bin++) {
    columns.forEach((column, at) => (values[at] = column[bin]));
    const median = medianInPlace(values);
    for (const column of columns) column[bin] /= median;
  }
}

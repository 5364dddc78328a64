import type { ComplexFft } from '../../numeric/fft.js';
import { type Matrix, rowOf } from '../../numeric/matrix.js';
import { powerOfTwoFrom } from '../../numeric/rounding.js';

/** Fills row j of `out` with y[n] = sum over m of data[n + m] basis[j][m]. Its rows are `count` long. */
export type Correlator = (data: Float32Array, out: Float32Array) => void;

/** By FFT, with two rows of the basis as the real and imaginary parts of one filter. */
export function createCorrelator(
  basis: Matrix,
  count: number,
  fftOf: (size: number) => ComplexFft,
): Correlator {
  const fft = fftOf(powerOfTwoFrom(count + basis.columns - 1));
  const work = fft.data;
  const responses = Array.from({ length: Math.ceil(basis.rows / 2) }, (_, pair) => {
    work.fill(0);
    for (let part = 0; part < 2; part++) {
      rowOf(basis, 2 * pair + part).forEach((value, at) => (work[2 * at + part] = value / fft.size));
    }
    // Correlating is convolving with the filter reversed, whose transform has the other sign.
    fft.inverse();
    return Float32Array.from(work);
  });
  const spectrum = new Float32Array(work.length);
  return (data, out) => {
    work.fill(0);
    for (let at = 0; at < data.length; at++) work[2 * at] = data[at];
    fft.forward();
    spectrum.set(work);
    responses.forEach((response, pair) => {
      for (let at = 0; at < work.length; at += 2) {
        work[at] = spectrum[at] * response[at] - spectrum[at + 1] * response[at + 1];
        work[at + 1] = spectrum[at] * response[at + 1] + spectrum[at + 1] * response[at];
      }
      fft.inverse();
      for (let row = 2 * pair; row < Math.min(2 * pair + 2, basis.rows); row++) {
        for (let n = 0, to = row * count, from = row & 1; n < count; n++, from += 2) out[to++] = work[from];
      }
    });
  };
}

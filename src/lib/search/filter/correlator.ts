import { type FftFunctions, complexFft } from '../../numeric/fft.js';
import { loadKernel } from '../../numeric/kernel.js';
import code from '../../numeric/kernels/correlate.wasm';
import { type Matrix, rowOf } from '../../numeric/matrix.js';
import { memoize } from '../../numeric/memoize.js';
import { nextPowerOfTwo } from '../../numeric/rounding.js';

/** Fills row j of `out` with y[n] = sum over m of data[n + m] basis[j][m]. Its rows are `count` long. */
export type Correlator = (data: Float32Array, out: Float32Array) => void;

type CorrelatorMaker = (basis: Matrix, count: number) => Correlator;

/** See kernels/correlate.as.ts. */
interface CorrelateFunctions extends FftFunctions {
  multiply(out: number, a: number, b: number, count: number): void;
  separate(out: number, values: number, count: number): void;
}

/** By FFT, with two rows of the basis as the real and imaginary parts of one filter. */
function correlatorsOfSize(size: number): CorrelatorMaker {
  const kernel = loadKernel<CorrelateFunctions>(code);
  const addresses = [kernel.allocate(8 * size), kernel.allocate(8 * size)];
  const fft = complexFft(size, kernel);
  const work = fft.data;
  const [spectrum, spare] = addresses.map((address) => kernel.float32(address, 2 * size));
  return (basis, count) => {
    const responses = Array.from({ length: Math.ceil(basis.rows / 2) }, (_, pair) => {
      work.fill(0);
      for (let part = 0; part < 2; part++) {
        rowOf(basis, 2 * pair + part).forEach((value, at) => (work[2 * at + part] = value / size));
      }
      // Correlating is convolving with the filter reversed, whose transform has the other sign.
      fft.inverse();
      return new Float32Array(work);
    });
    return (data, out) => {
      work.fill(0);
      for (let at = 0; at < data.length; at++) work[2 * at] = data[at];
      fft.forward();
      spectrum.set(work);
      responses.forEach((response, pair) => {
        spare.set(response);
        kernel.call.multiply(work.byteOffset, spectrum.byteOffset, spare.byteOffset, size);
        fft.inverse();
        kernel.call.separate(spare.byteOffset, work.byteOffset, count);
        out.set(spare.subarray(0, Math.min(2, basis.rows - 2 * pair) * count), 2 * pair * count);
      });
    };
  };
}

/** The correlators that it makes share their working memory. */
export function correlatorMaker(): CorrelatorMaker {
  const ofSize = memoize(correlatorsOfSize);
  return (basis, count) => ofSize(nextPowerOfTwo(count + basis.columns - 1))(basis, count);
}

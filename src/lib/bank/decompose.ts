/** From a slice's matrix of templates to its basis, and what is derived from that. */
import {
  type Matrix,
  submatrix,
  dot,
  multiplyTransposed,
  rowOf,
  transposed,
  zeros,
} from '../numeric/matrix.js';
import { truncatedSvd } from '../numeric/svd.js';
import type { Slice, SubBank, TimeSlice } from './svd-bank.js';

export type Decomposition = Omit<Slice, keyof TimeSlice>;

/** gstlal keeps at least this many vectors, however faint the slice. */
const MIN_RANK = 6;

/** Without a `tolerance` it is the identity transform. */
export function decompose(templates: Matrix, tolerance?: number): Decomposition {
  const chifacs = new Float64Array(templates.rows).map((_, row) =>
    dot(rowOf(templates, row), rowOf(templates, row)),
  );
  if (tolerance === undefined) return { basis: submatrix(templates), chifacs };
  // A slice that holds little of the signal may lose more of its own.
  const localTolerance = 1 - (1 - tolerance) / chifacs.reduce((a, b) => Math.max(a, b));
  const share = localTolerance > 0 ? localTolerance ** 2 : 0;
  const { basis, weights, singularValues } = truncatedSvd(templates, share, MIN_RANK);
  // Each row gets back the power that was cut, so that the SNR keeps its variance in noise.
  const byTemplate = transposed(weights);
  chifacs.forEach((power, row) => {
    const kept = rowOf(byTemplate, row);
    const scale = Math.sqrt(power / dot(kept, kept));
    if (scale < Infinity) kept.set(kept.map((weight) => weight * scale));
  });
  return { basis, mix: transposed(byTemplate), chifacs, singularValues };
}

/** Keeps templates `first` up to but excluding `end`. */
export function clipSlice(slice: Slice, first: number, end: number): Slice {
  const range = [2 * first, 2 * end];
  const chifacs = slice.chifacs.slice(...range);
  if (!slice.mix) return { ...slice, chifacs, basis: submatrix(slice.basis, range) };
  return { ...slice, chifacs, mix: submatrix(slice.mix, undefined, range) };
}

/**
 * Runs a slice backward and conjugates it, which keeps its power spectrum, and so its response to noise,
 * but turns the chirp around. Doing it twice gives the slice back.
 */
export function reversedSlice(slice: Slice): Slice {
  const basis = submatrix(slice.basis);
  for (let row = 0; row < basis.rows; row++) rowOf(basis, row).reverse();
  const negateOdd = (matrix: Matrix, run: number): Matrix => ({
    ...matrix,
    values: matrix.values.map((value, at) => (Math.floor(at / run) % 2 === 1 ? -value : value)),
  });
  return slice.mix
    ? { ...slice, basis, mix: negateOdd(slice.mix, 1) }
    : { ...slice, basis: negateOdd(basis, basis.columns) };
}

/** The inner products of the complex templates: the sum over slices of conj(c_i) . c_j, with 2 on the diagonal. */
export function correlationMatrix({ slices, templates }: SubBank): { real: Matrix; imag: Matrix } {
  const count = templates.length;
  const parts = slices.map(({ mix, basis }) => (mix ? transposed(mix) : basis));
  const width = parts.reduce((sum, { columns }) => sum + columns, 0);
  // Each template as [real, imag], and turned by a quarter as [-imag, real].
  const [plain, turned] = [zeros(count, 2 * width), zeros(count, 2 * width)];
  for (let template = 0; template < count; template++) {
    let at = 0;
    for (const part of parts) {
      const [real, imag] = [rowOf(part, 2 * template), rowOf(part, 2 * template + 1)];
      rowOf(plain, template).set(real, at);
      rowOf(plain, template).set(imag, width + at);
      rowOf(turned, template).set(
        imag.map((value) => -value),
        at,
      );
      rowOf(turned, template).set(real, width + at);
      at += part.columns;
    }
  }
  return { real: multiplyTransposed(plain, plain), imag: multiplyTransposed(turned, plain) };
}

/** Eigenvalues and vectors of a symmetric matrix: Golub and Van Loan, Matrix Computations, section 8.3. */
import { type Matrix, addScaled, submatrix, dot, rowOf, zeros } from './matrix.js';

export interface Eigensystem {
  /** Largest first. */
  readonly values: Float64Array;
  /** A row for each value. */
  readonly vectors: Matrix;
}

/** T = Q A Q^T, where `beside[i]` joins i and i + 1. */
interface Tridiagonal {
  diagonal: Float64Array;
  beside: Float64Array;
  q: Matrix;
}

/** By Householder reflections I - u u^T, from the last row up. */
function tridiagonalise(matrix: Matrix): Tridiagonal {
  const size = matrix.rows;
  const [a, q] = [submatrix(matrix), zeros(size, size)];
  const beside = new Float64Array(size);
  const reflections: Float64Array[] = [];
  for (let last = size - 1; last > 0; last--) {
    const u = rowOf(a, last).slice(0, last);
    const length = Math.sqrt(dot(u, u));
    if (length < 1e-150) continue;
    beside[last - 1] = u[last - 1] > 0 ? -length : length;
    u[last - 1] -= beside[last - 1];
    const scale = Math.sqrt(2 / dot(u, u));
    for (let index = 0; index < last; index++) u[index] *= scale;
    const w = u.map((_, row) => dot(u, rowOf(a, row)));
    addScaled(w, -dot(u, w) / 2, u);
    for (let row = 0; row < last; row++) {
      addScaled(rowOf(a, row), -u[row], w);
      addScaled(rowOf(a, row), -w[row], u);
    }
    reflections.push(u);
  }
  for (let row = 0; row < size; row++) q.values[row * size + row] = 1;
  for (const u of reflections.reverse()) {
    for (let row = 0; row < u.length; row++) addScaled(rowOf(q, row), -dot(u, rowOf(q, row)), u);
  }
  return { diagonal: beside.map((_, row) => a.values[row * size + row]), beside, q };
}

function rotateRows({ columns, values }: Matrix, row: number, cos: number, sin: number): void {
  for (let at = row * columns; at < (row + 1) * columns; at++) {
    const upper = values[at];
    const lower = values[at + columns];
    values[at] = cos * upper + sin * lower;
    values[at + columns] = cos * lower - sin * upper;
  }
}

/** One implicit QR step with Wilkinson's shift on rows `first` to `last`. */
function sweep({ diagonal, beside, q }: Tridiagonal, first: number, last: number): void {
  const half = (diagonal[last - 1] - diagonal[last]) / 2;
  const root = Math.hypot(half, beside[last - 1]);
  const shift = diagonal[last] - beside[last - 1] ** 2 / (half < 0 ? half - root : half + root);
  let x = diagonal[first] - shift;
  let bulge = beside[first];
  for (let row = first; row < last; row++) {
    const length = Math.hypot(x, bulge);
    const [cos, sin] = length > 0 ? [x / length, bulge / length] : [1, 0];
    if (row > first) beside[row - 1] = length;
    const mixed = sin * (diagonal[row + 1] - diagonal[row]) + 2 * cos * beside[row];
    diagonal[row] += sin * mixed;
    diagonal[row + 1] -= sin * mixed;
    x = beside[row] = cos * mixed - beside[row];
    if (row + 1 < last) {
      bulge = sin * beside[row + 1];
      beside[row + 1] *= cos;
    }
    rotateRows(q, row, cos, sin);
  }
}

/** The values are good to the rounding of the largest. */
export function symmetricEigen(matrix: Matrix): Eigensystem {
  const size = matrix.rows;
  const scale = matrix.values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0) || 1;
  const reduced = tridiagonalise({ ...matrix, values: matrix.values.map((value) => value / scale) });
  const { diagonal, beside, q } = reduced;
  for (let last = size - 1, sweeps = 0; last > 0;) {
    let first = last;
    while (first > 0 && Math.abs(beside[first - 1]) > Number.EPSILON) first--;
    if (first === last) last--;
    else sweep(reduced, first, last);
    if (++sweeps > 60 * size) throw new Error('the eigenvalues do not converge');
  }
  const order = [...diagonal.keys()].sort((a, b) => diagonal[b] - diagonal[a]);
  const vectors = zeros(size, size);
  order.forEach((from, to) => rowOf(vectors, to).set(rowOf(q, from)));
  return { values: Float64Array.from(order, (from) => diagonal[from] * scale), vectors };
}

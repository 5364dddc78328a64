/** Dense matrices of doubles, and their products by SIMD kernels. */
import { type Kernel, loadKernel } from './kernel.js';
import matrixWasm from './kernels/matrix.wasm';

/** Row after row. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly values: Float64Array;
}

/** See kernels/matrix.as.ts. Sizes that are multiples of four suit both. */
export interface MatrixKernels {
  dotRows(a: number, aRows: number, b: number, bRows: number, length: number, out: number): void;
  addRows(
    weights: number,
    rows: number,
    b: number,
    bRows: number,
    length: number,
    sign: number,
    out: number,
  ): void;
}

export function zeros(rows: number, columns: number): Matrix {
  return { rows, columns, values: new Float64Array(rows * columns) };
}

/** A view, not a copy. */
export function rowOf({ columns, values }: Matrix, row: number): Float64Array {
  return values.subarray(row * columns, (row + 1) * columns);
}

export function transposed({ rows, columns, values }: Matrix): Matrix {
  const result = zeros(columns, rows);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++)
      result.values[column * rows + row] = values[row * columns + column];
  }
  return result;
}

/** A copy of a block; each range is [first, end). */
export function submatrix(matrix: Matrix, rows = [0, matrix.rows], columns = [0, matrix.columns]): Matrix {
  const result = zeros(rows[1] - rows[0], columns[1] - columns[0]);
  for (let row = 0; row < result.rows; row++) {
    rowOf(result, row).set(rowOf(matrix, rows[0] + row).subarray(columns[0], columns[1]));
  }
  return result;
}

/** Over the length of `a`. Two sums, so that one addition need not wait for the last. */
export function dot(a: Float64Array, b: Float64Array): number {
  const odd = a.length % 2;
  let first = odd ? a[0] * b[0] : 0;
  let second = 0;
  for (let index = odd; index < a.length; index += 2) {
    first += a[index] * b[index];
    second += a[index + 1] * b[index + 1];
  }
  return first + second;
}

export function addScaled(target: Float64Array, factor: number, source: Float64Array): void {
  for (let index = 0; index < source.length; index++) target[index] += factor * source[index];
}

function roundUpToFour(count: number): number {
  return 4 * Math.ceil(count / 4);
}

/** Room for matrices in a kernel's memory, each padded with zeros to multiples of four. */
export interface Workspace extends Kernel<MatrixKernels> {
  readonly addresses: number[];
  /** The padded matrix at `addresses[index]`. */
  view(index: number): Matrix;
  store(index: number, matrix: Matrix): void;
}

let room: { kernel: Kernel<MatrixKernels>; start: number; bytes: number } | undefined;

/** There is one on a thread: the next call takes its memory over. */
export function workspace(...shapes: [rows: number, columns: number][]): Workspace {
  if (!room) {
    const kernel = loadKernel<MatrixKernels>(matrixWasm);
    room = { kernel, start: kernel.allocate(0), bytes: 0 };
  }
  const { kernel, start } = room;
  const padded = shapes.map((shape) => shape.map(roundUpToFour));
  let bytes = 0;
  const addresses = padded.map(
    ([rows, columns]) => start + (bytes += 8 * rows * columns) - 8 * rows * columns,
  );
  if (bytes > room.bytes) {
    kernel.allocate(bytes - room.bytes);
    room.bytes = bytes;
  }
  const view = (index: number): Matrix => {
    const [rows, columns] = padded[index];
    return { rows, columns, values: kernel.float64(addresses[index], rows * columns) };
  };
  const store = (index: number, matrix: Matrix): void => {
    const target = view(index);
    if (target.values.length === matrix.values.length) return target.values.set(matrix.values);
    target.values.fill(0);
    for (let row = 0; row < matrix.rows; row++) rowOf(target, row).set(rowOf(matrix, row));
  };
  return { ...kernel, addresses, view, store };
}

/** a b. */
export function multiply(a: Matrix, b: Matrix): Matrix {
  const space = workspace([a.rows, a.columns], [b.rows, b.columns], [a.rows, b.columns]);
  const [left, right, out] = space.addresses;
  space.store(0, a);
  space.store(1, b);
  const product = space.view(2);
  product.values.fill(0);
  space.call.addRows(left, product.rows, right, roundUpToFour(b.rows), product.columns, 1, out);
  return submatrix(product, [0, a.rows], [0, b.columns]);
}

/** a times the transpose of b. */
export function multiplyTransposed(a: Matrix, b: Matrix): Matrix {
  const space = workspace([a.rows, a.columns], [b.rows, b.columns], [a.rows, b.rows]);
  const [left, right, out] = space.addresses;
  space.store(0, a);
  space.store(1, b);
  const product = space.view(2);
  space.call.dotRows(left, product.rows, right, product.columns, roundUpToFour(a.columns), out);
  return submatrix(product, [0, a.rows], [0, b.rows]);
}

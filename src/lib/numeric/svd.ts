/**
 * The leading part of a singular value decomposition, by block Lanczos iteration on B^T B with full
 * reorthogonalisation. It costs about four passes over B for each vector kept, and none for the rest.
 */
import { type Eigensystem, symmetricEigen } from './eigen.js';
import {
  type Matrix,
  type Workspace,
  addScaled,
  submatrix,
  dot,
  multiply,
  rowOf,
  workspace,
  zeros,
} from './matrix.js';
import { type Random, seededRandom } from './random.js';

const BLOCK = 4;

/** A bound on the error of each singular value, as a share of the largest. */
const ACCURACY = 5e-7;

/** B is nearly (weights transposed) basis. */
export interface TruncatedSvd {
  readonly singularValues: Float64Array;
  /** The right singular vectors, as rows. */
  readonly basis: Matrix;
  /** The left singular vectors times their values, as rows. */
  readonly weights: Matrix;
}

/** What the workspace holds: B, the orthonormal rows V, V B^T, and one block's products with V. */
const [B, V, IMAGES, OVERLAPS] = [0, 1, 2, 3];

interface Iteration {
  readonly space: Workspace;
  readonly random: Random;
  /** Without the padding. */
  readonly columns: number;
}

function rowAddress(space: Workspace, matrix: number, row: number): number {
  return space.addresses[matrix] + 8 * row * space.view(matrix).columns;
}

/** Sets the block of V at `size` to that block of the images times B. */
function pullBack(space: Workspace, images: number, size: number): void {
  const { rows, columns } = space.view(B);
  space.view(V).values.fill(0, size * columns, (size + BLOCK) * columns);
  const [from, to] = [rowAddress(space, IMAGES, images), rowAddress(space, V, size)];
  space.call.addRows(from, BLOCK, space.addresses[B], rows, columns, 1, to);
}

/** Takes from the block of V at `size` its parts along the rows before, and returns a view of their lengths. */
function project(space: Workspace, size: number): Matrix {
  const [next, { columns }] = [rowAddress(space, V, size), space.view(V)];
  space.call.dotRows(next, BLOCK, space.addresses[V], size, columns, space.addresses[OVERLAPS]);
  space.call.addRows(space.addresses[OVERLAPS], BLOCK, space.addresses[V], size, columns, -1, next);
  return { rows: BLOCK, columns: size, values: space.view(OVERLAPS).values };
}

/** Gram-Schmidt within the block at `size`. True if every row was nearly a unit vector of its own already. */
function normaliseBlock({ space, random, columns }: Iteration, size: number): boolean {
  const vectors = space.view(V);
  let settled = true;
  for (let row = size; row < size + BLOCK; row++) {
    const vector = rowOf(vectors, row);
    if (row >= columns) {
      vector.fill(0);
      continue;
    }
    for (let earlier = size; earlier < row; earlier++) {
      const other = rowOf(vectors, earlier);
      addScaled(vector, -dot(vector, other), other);
    }
    const length = Math.sqrt(dot(vector, vector));
    settled &&= length > 0.7;
    // Where the rank has run out, any new direction will do.
    if (length < 1e-100) for (let index = 0; index < columns; index++) vector[index] = random.uniform() - 0.5;
    else for (let index = 0; index < columns; index++) vector[index] /= length;
  }
  return settled;
}

function orthonormalise(iteration: Iteration, size: number): void {
  normaliseBlock(iteration, size);
  for (let pass = 0; pass < 10; pass++) {
    project(iteration.space, size);
    if (normaliseBlock(iteration, size)) return;
  }
  throw new Error('the singular vectors cannot be made orthogonal');
}

/** The fewest values that reach `energy`, or Infinity. */
function rankFor(squares: Float64Array, energy: number): number {
  let [rank, sum] = [0, 0];
  while (sum < energy && rank < squares.length) sum += squares[rank++];
  return sum < energy ? Infinity : rank;
}

/** |B^T B v - s^2 v| bounds the error of s^2. It is the last block's share of v times what that block left over. */
function hasConverged(
  space: Workspace,
  size: number,
  { values, vectors }: Eigensystem,
  rank: number,
): boolean {
  const leftOver = Array.from({ length: BLOCK }, (_, row) => rowOf(space.view(V), size + row));
  const gram = leftOver.map((a) => Float64Array.from(leftOver, (b) => dot(a, b)));
  return values.subarray(0, rank).every((square, index) => {
    const tail = rowOf(vectors, index).subarray(size - BLOCK);
    const residualSquared = tail.reduce((sum, weight, row) => sum + weight * dot(gram[row], tail), 0);
    return residualSquared <= ACCURACY ** 2 * values[0] * Math.max(square, ACCURACY ** 2 * values[0]);
  });
}

function symmetricFrom(lowerRows: readonly Float64Array[], size: number): Matrix {
  const matrix = zeros(size, size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      matrix.values[row * size + column] = matrix.values[column * size + row] = lowerRows[row][column];
    }
  }
  return matrix;
}

function assemble(
  space: Workspace,
  matrix: Matrix,
  { values, vectors }: Eigensystem,
  rank: number,
): TruncatedSvd {
  const kept = submatrix(vectors, [0, rank]);
  const directions = submatrix(space.view(V), [0, values.length], [0, matrix.columns]);
  const images = submatrix(space.view(IMAGES), [0, values.length], [0, matrix.rows]);
  const weights = multiply(kept, images);
  const singularValues = values.slice(0, rank).map((square) => Math.sqrt(Math.max(square, 0)));
  return { singularValues, basis: multiply(kept, directions), weights };
}

/** The fewest vectors that hold `share` of the sum of squares, but at least `leastRank` if there are so many. */
export function truncatedSvd(matrix: Matrix, share: number, leastRank = 1): TruncatedSvd {
  const { rows, columns } = matrix;
  const fullRank = Math.min(rows, columns);
  const room = Math.min(columns, 2 * rows + 32);
  const space = workspace([rows, columns], [room + BLOCK, columns], [room, rows], [BLOCK, room]);
  space.store(B, matrix);
  // Rounding keeps a sum from ever reaching quite all of itself.
  const energy = Math.min(share, 1 - 1e-13) * dot(matrix.values, matrix.values);
  if (!Number.isFinite(energy)) throw new Error('the matrix is not finite');
  const iteration = { space, columns, random: seededRandom(0) };
  const padded = space.view(B);
  const start = space.view(IMAGES).values;
  for (let index = 0; index < BLOCK * padded.rows; index++) start[index] = iteration.random.uniform() - 0.5;
  pullBack(space, 0, 0);

  const gramRows: Float64Array[] = [];
  for (let size = 0, captured = 0, nextTry = leastRank; ;) {
    orthonormalise(iteration, size);
    const [latest, images] = [rowAddress(space, V, size), rowAddress(space, IMAGES, size)];
    space.call.dotRows(latest, BLOCK, space.addresses[B], padded.rows, padded.columns, images);
    pullBack(space, size, (size += BLOCK));
    const overlaps = project(space, size);
    for (let row = 0; row < BLOCK; row++) {
      gramRows.push(rowOf(overlaps, row).slice());
      captured += gramRows.at(-1)![size - BLOCK + row];
    }
    if (size < room && (captured < energy || size < nextTry)) continue;
    const system = symmetricEigen(symmetricFrom(gramRows, Math.min(size, columns)));
    const rank = Math.min(Math.max(rankFor(system.values, energy), leastRank), fullRank);
    if (size >= room || (rank <= size && hasConverged(space, size, system, rank))) {
      return assemble(space, matrix, system, rank);
    }
    nextTry = 1.15 * size;
  }
}

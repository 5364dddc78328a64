/** Covariance matrices of a few dimensions, stored row after row. */
import type { PointSet } from './space.js';

/** Writes the lower factor L of matrix = L Lᵀ, and returns det L; NaN unless the matrix is positive definite. */
export function cholesky(matrix: Float64Array, size: number, factor: Float64Array): number {
  let determinant = 1;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let rest = matrix[row * size + column];
      for (let k = 0; k < column; k++) rest -= factor[row * size + k] * factor[column * size + k];
      if (column < row) factor[row * size + column] = rest / factor[column * size + column];
      else determinant *= factor[row * size + row] = rest > 0 ? Math.sqrt(rest) : NaN;
    }
  }
  return determinant;
}

export function choleskyFactor(matrix: Float64Array, size: number): Float64Array {
  const factor = new Float64Array(size * size);
  cholesky(matrix, size, factor);
  return factor;
}

/** Symmetric and positive definite, by more than rounding. */
export function isCovariance(matrix: Float64Array, size: number): boolean {
  const factor = choleskyFactor(matrix, size);
  const variance = (axis: number): number => matrix[axis * (size + 1)];
  return matrix.every((value, at) => {
    const [row, column] = [Math.floor(at / size), at % size];
    if (row === column) return value < Infinity && factor[at] ** 2 > 1e-14 * value;
    return (
      Math.abs(value - matrix[column * size + row]) <= 1e-6 * Math.sqrt(variance(row) * variance(column))
    );
  });
}

/** Replaces v by L⁻¹v, and returns the square of its length. */
export function whitenVector(factor: Float64Array, size: number, vector: Float64Array): number {
  let square = 0;
  for (let row = 0; row < size; row++) {
    let rest = vector[row];
    for (let k = 0; k < row; k++) rest -= factor[row * size + k] * vector[k];
    rest /= factor[row * size + row];
    vector[row] = rest;
    square += rest * rest;
  }
  return square;
}

/** Replaces v by mean + L v. */
export function colourVector(factor: Float64Array, mean: Float64Array, vector: Float64Array): void {
  const size = mean.length;
  for (let row = size - 1; row >= 0; row--) {
    let sum = mean[row];
    for (let k = 0; k <= row; k++) sum += factor[row * size + k] * vector[k];
    vector[row] = sum;
  }
}

export function diagonalMatrix(diagonal: readonly number[]): Float64Array {
  const size = diagonal.length;
  return new Float64Array(size * size).map((_, at) => (at % (size + 1) === 0 ? diagonal[at % size] : 0));
}

export function nestedMatrix(matrix: Float64Array, size: number): number[][] {
  return Array.from({ length: size }, (_, row) => Array.from(matrix.subarray(row * size, (row + 1) * size)));
}

/** The covariance is the unbiased one. */
export function meanAndCovariance(
  points: PointSet,
  size: number,
): { mean: Float64Array; covariance: Float64Array } {
  const count = points.length / size;
  const mean = new Float64Array(size);
  for (let at = 0; at < points.length; at++) mean[at % size] += points[at] / count;
  const covariance = new Float64Array(size * size).map((_, at) => {
    const [row, column] = [Math.floor(at / size), at % size];
    let sum = 0;
    for (let start = 0; start < points.length; start += size)
      sum += (points[start + row] - mean[row]) * (points[start + column] - mean[column]);
    return sum / (count - 1);
  });
  return { mean, covariance };
}

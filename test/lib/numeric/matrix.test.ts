import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { symmetricEigen } from '../../../src/lib/numeric/eigen.js';
import {
  dot,
  multiply,
  multiplyTransposed,
  rowOf,
  transposed,
  zeros,
} from '../../../src/lib/numeric/matrix.js';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { truncatedSvd } from '../../../src/lib/numeric/svd.js';

function filled(rows, columns, valueAt) {
  const matrix = zeros(rows, columns);
  return { ...matrix, values: matrix.values.map((_, at) => valueAt(Math.floor(at / columns), at % columns)) };
}

function plainProduct(a, b) {
  const columns = transposed(b);
  return filled(a.rows, b.columns, (row, column) => dot(rowOf(a, row), rowOf(columns, column)));
}

function distance(a, b) {
  expect([a.rows, a.columns]).toEqual([b.rows, b.columns]);
  return a.values.reduce((worst, value, at) => Math.max(worst, Math.abs(value - b.values[at])), 0);
}

const identity = (size) => filled(size, size, (row, column) => Number(row === column));

/** Rows of the discrete sine transform, which are orthonormal. */
function sines(rows, columns) {
  const step = Math.PI / (columns + 1);
  return filled(rows, columns, (k, n) => Math.sqrt(2 / (columns + 1)) * Math.sin(step * (k + 1) * (n + 1)));
}

function withSingularValues(rows, columns, values) {
  const left = transposed(sines(values.length, rows));
  const scaled = { ...left, values: left.values.map((value, at) => value * values[at % values.length]) };
  return plainProduct(scaled, sines(values.length, columns));
}

const size = fc.integer({ min: 1, max: 23 });
const check = (property) => fc.assert(property, { seed: 1, numRuns: 60 });

it('multiplies as plain loops do, at any size', () => {
  const random = seededRandom(1);
  check(
    fc.property(size, size, size, (m, k, n) => {
      const [a, b] = [filled(m, k, random.normal), filled(k, n, random.normal)];
      expect(distance(multiply(a, b), plainProduct(a, b))).toBeLessThan(1e-13);
      expect(distance(multiplyTransposed(a, transposed(b)), plainProduct(a, b))).toBeLessThan(1e-13);
    }),
  );
});

describe('symmetricEigen', () => {
  it('finds the modes of a string', () => {
    const { values } = symmetricEigen(
      filled(40, 40, (i, j) => (i === j ? 2 : Math.abs(i - j) === 1 ? -1 : 0)),
    );
    values.forEach((value, k) => expect(value).toBeCloseTo(2 + 2 * Math.cos(((k + 1) * Math.PI) / 41), 13));
  });

  it('diagonalises any symmetric matrix, even of low rank', () => {
    const random = seededRandom(2);
    check(
      fc.property(size, size, (n, rank) => {
        const factor = filled(n, rank, random.normal);
        const matrix = plainProduct(factor, transposed(factor));
        const { values, vectors } = symmetricEigen(matrix);
        const diagonal = filled(n, n, (i, j) => (i === j ? values[i] : 0));
        expect(distance(plainProduct(vectors, transposed(vectors)), identity(n))).toBeLessThan(1e-13);
        expect(
          distance(plainProduct(plainProduct(vectors, matrix), transposed(vectors)), diagonal),
        ).toBeLessThan(1e-12);
      }),
    );
  });
});

describe('truncatedSvd', () => {
  it.each([
    ['falling in pairs', (k) => 0.6 ** Math.floor(k / 2), 0.9999],
    ['falling slowly', (k) => 1 / (k + 1), 0.95],
    ['nearly level', (k) => 1 - k / 500, 0.3],
  ])('keeps the fewest values that hold the share, when they are %s', (_, valueAt, share) => {
    const values = Array.from({ length: 70 }, (_, k) => valueAt(k));
    const { singularValues } = truncatedSvd(withSingularValues(90, 130, values), share);
    const held = (count) => values.slice(0, count).reduce((sum, value) => sum + value ** 2, 0);
    expect(held(singularValues.length)).toBeGreaterThanOrEqual(share * held(70));
    expect(held(singularValues.length - 1)).toBeLessThan(share * held(70));
    singularValues.forEach((value, k) => expect(Math.abs(value - values[k])).toBeLessThan(1e-6));
  });

  it('gives a whole matrix back from an orthonormal basis, whatever its shape and rank', () => {
    const random = seededRandom(3);
    check(
      fc.property(size, size, fc.nat(23), (m, n, rank) => {
        const matrix = plainProduct(filled(m, rank, random.normal), filled(rank, n, random.normal));
        const { basis, weights } = truncatedSvd(matrix, 1, 6);
        expect(basis.rows).toBe(Math.min(Math.max(rank, 6), m, n));
        expect(distance(plainProduct(basis, transposed(basis)), identity(basis.rows))).toBeLessThan(1e-12);
        expect(distance(plainProduct(transposed(weights), basis), matrix)).toBeLessThan(1e-6);
      }),
    );
  });
});

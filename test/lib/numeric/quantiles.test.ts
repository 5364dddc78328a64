import { expect, test } from 'vitest';
import { gridInterpolator } from '../../../src/lib/numeric/interpolation.js';
import { medianInPlace, quantileOfSorted, upperMedian } from '../../../src/lib/numeric/quantiles.js';

test('selection and sorting give the same median', () => {
  for (let length = 1; length < 40; length++) {
    const values = Float64Array.from({ length }, (_, index) => (index * index * 7 + length) % 13);
    expect(medianInPlace(values.slice())).toBe(quantileOfSorted(values.toSorted(), 0.5));
  }
  expect(quantileOfSorted(Float64Array.of(1, 2, 4), 0.75)).toBe(3);
  expect(upperMedian(Float64Array.of(4, 1, 3, 2))).toBe(3);
});

test('a bilinear function is interpolated exactly, and is level beyond the grid', () => {
  const [xs, ys] = [
    [0, 1, 4],
    [-2, 6],
  ];
  const exact = (x, y) => 1 + 2 * x - y + x * y;
  const knots = [xs, ys, [5]].map((along) => Float64Array.from(along));
  const at = gridInterpolator(knots, Float64Array.from(xs.flatMap((x) => ys.map((y) => exact(x, y)))));
  expect(at([2.5, 1, 5])).toBeCloseTo(exact(2.5, 1), 12);
  expect(at([-3, 9, 0])).toBe(exact(0, 6));
});

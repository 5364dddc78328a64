import { Failure } from '../errors.js';
import { distinctValues } from '../inference/grid.js';
import { countBelow } from '../numeric/arrays.js';
import type { PointFunction } from '../quantities/expression.js';

/** Linear in each coordinate between the rows of a full grid, which may come in any order; 0 beyond it. */
export function griddedFunction(
  axes: readonly number[],
  columns: readonly Float64Array[],
  values: Float64Array,
): PointFunction {
  const knots = columns.map(distinctValues);
  const cellOf = (axis: number, x: number): number =>
    Math.max(0, Math.min(countBelow(knots[axis], x) - 1, knots[axis].length - 2));
  const strides = knots.map((_, axis) =>
    knots.slice(axis + 1).reduce((product, { length }) => product * length, 1),
  );
  const grid = new Float64Array(values.length).fill(NaN);
  values.forEach((value, row) => {
    grid[columns.reduce((at, column, axis) => at + strides[axis] * countBelow(knots[axis], column[row]), 0)] =
      value;
  });
  if (
    strides[0] * knots[0].length !== values.length ||
    grid.includes(NaN) ||
    knots.some(({ length }) => length < 2)
  )
    throw new Failure(
      'the rows are not a full grid of the fitted parameters; give each combination of values once',
    );
  const shares = new Float64Array(axes.length);
  return (point) => {
    let start = 0;
    for (let axis = 0; axis < axes.length; axis++) {
      const [x, along] = [point[axes[axis]], knots[axis]];
      if (x < along[0] || x > along[along.length - 1]) return 0;
      const cell = cellOf(axis, x);
      shares[axis] = (x - along[cell]) / (along[cell + 1] - along[cell]);
      start += cell * strides[axis];
    }
    let sum = 0;
    for (let corner = 0; corner < 1 << axes.length; corner++) {
      let [at, weight] = [start, 1];
      for (let axis = 0; axis < axes.length; axis++) {
        const isUpper = (corner >> axis) & 1;
        at += isUpper * strides[axis];
        weight *= isUpper ? shares[axis] : 1 - shares[axis];
      }
      sum += weight * grid[at];
    }
    return sum;
  };
}

import { Failure } from '../errors.js';
import { distinctValues } from '../inference/grid.js';
import { countBelow } from '../numeric/arrays.js';
import { gridInterpolator } from '../numeric/interpolation.js';
import type { PointFunction } from '../quantities/expression.js';

/** Linear in each coordinate between the rows of a full grid, which may come in any order; 0 beyond it. */
export function griddedFunction(
  axes: readonly number[],
  columns: readonly Float64Array[],
  values: Float64Array,
): PointFunction {
  const knots = columns.map(distinctValues);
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
  const interpolate = gridInterpolator(knots, grid);
  const chosen = new Float64Array(axes.length);
  return (point) => {
    for (let axis = 0; axis < axes.length; axis++) {
      const x = (chosen[axis] = point[axes[axis]]);
      if (x < knots[axis][0] || x > knots[axis][knots[axis].length - 1]) return 0;
    }
    return interpolate(chosen);
  };
}

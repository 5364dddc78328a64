import { countBelow } from './arrays.js';

/**
 * Linear along each axis between the knots of a grid, and level beyond the outermost. The knots rise, and in
 * `values` the last axis varies fastest.
 */
export function gridInterpolator(
  knots: readonly Float64Array[],
  values: Float64Array,
): (point: ArrayLike<number>) => number {
  const strides = knots.map((_, axis) =>
    knots.slice(axis + 1).reduce((product, { length }) => product * length, 1),
  );
  const shares = new Float64Array(knots.length);
  return (point) => {
    let start = 0;
    for (let axis = 0; axis < knots.length; axis++) {
      const along = knots[axis];
      const cell = Math.max(0, Math.min(countBelow(along, point[axis]) - 1, along.length - 2));
      const share = along.length > 1 ? (point[axis] - along[cell]) / (along[cell + 1] - along[cell]) : 0;
      shares[axis] = Math.max(0, Math.min(share, 1));
      start += cell * strides[axis];
    }
    let sum = 0;
    for (let corner = 0; corner < 1 << knots.length; corner++) {
      let [at, weight] = [start, 1];
      for (let axis = 0; axis < knots.length; axis++) {
        const isUpper = (corner >> axis) & 1;
        at += isUpper * strides[axis];
        weight *= isUpper ? shares[axis] : 1 - shares[axis];
      }
      if (weight !== 0) sum += weight * values[at];
    }
    return sum;
  };
}

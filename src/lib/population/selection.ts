/** Selection functions, and the part of a mixture that they let through. */
import { Failure } from '../errors.js';
import { distinctValues } from '../inference/grid.js';
import { countBelow } from '../inference/gridded-density.js';
import type { PointFunction } from '../tables/expression.js';
import { type Component, eachNode, mappedDensity } from './mixture.js';
import { type Points, type Space, jacobians, mapPoints } from './space.js';
import { quasiNormalPoints } from './variates.js';

export interface FoundInjections {
  readonly points: Points;
  /** One over the density that each was drawn from, times any weight of its own. */
  readonly weights: Float64Array;
  /** How many were made, found or not. */
  readonly total: number;
}

/** The chance of detection at a point, or the injections that stand for it. */
export type Selection = PointFunction | FoundInjections;

export interface Estimate {
  value: number;
  /** The Monte Carlo error of injections; 0 for a function. */
  error: number;
}

/**
 * Gives ∫ density × selection × factor for a mixture. A function is averaged over about `nodeCount` quasi-random
 * points, shared among the components by weight.
 */
export function selectionIntegrator(
  space: Space,
  selection: Selection,
  nodeCount: number,
  factor: PointFunction = () => 1,
): (components: readonly Component[]) => Estimate {
  const size = space.bounds.length;
  if (typeof selection === 'function') {
    const nodeSets: Points[] = [];
    return (components) => {
      let value = 0;
      for (const component of components) {
        const power = Math.max(6, Math.ceil(Math.log2(nodeCount * component.weight)));
        const share = component.weight / 2 ** power;
        eachNode(space, component, (nodeSets[power] ??= quasiNormalPoints(2 ** power, size)), (point) => {
          // Where the factor is 0, as at a negative redshift, the selection need not be defined.
          const scale = factor(point);
          if (scale > 0) value += share * scale * selection(point);
        });
      }
      return { value, error: 0 };
    };
  }
  const { points, total } = selection;
  const mapped = mapPoints(space, points);
  const weights = jacobians(space, mapped).map(
    (jacobian, index) =>
      jacobian * selection.weights[index] * factor(points.subarray(index * size, (index + 1) * size)),
  );
  return (components) => {
    const densities = mappedDensity(components, mapped);
    let [sum, squares] = [0, 0];
    for (let index = 0; index < densities.length; index++) {
      const term = densities[index] * weights[index];
      sum += term;
      squares += term * term;
    }
    // Farr, arXiv:1904.10879.
    return { value: sum / total, error: Math.sqrt(Math.max(0, squares - (sum * sum) / total)) / total };
  };
}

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

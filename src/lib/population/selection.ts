/** Selection functions, and the part of a mixture that they let through. */
import { Failure } from '../errors.js';
import type { PointFunction } from '../quantities/expression.js';
import { type Component, forEachNode, mappedDensity } from './mixture.js';
import { type PointSet, type Space, jacobians, mapPoints } from './space.js';
import { quasiNormalPoints } from './variates.js';

export interface FoundInjections {
  readonly points: PointSet;
  /** One over the density that each was drawn from, times any weight of its own. */
  readonly weights: Float64Array;
  /** How many were made, found or not. */
  readonly total: number;
  /** The time that they cover, if their file says. */
  readonly livetimeS?: number;
}

/** The chance of detection at a point, or the injections that stand for it. */
export type SelectionModel = PointFunction | FoundInjections;

export interface Estimate {
  value: number;
  /** The Monte Carlo error of injections; 0 for a function. */
  error: number;
}

/** How many injections of equal weight would give the same error (Farr, arXiv:1904.10879). */
export const effectiveInjections = ({ value, error }: Estimate): number => (value / error) ** 2;

/** `slack` allows for the error of whatever the sum over injections was divided by. */
export function checkDetectableFraction({ value, error }: Estimate, slack = 0.02): void {
  if (value > 1 + slack + 3 * error)
    throw new Failure(
      `the injections give a detectable fraction of ${value.toPrecision(3)}, above 1; check their number, their weights, and that their density covers only the population's parameters`,
    );
}

/**
 * Gives ∫ density × selection × factor for a mixture. A function is averaged over about `nodeCount` quasi-random
 * points, shared among the components by weight.
 */
export function selectionIntegrator(
  space: Space,
  selection: SelectionModel,
  nodeCount: number,
  factor: PointFunction = () => 1,
): (components: readonly Component[]) => Estimate {
  const size = space.bounds.length;
  if (typeof selection === 'function') {
    const nodeSets: PointSet[] = [];
    return (components) => {
      let value = 0;
      for (const component of components) {
        const power = Math.max(6, Math.ceil(Math.log2(nodeCount * component.weight)));
        const share = component.weight / 2 ** power;
        forEachNode(space, component, (nodeSets[power] ??= quasiNormalPoints(2 ** power, size)), (point) => {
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

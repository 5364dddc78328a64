/** Gaussian mixtures, and sets of them drawn from a posterior. */
import type { Random } from '../numeric/random.js';
import { cholesky, colourVector, choleskyFactor, meanAndCovariance, whitenVector } from './covariance.js';
import { type PointSet, type Space, mapPoints, unmapPoint } from './space.js';
import { chooseIndex, normalVector, quasiNormalPoints } from './variates.js';

/** In the mapped coordinates of its space. */
export interface Gaussian {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
}

export interface Component extends Gaussian {
  readonly weight: number;
}

export interface Mixture {
  /** The weights sum to 1. */
  readonly components: readonly Component[];
  /** How many samples or events it was fitted to. */
  readonly pointCount: number;
  /** The Dirichlet process's α. */
  readonly concentration: number;
  /** The fraction of the population that can be detected. */
  readonly alphaFactor: number;
}

/** The posterior draws of one density. */
export interface Draws {
  readonly label?: string;
  readonly space: Space;
  readonly mixtures: readonly Mixture[];
  /** For a population: true if it is a rate per comoving volume, false if it counts sources. */
  readonly includesDvdz?: boolean;
}

export function normaliseWeights(components: readonly Component[]): Component[] {
  const total = components.reduce((sum, { weight }) => sum + weight, 0);
  return components
    .map((each) => ({ ...each, weight: each.weight / total }))
    .filter(({ weight }) => weight > 0);
}

/** A term this far below the largest, in ln, does not change a double. */
const NEGLIGIBLE = 40;

/** The density at mapped points, in their coordinates. */
export function mappedDensity(components: readonly Component[], mapped: PointSet): Float64Array {
  const size = components[0].mean.length;
  const count = mapped.length / size;
  const densities = new Float64Array(count);
  const largest = new Float64Array(count).fill(-745);
  const factor = new Float64Array(size * size);
  const offset = new Float64Array(size);
  const reciprocals = new Float64Array(size);
  for (const { weight, mean, covariance } of components) {
    const lnPeak = Math.log(weight / cholesky(covariance, size, factor)) - (size / 2) * Math.log(2 * Math.PI);
    for (let axis = 0; axis < size; axis++) reciprocals[axis] = 1 / factor[axis * (size + 1)];
    nextPoint: for (let point = 0; point < count; point++) {
      const floor = largest[point] - NEGLIGIBLE;
      let lnTerm = lnPeak;
      // The steps of `whitenVector`, left as soon as the term is out of reach.
      for (let axis = 0; axis < size; axis++) {
        let rest = mapped[point * size + axis] - mean[axis];
        for (let k = 0; k < axis; k++) rest -= factor[axis * size + k] * offset[k];
        offset[axis] = rest *= reciprocals[axis];
        lnTerm -= 0.5 * rest * rest;
        if (!(lnTerm > floor)) continue nextPoint;
      }
      densities[point] += Math.exp(lnTerm);
      if (lnTerm > largest[point]) largest[point] = lnTerm;
    }
  }
  return densities;
}

/** The gradient of `mappedDensity`, laid out as the points are. */
export function mappedGradient(components: readonly Component[], mapped: PointSet): PointSet {
  const size = components[0].mean.length;
  const gradients = new Float64Array(mapped.length);
  const pull = new Float64Array(size);
  for (const component of components) {
    const factor = choleskyFactor(component.covariance, size);
    mappedDensity([component], mapped).forEach((density, point) => {
      if (density === 0) return;
      // Σ⁻¹(μ - y), by a forward and a backward substitution.
      for (let axis = 0; axis < size; axis++) pull[axis] = component.mean[axis] - mapped[point * size + axis];
      whitenVector(factor, size, pull);
      for (let axis = size - 1; axis >= 0; axis--) {
        for (let k = axis + 1; k < size; k++) pull[axis] -= factor[k * size + axis] * pull[k];
        pull[axis] /= factor[axis * size + axis];
        gradients[point * size + axis] += density * pull[axis];
      }
    });
  }
  return gradients;
}

/** The density of these axes alone, in this order. */
export function marginalise(draws: Draws, axes: readonly number[]): Draws {
  const { names, bounds, probit } = draws.space;
  const project = ({ weight, mean, covariance }: Component): Component => ({
    weight,
    mean: Float64Array.from(axes, (axis) => mean[axis]),
    covariance: Float64Array.from(
      axes.flatMap((row) => axes.map((axis) => covariance[row * names.length + axis])),
    ),
  });
  return {
    ...draws,
    space: { names: axes.map((axis) => names[axis]), bounds: axes.map((axis) => bounds[axis]), probit },
    mixtures: draws.mixtures.map((mixture) => ({ ...mixture, components: mixture.components.map(project) })),
  };
}

/** Gives a point of a draw chosen at random: a sample of the mean density. */
export function samplerOf({ space, mixtures }: Draws, random: Random): () => Float64Array {
  const weights = mixtures.map(({ components }) => components.map(({ weight }) => weight));
  const factors = mixtures.map(({ components }) =>
    components.map(({ mean, covariance }) => choleskyFactor(covariance, mean.length)),
  );
  return () => {
    const draw = random.integer(mixtures.length);
    const index = chooseIndex(random, weights[draw]);
    const point = normalVector(random, mixtures[draw].components[index].mean, factors[draw][index]);
    unmapPoint(space, point);
    return point;
  };
}

/** Calls `visit` with each of the standard normal `nodes`, as a point of the Gaussian in the parameters. */
export function forEachNode(
  space: Space,
  gaussian: Gaussian,
  nodes: PointSet,
  visit: (point: Float64Array) => void,
): void {
  const size = gaussian.mean.length;
  const factor = choleskyFactor(gaussian.covariance, size);
  const point = new Float64Array(size);
  for (let start = 0; start < nodes.length; start += size) {
    for (let axis = 0; axis < size; axis++) point[axis] = nodes[start + axis];
    colourVector(factor, gaussian.mean, point);
    unmapPoint(space, point);
    visit(point);
  }
}

/**
 * Gives the Gaussian of mapped coordinates with the moments of one of the parameters, cut to the bounds;
 * undefined if hardly any of it lies within them.
 */
export function gaussianMapper(space: Space): (gaussian: Gaussian) => Gaussian | undefined {
  if (!space.probit) return (gaussian) => gaussian;
  const { bounds } = space;
  const nodes = quasiNormalPoints(8192, bounds.length);
  return (gaussian) => {
    const inside: number[] = [];
    forEachNode({ ...space, probit: false }, gaussian, nodes, (point) => {
      if (bounds.every(([low, high], axis) => point[axis] > low && point[axis] < high)) inside.push(...point);
    });
    if (inside.length < nodes.length / 100) return undefined;
    return meanAndCovariance(mapPoints(space, Float64Array.from(inside)), bounds.length);
  };
}

/** Components drawn from the prior of a population. Sums over them stand for integrals over that prior. */
import { gammaVariate } from '../numeric/gamma-variate.js';
import type { Random } from '../numeric/random.js';
import type { PointFunction } from '../quantities/expression.js';
import { diagonalMatrix } from './covariance.js';
import type { Gaussian } from './mixture.js';
import type { PopulationPrior } from './priors.js';
import { type SelectionModel, selectionIntegrator } from './selection.js';
import { type Space, mapPoints } from './space.js';
import { inverseWishart } from './variates.js';

export interface Trial extends Gaussian {
  /** The mean of selection × exposure; 0 if that is not known well enough to divide by. */
  readonly detected: number;
  /** The variance of its logarithm: one over the effective number of injections. */
  readonly noise: number;
  /** The mean of the exposure alone. */
  readonly exposed: number;
}

/** A detectable fraction that rests on fewer effective injections than this is mostly noise. */
const LEAST_INJECTIONS = 4;

function drawGaussian(random: Random, space: Space, { sigma, a }: PopulationPrior): Gaussian {
  const size = sigma.length;
  const centre = Float64Array.from(
    space.bounds,
    ([low, high]) => low + (high - low) * (random.uniform() || 0.5),
  );
  // The correlations are those of this matrix.
  const shape = inverseWishart(random, size + 2, diagonalMatrix(sigma.map(() => 1)), size);
  const scales = sigma.map(
    (width, axis) => width * Math.sqrt((a + 1) / gammaVariate(random, a) / shape[axis * (size + 1)]),
  );
  return {
    mean: mapPoints(space, centre),
    covariance: shape.map((value, at) => value * (scales[Math.floor(at / size)] * scales[at % size])),
  };
}

/** `exposure` is the volume-time at a point, for a population that is a rate per comoving volume. */
export function trialMaker(
  random: Random,
  space: Space,
  prior: PopulationPrior,
  selection?: SelectionModel,
  exposure?: PointFunction,
): () => Trial {
  const nodeCount = 256 * Math.min(4, space.bounds.length);
  const detect = selection && selectionIntegrator(space, selection, nodeCount, exposure);
  const expose = exposure && selectionIntegrator(space, exposure, 64);
  return () => {
    const { mean, covariance } = drawGaussian(random, space, prior);
    const alone = [{ mean, covariance, weight: 1 }];
    const exposed = expose?.(alone).value ?? 1;
    const { value, error } = detect?.(alone) ?? { value: exposed, error: 0 };
    const noise = (error / value) ** 2;
    return { mean, covariance, exposed, noise, detected: noise <= 1 / LEAST_INJECTIONS ? value : 0 };
  };
}

/** Leaves out those far less detectable than the best: one event in such a trial would imply a vast unseen population. */
export function detectableTrials(trials: readonly Trial[], leastShare: number): Trial[] {
  const best = trials.reduce((most, { detected }) => Math.max(most, detected), 0);
  return trials.filter(({ detected }) => detected > 0 && detected >= leastShare * best);
}

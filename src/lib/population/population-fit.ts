/** A population's mixture drawn from the mixtures of its events (Rinaldi and Del Pozzo, arXiv:2109.05960). */
import { Failure } from '../errors.js';
import { effectiveCount } from '../inference/weights.js';
import { sumOf } from '../numeric/arrays.js';
import { upperMedian } from '../numeric/quantiles.js';
import type { Random } from '../numeric/random.js';
import { cholesky, whitenVector } from './covariance.js';
import { type ClusterModel, type DirichletSettings, partition } from './dirichlet-process.js';
import { type Component, type Draws, type Gaussian, type Mixture, normaliseWeights } from './mixture.js';
import { type Space, probitScale } from './space.js';
import type { Trial } from './trials.js';
import { chooseIndex, shuffledIndices } from './variates.js';

export interface PopulationProblem extends DirichletSettings {
  readonly space: Space;
  readonly events: readonly Draws[];
  readonly trials: readonly Trial[];
  /** How many of the trials each draw uses. */
  readonly trialsPerDraw: number;
}

export interface PopulationDraw {
  mixture: Mixture;
  /** The effective number of trials that fit an event, for the median event. */
  resolution: number;
  /** The effective number of injections behind the detectable fraction, for each event. */
  injectionsEach: number;
}

/** Gaussians that are over ten standard deviations apart do not overlap. */
const APART = 100;

/**
 * ∫ trial(x) event(x) dx over the parameters, for each packed trial, up to a constant. In mapped coordinates that is an
 * overlap of Gaussians times dy/dx ∝ exp(y²/2σ²), whose exponent is averaged over their product.
 */
export function overlaps(space: Space, trials: Float64Array, event: readonly Component[]): Float64Array {
  const size = space.bounds.length;
  const stride = size + size * size;
  const mappedAxes = space.probit ? size : 0;
  const curvatures = Float64Array.from(space.bounds, (range) => probitScale(range) ** -2);
  const sum = new Float64Array(size * size);
  const factor = new Float64Array(size * size);
  const offset = new Float64Array(size);
  const column = new Float64Array(size);
  const totals = new Float64Array(trials.length / stride);

  function addComponent({ weight, mean, covariance }: Component): void {
    nextTrial: for (let index = 0; index < totals.length; index++) {
      const meanAt = index * stride;
      const covarianceAt = meanAt + size;
      for (let axis = 0, at = 0; axis < size; axis++, at += size + 1) {
        const gap = (offset[axis] = mean[axis] - trials[meanAt + axis]);
        if (gap * gap > APART * (trials[covarianceAt + at] + covariance[at])) continue nextTrial;
      }
      for (let at = 0; at < sum.length; at++) sum[at] = trials[covarianceAt + at] + covariance[at];
      const determinant = cholesky(sum, size, factor);
      let exponent = -whitenVector(factor, size, offset);
      if (exponent < -APART) continue;
      for (let axis = 0; axis < mappedAxes; axis++) {
        for (let k = 0; k < size; k++) column[k] = trials[covarianceAt + axis * size + k];
        const variance = column[axis] - whitenVector(factor, size, column);
        let centre = trials[meanAt + axis];
        for (let k = 0; k < size; k++) centre += column[k] * offset[k];
        exponent += (centre * centre + variance) * curvatures[axis];
      }
      totals[index] += (weight * Math.exp(exponent / 2)) / determinant;
    }
  }

  event.forEach(addComponent);
  return totals;
}

/** Each mean and then its covariance, side by side in memory. */
export function packGaussians(gaussians: readonly Gaussian[]): Float64Array {
  const size = gaussians[0].mean.length;
  const packed = new Float64Array(gaussians.length * (size + size * size));
  gaussians.forEach(({ mean, covariance }, index) => {
    packed.set(mean, index * (size + size * size));
    packed.set(covariance, index * (size + size * size) + size);
  });
  return packed;
}

/** A cluster is its posterior over the trials. */
function trialModel(likelihoods: readonly Float64Array[]): ClusterModel<Float64Array> {
  const { length } = likelihoods[0];
  function predict(posterior: Float64Array, event: number): number {
    const likelihood = likelihoods[event];
    let sum = 0;
    for (let index = 0; index < length; index++) sum += posterior[index] * likelihood[index];
    return sum;
  }
  return {
    empty: () => new Float64Array(length).fill(1 / length),
    predict,
    add(posterior, event) {
      const evidence = predict(posterior, event);
      for (let index = 0; index < length; index++) posterior[index] *= likelihoods[event][index] / evidence;
    },
  };
}

export function drawPopulation(random: Random, problem: PopulationProblem): PopulationDraw {
  const { space, events, trialsPerDraw } = problem;
  const trials = Array.from(
    shuffledIndices(random, problem.trials.length, trialsPerDraw),
    (at) => problem.trials[at],
  );
  const packed = packGaussians(trials);
  const detected = Float64Array.from(trials, (trial) => trial.detected);
  const likelihoods = events.map(({ label, mixtures }, event) => {
    const likelihood = overlaps(space, packed, mixtures[random.integer(mixtures.length)].components);
    let best = 0;
    for (let index = 0; index < likelihood.length; index++)
      best = Math.max(best, (likelihood[index] /= detected[index]));
    for (let index = 0; index < likelihood.length; index++) likelihood[index] /= best;
    if (best > 0 && best < Infinity) return likelihood;
    throw new Failure(
      `no detectable trial component is near the event ${label ?? event}; check the selection and the bounds, or raise --mc-draws or --std`,
    );
  });
  const found = partition(random, trialModel(likelihoods), shuffledIndices(random, events.length), problem);
  const chosen = found.clusters.map((posterior) => trials[chooseIndex(random, posterior)]);
  // The process describes detected events, so its weights are drawn from their counts and only then corrected.
  const weights = chosen.map((trial, index) => found.weights[index] / trial.detected);
  const meanOf = (part: 'detected' | 'exposed'): number =>
    chosen.reduce((sum, trial, index) => sum + weights[index] * trial[part], 0);
  const components = chosen.map(({ mean, covariance }, index) => ({
    mean,
    covariance,
    weight: weights[index],
  }));
  const total = sumOf(found.weights);
  const noise = chosen.reduce(
    (sum, trial, index) => sum + trial.noise * (found.weights[index] / total) ** 2,
    0,
  );
  return {
    mixture: {
      components: normaliseWeights(components),
      pointCount: events.length,
      concentration: found.concentration,
      alphaFactor: meanOf('detected') / meanOf('exposed'),
    },
    injectionsEach: 1 / noise / events.length,
    resolution: upperMedian(Float64Array.from(likelihoods, effectiveCount)),
  };
}

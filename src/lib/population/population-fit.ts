/** A population's mixture drawn from the mixtures of its events (Rinaldi and Del Pozzo, arXiv:2109.05960). */
import { Failure } from '../errors.js';
import type { Random } from '../numeric/random.js';
import { cholesky, whiten } from './covariance.js';
import { type ClusterModel, type ProcessSettings, partition } from './dirichlet-process.js';
import { type Component, type Draws, type Mixture, normaliseWeights } from './mixture.js';
import { effectiveCount } from './sample-fit.js';
import { type Space, probitScale } from './space.js';
import type { Trial } from './trials.js';
import { chooseIndex, shuffledIndices } from './variates.js';

export interface PopulationProblem extends ProcessSettings {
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
}

/** Gaussians that are over ten standard deviations apart on some axis do not overlap. */
const APART = 100;

/**
 * ∫ trial(x) event(x) dx over the parameters, for each trial, up to a constant. In mapped coordinates that is an
 * overlap of Gaussians times dy/dx ∝ exp(y²/2σ²), whose exponent is averaged over their product.
 */
export function overlaps(space: Space, trials: readonly Trial[], event: readonly Component[]): Float64Array {
  const size = space.bounds.length;
  const curvatures = Float64Array.from(space.bounds, (range) => probitScale(range) ** -2);
  const [sum, factor] = [new Float64Array(size * size), new Float64Array(size * size)];
  const [offset, column] = [new Float64Array(size), new Float64Array(size)];
  const totals = new Float64Array(trials.length);
  for (const { weight, mean: eventMean, covariance: eventCovariance } of event) {
    nextTrial: for (let index = 0; index < trials.length; index++) {
      const { mean, covariance } = trials[index];
      for (let axis = 0, at = 0; axis < size; axis++, at += size + 1) {
        const gap = (offset[axis] = eventMean[axis] - mean[axis]);
        if (gap * gap > APART * (covariance[at] + eventCovariance[at])) continue nextTrial;
      }
      for (let at = 0; at < sum.length; at++) sum[at] = covariance[at] + eventCovariance[at];
      const determinant = cholesky(sum, size, factor);
      let exponent = -whiten(factor, size, offset);
      for (let axis = 0; space.probit && axis < size; axis++) {
        for (let k = 0; k < size; k++) column[k] = covariance[axis * size + k];
        const variance = covariance[axis * (size + 1)] - whiten(factor, size, column);
        let centre = mean[axis];
        for (let k = 0; k < size; k++) centre += column[k] * offset[k];
        exponent += (centre * centre + variance) * curvatures[axis];
      }
      totals[index] += (weight * Math.exp(exponent / 2)) / determinant;
    }
  }
  return totals;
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
  const trials = Array.from(shuffledIndices(random, problem.trials.length, trialsPerDraw), (at) => problem.trials[at]);
  const likelihoods = events.map(({ label, mixtures }, event) => {
    const { components } = mixtures[random.integer(mixtures.length)];
    const likelihood = overlaps(space, trials, components).map((value, index) => value / trials[index].detected);
    const best = likelihood.reduce((most, value) => Math.max(most, value), 0);
    if (best > 0 && best < Infinity) return likelihood.map((value) => value / best);
    throw new Failure(
      `no detectable trial component is near the event ${label ?? event}; check the selection and the bounds, or raise --mc-draws or --std`,
    );
  });
  const found = partition(random, trialModel(likelihoods), shuffledIndices(random, events.length), problem);
  const chosen = found.clusters.map((posterior) => trials[chooseIndex(random, posterior)]);
  // The process describes detected events, so its weights are drawn from their counts and only then corrected.
  const weights = chosen.map(({ detected }, index) => found.weights[index] / detected);
  const meanOf = (part: 'detected' | 'exposed'): number =>
    chosen.reduce((sum, trial, index) => sum + weights[index] * trial[part], 0);
  const components = chosen.map(({ mean, covariance }, index) => ({ mean, covariance, weight: weights[index] }));
  return {
    mixture: {
      components: normaliseWeights(components),
      pointCount: events.length,
      concentration: found.concentration,
      alphaFactor: meanOf('detected') / meanOf('exposed'),
    },
    resolution: Float64Array.from(likelihoods, effectiveCount).sort()[events.length >> 1],
  };
}

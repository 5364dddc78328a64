/** Rejection sampling with an adaptively estimated upper bound. */
import { Failure } from '../errors.js';
import { checkLimit } from '../limits.js';
import { atEachPoint } from '../numeric/arrays.js';
import type { Random } from '../numeric/random.js';
import type { PointFunction } from '../quantities/expression.js';
import { medianOverMean } from './bands.js';
import { type Draws, samplerOf } from './mixture.js';
import type { PointSet, Space } from './space.js';

const BATCH = 4096;
const LEAST_PROPOSALS = 16 * BATCH;
/** Past this many proposals for each sample kept, the job would never end. */
const MOST_PROPOSALS_EACH = 1e5;

/**
 * Samples of proposal × weight. When a weight tops the ceiling, the ceiling is raised and the samples so far are
 * thinned by the ratio, which leaves them as if it had always been so high. Yields the number kept after each batch.
 */
function* rejectionSamples(
  random: Random,
  size: number,
  count: number,
  propose: () => Float64Array,
  weigh: (points: PointSet) => Float64Array,
): Generator<number, PointSet> {
  const samples = new Float64Array(count * size);
  const batch = new Float64Array(BATCH * size);
  let [kept, ceiling] = [0, 0];
  for (let proposals = 0; kept < count || proposals < LEAST_PROPOSALS; proposals += BATCH) {
    if (proposals > MOST_PROPOSALS_EACH * (kept + 20))
      throw new Failure(
        'the density is 0 or negligible nearly everywhere; narrow the bounds to the region where it is significant',
      );
    for (let index = 0; index < BATCH; index++) batch.set(propose(), index * size);
    const weights = weigh(batch);
    const highest = Math.max(...weights);
    if (highest > ceiling) {
      const [before, survival] = [kept, ceiling / (1.1 * highest)];
      kept = 0;
      for (let index = 0; index < before; index++)
        if (random.uniform() < survival) samples.copyWithin(kept++ * size, index * size, (index + 1) * size);
      ceiling = 1.1 * highest;
    }
    for (let index = 0; index < BATCH && kept < count; index++)
      if (random.uniform() * ceiling < weights[index])
        samples.set(batch.subarray(index * size, (index + 1) * size), kept++ * size);
    yield kept;
  }
  return samples;
}

/** Its samples follow the proposal times all the weights. */
export interface Proposal {
  label?: string;
  space: Space;
  propose(): Float64Array;
  weights: ((points: PointSet) => Float64Array)[];
}

export function uniformProposal(space: Space, density: PointFunction, random: Random): Proposal {
  const point = new Float64Array(space.names.length);
  function propose(): Float64Array {
    space.bounds.forEach(([low, high], axis) => (point[axis] = low + (high - low) * random.uniform()));
    return point;
  }
  return { space, propose, weights: [atEachPoint(density, point.length)] };
}

/** For the mean of the draws, or their median. */
export function drawsProposal(draws: Draws, isMedian: boolean, random: Random): Proposal {
  const weights = isMedian ? [(points: PointSet) => medianOverMean(draws, points)] : [];
  return { ...draws, propose: samplerOf(draws, random), weights };
}

export function weightedSamples(
  { space, propose, weights }: Proposal,
  count: number,
  random: Random,
): Generator<number, PointSet> {
  checkLimit('ARRAY', count * space.names.length);
  const weigh = (points: PointSet): Float64Array =>
    weights
      .map((weight) => weight(points))
      .reduce((product, each) => product.map((value, at) => value * each[at]));
  return rejectionSamples(random, space.names.length, count, propose, weigh);
}

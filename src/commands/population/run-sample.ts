import type { Job } from '../../lib/cli/job.js';
import { densitiesOf, selectionOf } from '../../lib/cli/population-io.js';
import { runSteps } from '../../lib/cli/steps.js';
import { checkLimit } from '../../lib/limits.js';
import { atEachPoint, joinNumbers } from '../../lib/numeric/arrays.js';
import { type Random, seededRandom } from '../../lib/numeric/random.js';
import { medianOverMean } from '../../lib/population/bands.js';
import { samplerOf } from '../../lib/population/mixture.js';
import {
  axisNamed,
  checkResultNames,
  requireDistinct,
  spaceOfOptions,
} from '../../lib/population/parameters.js';
import { rejectionSamples } from '../../lib/population/rejection.js';
import { weightFunction } from '../../lib/population/selection-rows.js';
import { type Points, type Space, pointColumns } from '../../lib/population/space.js';
import { constantColumns } from '../../lib/tables/constant-columns.js';
import { type Rows, rowsFromColumns } from '../../lib/tables/rows.js';
import type { SampleOptions } from './sample-options.js';

/** Samples of the proposal times all the weights. */
interface Target {
  label?: string;
  space: Space;
  propose(): Float64Array;
  weights: ((points: Points) => Float64Array)[];
}

const BATCH = 16384;

async function expressionTarget(density: string, options: SampleOptions, random: Random): Promise<Target> {
  const space = spaceOfOptions(options, false);
  const { names, bounds } = space;
  const point = new Float64Array(names.length);
  return {
    space,
    propose() {
      bounds.forEach(([low, high], axis) => (point[axis] = low + (high - low) * random.uniform()));
      return point;
    },
    weights: [atEachPoint(await weightFunction('--density', density, names), names.length)],
  };
}

async function drawTargets(job: Job, options: SampleOptions, random: Random): Promise<Target[]> {
  return (await densitiesOf(job, options)).map((draws) => ({
    ...draws,
    propose: samplerOf(draws, random),
    weights: options.median ? [(points) => medianOverMean(draws, points)] : [],
  }));
}

async function* batchesOf(
  { space, propose, weights }: Target,
  count: number,
  random: Random,
): AsyncGenerator<Points> {
  const size = space.names.length;
  if (weights.length === 0) {
    for (let left = count; left > 0; left -= BATCH)
      yield joinNumbers(Array.from({ length: Math.min(left, BATCH) }, propose));
    return;
  }
  checkLimit('ARRAY', count * size);
  const weigh = (points: Points): Float64Array =>
    weights
      .map((weight) => weight(points))
      .reduce((product, each) => product.map((value, at) => value * each[at]));
  const samples = await runSteps(
    'sampling',
    count,
    'samples',
    rejectionSamples(random, size, count, propose, weigh),
  );
  for (let at = 0; at < count; at += BATCH) yield samples.subarray(at * size, (at + BATCH) * size);
}

export async function runSample(job: Job, options: SampleOptions): Promise<void> {
  job.outputFormat();
  requireDistinct(options.columns);
  const random = seededRandom(options.seed);
  const { density, columns } = options;
  const targets =
    density === undefined
      ? await drawTargets(job, options, random)
      : [await expressionTarget(density, options, random)];
  async function* rows(): AsyncGenerator<Rows> {
    for (const target of targets) {
      const { label, space } = target;
      const { names } = space;
      const selection = await selectionOf(job, options, space);
      if (typeof selection === 'function') target.weights.push(atEachPoint(selection, names.length));
      const axes = columns.length > 0 ? columns.map((name) => axisNamed(names, name)) : [...names.keys()];
      if (label !== undefined)
        checkResultNames(
          axes.map((axis) => names[axis]),
          ['label'],
        );
      for await (const points of batchesOf(target, options.samples, random)) {
        const all = pointColumns(names, points);
        yield rowsFromColumns([
          ...axes.map((axis) => all[axis]),
          ...constantColumns({ label }, points.length / names.length),
        ]);
      }
    }
  }
  await job.write(rows());
}

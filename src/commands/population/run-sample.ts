import type { Job } from '../../lib/cli/job.js';
import { readInputDensities, loadSelectionFunction } from '../../lib/cli/population-io.js';
import { runSteps } from '../../lib/cli/steps.js';
import { atEachPoint, joinNumbers } from '../../lib/numeric/arrays.js';
import { type Random, seededRandom } from '../../lib/numeric/random.js';
import {
  axisNamed,
  checkResultNames,
  requireDistinct,
  spaceOfOptions,
} from '../../lib/population/parameters.js';
import {
  type Proposal,
  drawsProposal,
  uniformProposal,
  weightedSamples,
} from '../../lib/population/rejection.js';
import { weightFunction } from '../../lib/population/selection-rows.js';
import { type PointSet, pointColumns } from '../../lib/population/space.js';
import { constantColumns } from '../../lib/tables/constant-columns.js';
import { type Rows, rowsFromColumns } from '../../lib/tables/rows.js';
import type { SampleOptions } from './sample-options.js';

const BATCH = 16384;

async function* batchesOf(proposal: Proposal, count: number, random: Random): AsyncGenerator<PointSet> {
  const size = proposal.space.names.length;
  const steps = proposal.weights.length > 0 && weightedSamples(proposal, count, random);
  const kept = steps && (await runSteps('sampling', count, 'samples', steps));
  for (let at = 0; at < count; at += BATCH)
    yield kept
      ? kept.subarray(at * size, (at + BATCH) * size)
      : joinNumbers(Array.from({ length: Math.min(count - at, BATCH) }, proposal.propose));
}

async function proposalsOf(job: Job, options: SampleOptions, random: Random): Promise<Proposal[]> {
  if (options.density === undefined)
    return (await readInputDensities(job, options)).map((draws) =>
      drawsProposal(draws, options.median, random),
    );
  const space = spaceOfOptions(options, false);
  return [uniformProposal(space, await weightFunction('--density', options.density, space.names), random)];
}

export async function runSample(job: Job, options: SampleOptions): Promise<void> {
  job.outputFormat();
  requireDistinct(options.columns);
  const random = seededRandom(options.seed);
  const { columns } = options;
  const targets = await proposalsOf(job, options, random);
  async function* rows(): AsyncGenerator<Rows> {
    for (const target of targets) {
      const { label, space } = target;
      const { names } = space;
      const selection = await loadSelectionFunction(job, options, space);
      if (typeof selection === 'function') target.weights.push(atEachPoint(selection, names.length));
      const axes = columns.length > 0 ? columns.map((name) => axisNamed(names, name)) : [...names.keys()];
      const written = axes.map((axis) => names[axis]);
      if (label !== undefined) checkResultNames(written, ['label']);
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

import type { Job } from '../../lib/cli/job.js';
import { runSteps } from '../../lib/cli/steps.js';
import { writeNestedRecords } from '../../lib/formats/ndjson/nested.js';
import { condenseCandidates } from '../../lib/inference/candidate-sums.js';
import { type Chain, type ChainTarget, extendChain, chainStepCount } from '../../lib/inference/chain.js';
import { type VolumeTime, drawVolumeTime } from '../../lib/inference/volume-time.js';
import { updateTarget } from '../../lib/io/target.js';
import { warn } from '../../lib/log.js';
import { joinNumbers } from '../../lib/numeric/arrays.js';
import { type Random, seededRandom } from '../../lib/numeric/random.js';
import { pointColumns } from '../../lib/population/space.js';
import { constantColumns } from '../../lib/tables/constant-columns.js';
import { type Column, type Rows, rowsFromColumns } from '../../lib/tables/rows.js';
import { modelOf, ratiosAsExact } from './model.js';
import type { SampleOptions } from './sample-options.js';
import { countedCandidates, volumeTimeOf } from './volume-time.js';

const CHECKPOINT_MS = 60_000;

const BATCH_ROWS = 16384;

/** The columns of counts and, given a volume-time, `rate`, with a draw of the volume-time for each row. */
function withRate(
  counts: { name: string; values: Float64Array }[],
  vt: VolumeTime | undefined,
  random: Random,
): Column[] {
  if (!vt) return counts;
  const { values } = counts.find(({ name }) => name === 'signal')!;
  const rates = values.map((count) => count / drawVolumeTime(random, vt));
  const unit = constantColumns({ unit: vt.unit?.rateName }, rates.length);
  return [...counts, { name: 'rate', values: rates }, ...unit];
}

export async function writeExactDraws(job: Job, options: SampleOptions): Promise<void> {
  const vt = await volumeTimeOf(job, options);
  const counted = await countedCandidates(job, options, vt);
  const model = modelOf(counted, condenseCandidates(counted.lnRatios), options);
  const [random, vtRandom] = [0, 1].map((stream) => seededRandom(options.seed, stream));
  function* rows(): Generator<Rows> {
    for (let left = options.samples ?? 10000; left > 0; left -= BATCH_ROWS) {
      const draws = Array.from({ length: Math.min(left, BATCH_ROWS) }, () => model.draw(random));
      const counts = model.classes.map((name, index) => ({
        name,
        values: Float64Array.from(draws, (draw) => draw[index]),
      }));
      yield rowsFromColumns(withRate(counts, vt, vtRandom));
    }
  }
  await job.write(rows());
}

async function targetOf(job: Job, options: SampleOptions, vt: VolumeTime | undefined): Promise<ChainTarget> {
  const { expressionTarget, rateTarget, startAround, startFromRows } =
    await import('../../lib/pipeline/rate/targets.js');
  const { lnDensity, start, walkers } = options;
  const random = seededRandom(options.seed);
  if (lnDensity === undefined)
    return rateTarget(
      ratiosAsExact(await countedCandidates(job, options, vt), options, 'a chain'),
      options,
      random,
    );
  const from = start.length > 0 ? startAround(start, options, random) : await startFromRows(job.rows());
  const count = from.start.length / from.parameters.length;
  if ((walkers ?? count) !== count)
    warn(`--walkers has no effect, since the input has starting points for ${count} walkers`);
  return expressionTarget(lnDensity, from);
}

export async function writeChain(job: Job, options: SampleOptions): Promise<void> {
  const { chainFile, seed, burn, thin, steps = 1000 } = options;
  const vt = await volumeTimeOf(job, options);
  const target = await targetOf(job, options, vt);
  const { parameters, start } = target;
  const walkers = start.length / parameters.length;
  const extend = (kept: Chain, timeLimitMs?: number): Promise<void> =>
    runSteps(
      'sampling',
      steps - (chainStepCount(kept) || -burn),
      'steps',
      extendChain(kept, target, { steps, burn, seed }, timeLimitMs),
    );
  let chain: Chain = { parameters, walkers, target: target.name, blocks: [] };
  if (chainFile === undefined) await extend(chain);
  else {
    const { chainContent, readChainLike } = await import('../../lib/formats/hdf5/chain.js');
    do {
      await updateTarget(chainFile, async (exists) => {
        if (exists)
          for await (const input of job.sideInputs([chainFile])) chain = await readChainLike(input, chain);
        await extend(chain, CHECKPOINT_MS);
        return chainContent(chain);
      });
    } while (chainStepCount(chain) < steps);
  }

  const whole = joinNumbers(chain.blocks);
  const vtRandom = seededRandom(seed, 1);
  const stepsInBatch = Math.ceil(BATCH_ROWS / walkers);
  function* rows(): Generator<Rows> {
    for (let first = 0; first < steps; first += stepsInBatch * thin) {
      const kept = Array.from(
        { length: Math.min(stepsInBatch, Math.ceil((steps - first) / thin)) },
        (_, i) => first + i * thin,
      );
      const points = joinNumbers(
        kept.map((step) => whole.subarray(step * start.length, (step + 1) * start.length)),
      );
      const columns = pointColumns(parameters, points);
      if (options.soup)
        columns.splice(2, 0, {
          name: 'signal',
          values: columns[0].values.map((count, row) => count + columns[1].values[row]),
        });
      const rowNumbers = new Uint32Array(kept.length * walkers).map((_, row) => row);
      yield rowsFromColumns([
        ...withRate(columns, vt, vtRandom),
        { name: 'step', values: rowNumbers.map((row) => kept[Math.floor(row / walkers)]) },
        { name: 'walker', values: rowNumbers.map((row) => row % walkers) },
      ]);
    }
  }
  await job.write(rows(), { writers: { ndjson: writeNestedRecords } });
}

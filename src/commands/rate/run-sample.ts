import type { Job } from '../../lib/cli/job.js';
import { runSteps } from '../../lib/cli/steps.js';
import { writeNestedRecords } from '../../lib/formats/ndjson/nested.js';
import { condenseCandidates } from '../../lib/inference/candidate-sums.js';
import { type Chain, type ChainTarget, extendChain, chainStepCount } from '../../lib/inference/chain.js';
import type { VolumeTime } from '../../lib/inference/volume-time.js';
import { updateTarget } from '../../lib/io/target.js';
import { warn } from '../../lib/log.js';
import { seededRandom } from '../../lib/numeric/random.js';
import { modelOf, ratiosAsExact } from '../../lib/pipeline/rate/model.js';
import { chainRows, exactDrawRows } from '../../lib/pipeline/rate/sample-rows.js';
import type { SampleOptions } from './sample-options.js';
import { countedCandidates, volumeTimeOf } from './volume-time.js';

const CHECKPOINT_MS = 60_000;

export async function writeExactDraws(job: Job, options: SampleOptions): Promise<void> {
  const vt = await volumeTimeOf(job, options);
  const counted = await countedCandidates(job, options, vt);
  const model = modelOf(counted, condenseCandidates(counted.lnRatios), options);
  await job.write(exactDrawRows(model, options.samples ?? 10000, options.seed, vt));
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
  const { chainFile, seed, burn, steps = 1000 } = options;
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

  await job.write(chainRows(chain, { ...options, steps }, vt), { writers: { ndjson: writeNestedRecords } });
}

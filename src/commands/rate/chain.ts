/** Runs the ensemble sampler, and keeps its chain. */
import type { Job } from '../../lib/cli/job.js';
import { startProgress } from '../../lib/cli/progress.js';
import { Failure } from '../../lib/errors.js';
import { type Chain, chainContent, readChain } from '../../lib/formats/hdf5/chain.js';
import { startEnsemble, stepEnsemble } from '../../lib/inference/ensemble.js';
import { detail, warn } from '../../lib/log.js';
import { yieldToEventLoop } from '../../lib/io/scratch.js';
import { updateTarget } from '../../lib/io/target.js';
import { checkLimit } from '../../lib/limits.js';
import { joinNumbers } from '../../lib/numeric/arrays.js';
import { seededRandom } from '../../lib/numeric/random.js';
import { pointColumns } from '../../lib/population/space.js';
import { type Rows, rowsFromColumns } from '../../lib/tables/rows.js';
import { BATCH_ROWS, withRate } from './draws.js';
import type { SampleOptions } from './sample.js';
import { type Target, expressionTarget, rateTarget } from './targets.js';
import { volumeTimeOf } from './volume-time.js';

const CHECKPOINT_MS = 60_000;

/** Adds steps until the chain has enough, or the time is up. A step's random numbers depend only on its number. */
async function extend(
  chain: Chain,
  target: Target,
  options: SampleOptions,
  patienceMs: number,
): Promise<boolean> {
  const size = target.start.length;
  const { steps = 1000, burn } = options;
  const done = chain.blocks.reduce((sum, block) => sum + block.length / size, 0);
  if (done >= steps) return true;
  checkLimit('ARRAY', steps * size);
  const last = chain.blocks.at(-1)?.subarray(-size);
  const start = last ? (target.isInRoots ? last.map(Math.sqrt) : last) : target.start;
  const ensemble = startEnsemble(start, chain.parameters.length, target.lnDensities);
  const block = new Float64Array((steps - done) * size);
  const first = last ? done : -burn;
  const progress = startProgress('sampling', steps - first, 'steps');
  const deadline = Date.now() + patienceMs;
  let [step, accepted] = [first, 0];
  for (; step < steps && (step <= done || Date.now() < deadline); step++) {
    // Streams 0 and 1 are those of the start and the volume-time; the burn-in's are negative.
    accepted += stepEnsemble(
      ensemble,
      target.lnDensities,
      seededRandom(options.seed, step < 0 ? step : step + 2),
    );
    if (step >= 0)
      block.set(
        target.isInRoots ? ensemble.positions.map((root) => root * root) : ensemble.positions,
        (step - done) * size,
      );
    progress.advance();
    if (step % 32 === 0) await yieldToEventLoop();
  }
  progress.stop();
  if (!ensemble.positions.every((value) => Math.abs(value) < 1e100))
    throw new Failure('the walkers ran off to infinity; give a density that can be normalised');
  const share = accepted / ((step - first) * chain.walkers);
  detail(`${Math.round(100 * share)}% of the moves were accepted`);
  if (share < 0.05)
    warn('under 5% of the moves were accepted, so the chain may not have explored the density');
  chain.blocks.push(step === steps ? block : block.slice(0, (step - done) * size));
  return step === steps;
}

async function extendFile(
  job: Job,
  path: string,
  fresh: Chain,
  grow: (chain: Chain) => Promise<boolean>,
): Promise<Chain> {
  let chain = fresh;
  for (let isWhole = false; !isWhole;) {
    await updateTarget(path, async (exists) => {
      if (exists) for await (const input of job.sideInputs([path])) chain = await readChain(input);
      if (chain.target !== fresh.target || chain.parameters.join() !== fresh.parameters.join())
        throw new Failure('is a chain of another density, or of other candidates; name a new file', path);
      if (chain.walkers !== fresh.walkers)
        throw new Failure(`has ${chain.walkers} walkers; give as many`, path);
      isWhole = await grow(chain);
      return chainContent(chain);
    });
  }
  return chain;
}

export async function chainRows(job: Job, options: SampleOptions): Promise<Iterable<Rows>> {
  const { lnDensity, chainFile, seed, thin, steps = 1000 } = options;
  const vt = await volumeTimeOf(job, options);
  const target = await (lnDensity === undefined
    ? rateTarget(job, options, seededRandom(seed))
    : expressionTarget(job, options, lnDensity, seededRandom(seed)));
  const { parameters, start } = target;
  const walkers = start.length / parameters.length;
  let chain: Chain = { parameters, walkers, target: target.name, blocks: [] };
  if (chainFile === undefined) await extend(chain, target, options, Infinity);
  else
    chain = await extendFile(job, chainFile, chain, (kept) => extend(kept, target, options, CHECKPOINT_MS));

  const whole = joinNumbers(chain.blocks);
  const vtRandom = seededRandom(seed, 1);
  const stepsInBatch = Math.ceil(BATCH_ROWS / walkers);
  return (function* () {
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
  })();
}

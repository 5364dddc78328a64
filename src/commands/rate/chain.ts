/** Runs the ensemble sampler, and keeps its chain. */
import { createHash } from 'node:crypto';
import type { Job } from '../../lib/cli/job.js';
import { startProgress } from '../../lib/cli/progress.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { OWN_LAYOUT } from '../../lib/formats/candidates.js';
import { type Chain, chainContent, readChain } from '../../lib/formats/hdf5/chain.js';
import { type LnDensities, startEnsemble, stepEnsemble } from '../../lib/inference/ensemble.js';
import { rootCountDensity } from '../../lib/inference/rate-posterior.js';
import { detail, warn } from '../../lib/io/log.js';
import { breathe } from '../../lib/io/scratch.js';
import { updateTarget } from '../../lib/io/target.js';
import { checkLimit } from '../../lib/limits.js';
import { joinNumbers } from '../../lib/numeric/join.js';
import { atEachPoint } from '../../lib/numeric/points.js';
import { type Random, seededRandom } from '../../lib/numeric/random.js';
import { pointColumns } from '../../lib/population/space.js';
import { compileFunction } from '../../lib/tables/expression.js';
import { numbersOf } from '../../lib/tables/fields.js';
import { type Rows, rowsFromColumns } from '../../lib/tables/rows.js';
import { BATCH_ROWS, type SampleOptions, withRate } from './draws.js';
import { countedRatios, ratedCandidates } from './ratios.js';
import { volumeTimeOf } from './volume-time.js';

interface Target {
  parameters: string[];
  /** Differs for different densities. */
  name: string;
  /** The walkers move in the square roots of the parameters. */
  isInRoots: boolean;
  lnDensities: LnDensities;
  start: Float64Array;
}

const CHECKPOINT_MS = 60_000;

function newWalkers({ walkers = 40 }: SampleOptions, dimensions: number): Float64Array {
  checkLimit('ARRAY', walkers * dimensions);
  return new Float64Array(walkers * dimensions);
}

async function rateTarget(job: Job, options: SampleOptions, random: Random): Promise<Target> {
  const lnRatios = await countedRatios(ratedCandidates(job, options));
  const parameters = options.soup ? ['signal_1', 'signal_2', 'background'] : ['signal', 'background'];
  const { length } = parameters;
  const density = rootCountDensity(lnRatios, options.prior, options.soup);
  const hash = createHash('sha256').update(lnRatios.toSorted()).update(JSON.stringify(options.prior));
  // Near the equal split of all the candidates, from where any other is a short walk.
  const centre = Math.sqrt((lnRatios.length + 1) / length);
  return {
    parameters,
    name: `rate posterior ${hash.digest('hex').slice(0, 16)}`,
    isInRoots: true,
    lnDensities: atEachPoint(density, length),
    start: newWalkers(options, length).map(() => centre + random.uniform() - 0.5),
  };
}

async function startingRows(job: Job): Promise<Pick<Target, 'parameters' | 'start'>> {
  let parameters: string[] | undefined;
  const start: number[] = [];
  for await (const rows of job.rows()) {
    const columns = rows.columns.filter(({ name }) => name !== 'step' && name !== 'walker');
    parameters ??= columns.map(({ name }) => name);
    if (columns.map(({ name }) => name).join() !== parameters.join())
      throw new Failure(
        `every walker needs the fields ${parameters.join(', ')}; correct this one`,
        rows.place?.(0),
      );
    const values = columns.map((column) => numbersOf(rows, column));
    for (let row = 0; row < rows.length; row++) start.push(...values.map((column) => column[row]));
  }
  if (!parameters?.length)
    throw new Failure('the walkers have nowhere to start; give --start, or a row for each');
  return { parameters, start: Float64Array.from(start) };
}

async function expressionTarget(
  job: Job,
  options: SampleOptions,
  expression: string,
  random: Random,
): Promise<Target> {
  if (options.soup || options.vt || options.vtFile)
    throw new UsageError(
      '--alphabet-soup and a volume-time are for the rate posterior, not --ln-density; drop them',
    );
  const centre = options.start.map(([, value]) => value);
  const scattered = (_: number, at: number): number =>
    centre[at % centre.length] + options.scatter * (centre[at % centre.length] || 1) * random.normal();
  const { parameters, start } =
    centre.length > 0
      ? {
          parameters: options.start.map(([name]) => name),
          start: newWalkers(options, centre.length).map(scattered),
        }
      : await startingRows(job);
  if (new Set(['step', 'walker', ...parameters]).size !== parameters.length + 2)
    throw new UsageError('--start: give each parameter a name of its own, other than step and walker');
  const evaluate = atEachPoint(await compileFunction(expression, parameters), parameters.length);
  const lnDensities: LnDensities = (points) => {
    const values = evaluate(points);
    if (values.includes(Infinity))
      throw new Failure('the log density reached infinity; give one that can be normalised');
    if (values.includes(NaN))
      warn('the log density is not a number in places, where the density is taken as 0');
    return values;
  };
  return { parameters, name: expression, isInRoots: false, lnDensities, start };
}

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
    if (step % 32 === 0) await breathe();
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
      if (exists) for await (const input of job.inputs(OWN_LAYOUT, [path])) chain = await readChain(input);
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

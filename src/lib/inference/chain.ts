/** The ensemble sampler's chain, which can be stopped and continued. */
import { Failure } from '../errors.js';
import { checkLimit } from '../limits.js';
import { detail, warn } from '../log.js';
import { seededRandom } from '../numeric/random.js';
import { type LnDensities, startEnsemble, stepEnsemble } from './ensemble.js';

export interface Chain {
  readonly parameters: readonly string[];
  readonly walkers: number;
  /** Names the density that was sampled, so that a chain is not continued on another. */
  readonly target: string;
  /** Whole steps, one after another. */
  readonly blocks: Float64Array[];
}

export interface ChainStart {
  parameters: string[];
  /** Walker after walker. */
  start: Float64Array;
}

export interface ChainTarget extends ChainStart {
  /** Differs for different densities. */
  name: string;
  /** The walkers move in the square roots of the parameters. */
  isInRoots: boolean;
  lnDensities: LnDensities;
}

export interface ChainLength {
  steps: number;
  /** Steps to discard before the first. */
  burn: number;
  seed: number;
}

export function chainStepCount({ blocks, parameters, walkers }: Chain): number {
  return blocks.reduce((sum, block) => sum + block.length / (walkers * parameters.length), 0);
}

/**
 * Adds steps until the chain has enough, or the time is up, and yields how many it has taken. A step's random numbers
 * depend only on its number, so a chain that is continued is that of one unbroken run.
 */
export function* extendChain(
  chain: Chain,
  target: ChainTarget,
  { steps, burn, seed }: ChainLength,
  timeLimitMs = Infinity,
): Generator<number, void> {
  const size = target.start.length;
  const done = chainStepCount(chain);
  if (done >= steps) return;
  checkLimit('ARRAY', steps * size);
  const last = chain.blocks.at(-1)?.subarray(-size);
  const start = last ? (target.isInRoots ? last.map(Math.sqrt) : last) : target.start;
  const ensemble = startEnsemble(start, chain.parameters.length, target.lnDensities);
  const { positions } = ensemble;
  const block = new Float64Array((steps - done) * size);
  const first = last ? done : -burn;
  const deadline = Date.now() + timeLimitMs;
  let [step, accepted] = [first, 0];
  for (; step < steps && (step <= done || Date.now() < deadline); step++) {
    // Streams 0 and 1 are those of the start and the volume-time; the burn-in's are negative.
    accepted += stepEnsemble(ensemble, target.lnDensities, seededRandom(seed, step < 0 ? step : step + 2));
    if (step >= 0)
      block.set(target.isInRoots ? positions.map((root) => root * root) : positions, (step - done) * size);
    yield step + 1 - first;
  }
  if (!positions.every((value) => Math.abs(value) < 1e100))
    throw new Failure('the walkers diverged to infinity; use a density that can be normalised');
  const share = accepted / ((step - first) * chain.walkers);
  detail(`${Math.round(100 * share)}% of the moves were accepted`);
  if (share < 0.05)
    warn('under 5% of the moves were accepted, so the chain may not have explored the density');
  chain.blocks.push(step === steps ? block : block.slice(0, (step - done) * size));
}

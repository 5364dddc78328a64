import type { Job } from '../../lib/cli/job.js';
import { startProgress } from '../../lib/cli/progress.js';
import { refuse } from '../../lib/cli/refuse.js';
import { Failure } from '../../lib/errors.js';
import { detail, warn } from '../../lib/log.js';
import { yieldToEventLoop } from '../../lib/io/scratch.js';
import { checkLimit } from '../../lib/limits.js';
import { sumOf } from '../../lib/numeric/arrays.js';
import { seededRandom } from '../../lib/numeric/random.js';
import { type FitResult, type FitSetup, type FitTask, performFit } from '../../lib/population/fit-tasks.js';
import type { Draws } from '../../lib/population/mixture.js';
import type { PriorChoices } from '../../lib/population/priors.js';
import type { Space } from '../../lib/population/space.js';
import { type Trial, detectableTrials, trialMaker } from '../../lib/population/trials.js';
import { drawsWriter } from './draws.js';
import type { SampledEvent } from './events.js';
import type { FitOptions } from './fit.js';
import { perAxis } from './options.js';
import { exposureOf, selectionOf } from './selection.js';
import {
  type Setting,
  checkPriorOptions,
  choicesOf,
  priorOfEvent,
  priorOfPopulation,
  readSetting,
} from './setting.js';

/** Work is counted in Gaussians evaluated. A task takes some tens of milliseconds, and so does starting a thread. */
const TASK_WORK = 5e5;
const THREADED_WORK = 1e7;

/** The draws of all share a pool of trials this many times what one uses, whose detectable fractions are found once. */
const POOL_FACTOR = 4;

/** The draws of each set, given what one of each costs. */
async function drawAll(
  setup: FitSetup,
  costs: readonly number[],
  draws: number,
  threads?: number,
): Promise<FitResult[][]> {
  checkLimit('ARRAY', 100 * costs.length * draws);
  const tasks = costs.flatMap((cost, set) => {
    const step = Math.ceil(TASK_WORK / cost);
    return Array.from({ length: Math.ceil(draws / step) }, (_, index): FitTask => ({
      set,
      start: index * step,
      end: Math.min(draws, (index + 1) * step),
    }));
  });
  async function* perform(): AsyncGenerator<FitResult[]> {
    if (threads !== undefined || draws * sumOf(costs) > THREADED_WORK) {
      const { grantedCores, mapInWorkers } = await import('../../lib/io/workers.js');
      const count = Math.min(threads ?? grantedCores(), tasks.length);
      if (count > 1) return yield* mapInWorkers<FitSetup, FitTask, FitResult[]>('fit', count, setup, tasks);
    }
    for (const task of tasks) {
      yield performFit(setup, task);
      await yieldToEventLoop();
    }
  }
  const progress = startProgress(
    'events' in setup.problem ? 'population' : 'samples',
    costs.length * draws,
    'draws',
  );
  const results = costs.map((): FitResult[] => []);
  let done = 0;
  for await (const batch of perform()) {
    for (const result of batch) results[tasks[done].set].push(result);
    done++;
    progress.advance(batch.length);
  }
  progress.stop();
  return results;
}

async function fitSamples(
  space: Space,
  events: readonly SampledEvent[],
  choices: PriorChoices,
  options: FitOptions,
): Promise<Draws[]> {
  const { alpha0, reassignments, maxSamples = Infinity, seed } = options;
  const size = space.names.length;
  const sets = events.map((event) => ({
    mapped: event.points,
    weights: event.weights,
    prior: priorOfEvent(space, choices, options.priorsFrom === 'bounds' ? undefined : event),
  }));
  const costs = sets.map(
    ({ mapped }) => 25 * size * (Math.min(mapped.length / size, maxSamples) + reassignments),
  );
  const results = await drawAll(
    { seed, problem: { sets, alpha0, reassignments, maxSamples } },
    costs,
    options.draws,
    options.threads,
  );
  return events.map(({ label }, set) => ({
    label,
    space,
    mixtures: results[set].map(({ mixture }) => mixture),
  }));
}

/** An event of one sample is known exactly: a Gaussian of no width. */
function exactEvent(space: Space, { label, points }: SampledEvent): Draws {
  const components = [{ weight: 1, mean: points, covariance: new Float64Array(points.length ** 2) }];
  return { label, space, mixtures: [{ components, pointCount: 1, concentration: 1, alphaFactor: 1 }] };
}

async function eventDraws({ space, sampled, drawn }: Setting, options: FitOptions): Promise<Draws[]> {
  const { seDraws, seStd, maxSamples } = options;
  if (drawn.length > 0) {
    refuse('is for samples, and the events are draws; drop it', {
      '--se-draws': seDraws,
      '--se-std': seStd,
      '--max-samples': maxSamples,
    });
    return drawn;
  }
  const isExact = ({ points }: SampledEvent): boolean => points.length === space.names.length;
  const choices = { scale: 5, std: perAxis('--se-std', seStd, space.names, true) };
  const fitted = await fitSamples(
    space,
    sampled.filter((event) => !isExact(event)),
    choices,
    {
      ...options,
      draws: seDraws ?? options.draws,
      priorsFrom: 'samples',
      alpha0: 1,
      reassignments: 0,
    },
  );
  return [...fitted, ...sampled.filter(isExact).map((event) => exactEvent(space, event))];
}

async function trialPool(
  job: Job,
  setting: Setting,
  options: FitOptions,
  trialsPerDraw: number,
): Promise<Trial[]> {
  const { space } = setting;
  const selection = await selectionOf(job, options, space);
  const exposure = options.includeDvdz ? exposureOf(space, options) : undefined;
  const next = trialMaker(
    seededRandom(options.seed),
    space,
    priorOfPopulation(setting, options),
    selection,
    exposure,
  );
  const count = POOL_FACTOR * trialsPerDraw;
  checkLimit('ARRAY', 50 * count);
  const progress = startProgress('selection', count, 'components');
  const trials: Trial[] = [];
  while (trials.push(next()) < count) {
    progress.advance();
    if (trials.length % 256 === 0) await yieldToEventLoop();
  }
  progress.stop();
  const kept = detectableTrials(trials, options.minDetectable ?? 1e-3);
  if (kept.length === 0)
    throw new Failure(
      'nothing inside the bounds can be detected; check the selection, or give more injections',
    );
  if (kept.length < 0.9 * count)
    warn(
      `${Math.round(100 - (100 * kept.length) / count)}% of the trial components are hardly detectable, so the fit and its rate leave out that part of the bounds; see --min-detectable`,
    );
  return kept;
}

async function fitPopulation(job: Job, setting: Setting, options: FitOptions): Promise<Draws> {
  const { space } = setting;
  const { alpha0, reassignments, seed, mcDraws = 1000 * (space.names.length + 1) } = options;
  const trials = await trialPool(job, setting, options, mcDraws);
  const events = await eventDraws(setting, options);
  detail(`${events.length} events, ${trials.length} trial components`);
  checkLimit('ARRAY', events.length * mcDraws);
  const problem = {
    space,
    events,
    trials,
    trialsPerDraw: Math.min(mcDraws, trials.length),
    alpha0,
    reassignments,
  };
  const cost = mcDraws * events.reduce((sum, { mixtures }) => sum + mixtures[0].components.length, 0);
  const [results] = await drawAll({ seed, problem }, [cost], options.draws, options.threads);
  if (results.filter(({ resolution }) => resolution! < 5).length > results.length / 2)
    warn(
      'fewer than 5 trial components fit a typical event, so the draws are noisy; raise --mc-draws or narrow the bounds',
    );
  // With fewer, the fit seeks out the gaps between injections (Farr, arXiv:1904.10879).
  if (results.filter(({ injectionsEach }) => injectionsEach! < 4).length > results.length / 2)
    warn(
      'there are under 4 effective injections for each event, so peaks and rates may be spurious; give more injections',
    );
  return { space, includesDvdz: options.includeDvdz, mixtures: results.map(({ mixture }) => mixture) };
}

export async function runFit(job: Job, options: FitOptions): Promise<void> {
  const write = drawsWriter(job);
  checkPriorOptions(options);
  if (!options.hierarchical) {
    refuse('needs --hierarchical', {
      '--selection': options.selection,
      '--selection-table': options.selectionTable,
      '--injections': options.injections,
      '--total-injections': options.totalInjections,
      '--injection-density': options.injectionDensity,
      '--found': options.found,
      '--min-detectable': options.minDetectable,
      '--se-draws': options.seDraws,
      '--se-std': options.seStd,
      '--mc-draws': options.mcDraws,
    });
  }
  const setting = await readSetting(job, options);
  const { space, sampled } = setting;
  await write(
    options.hierarchical
      ? [await fitPopulation(job, setting, options)]
      : await fitSamples(space, sampled, choicesOf(options, space), options),
  );
}

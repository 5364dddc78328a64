/** Fits samples or a population, on worker threads if the work is large. */
import { Failure } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import { detail, note, warn } from '../../log.js';
import { sumOf } from '../../numeric/arrays.js';
import { seededRandom } from '../../numeric/random.js';
import { type FitResult, type FitSetup, type FitTask, performFit } from '../../population/fit-tasks.js';
import type { Draws } from '../../population/mixture.js';
import { valuesPerAxis } from '../../population/parameters.js';
import { type SelectionModel, checkDetectableFraction } from '../../population/selection.js';
import {
  type PriorRequest,
  type SampledEvent,
  type FitInputs,
  resolvePriorChoices,
  priorOfEvent,
  priorOfPopulation,
} from '../../population/fit-inputs.js';
import type { Space } from '../../population/space.js';
import { type Trial, detectableTrials, trialMaker } from '../../population/trials.js';
import type { PointFunction } from '../../quantities/expression.js';

export interface FitRequest extends PriorRequest {
  draws: number;
  alpha0: number;
  reassignments: number;
  maxSamples?: number;
  seed: number;
  threads?: number;
  /** Runs work that yields how many units are done. */
  runSteps<Result>(
    label: string,
    total: number,
    unit: string,
    steps: Iterator<number, Result> | AsyncIterator<number, Result>,
  ): Promise<Result>;
}

export interface PopulationRequest extends FitRequest {
  /** For the fit of each event's samples. */
  seDraws?: number;
  seStd: readonly number[];
  /** Trial components in a draw. */
  mcDraws?: number;
  minDetectable?: number;
  selection?: SelectionModel;
  /** Given if the population is a rate per volume. */
  exposure?: PointFunction;
}

/** Work is counted in Gaussians evaluated. A task takes some tens of milliseconds, and so does starting a thread. */
const TASK_WORK = 5e5;
const THREADED_WORK = 1e7;

/** The draws of all share a pool of trials this many times what one uses, whose detectable fractions are found once. */
const POOL_FACTOR = 4;

/** The draws of each set, given what one of each costs. */
async function drawAll(
  setup: FitSetup,
  costs: readonly number[],
  { draws, threads, runSteps }: FitRequest,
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
      const { grantedCores, mapInWorkers } = await import('../../io/workers.js');
      const count = Math.min(threads ?? grantedCores(), tasks.length);
      if (count > 1) return yield* mapInWorkers<FitSetup, FitTask, FitResult[]>('fit', count, setup, tasks);
    }
    for (const task of tasks) yield performFit(setup, task);
  }
  async function* collect(): AsyncGenerator<number, FitResult[][]> {
    const results = costs.map((): FitResult[] => []);
    let next = 0;
    for await (const batch of perform()) {
      const { set, end } = tasks[next++];
      for (const result of batch) results[set].push(result);
      yield set * draws + end;
    }
    return results;
  }
  return runSteps(
    'events' in setup.problem ? 'population' : 'samples',
    costs.length * draws,
    'draws',
    collect(),
  );
}

export async function fitSamples(
  space: Space,
  events: readonly SampledEvent[],
  options: FitRequest,
): Promise<Draws[]> {
  const { alpha0, reassignments, maxSamples = Infinity, seed } = options;
  const size = space.names.length;
  const choices = resolvePriorChoices(options, space);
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
    options,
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

async function eventDraws(
  { space, sampled, drawn }: FitInputs,
  options: PopulationRequest,
): Promise<Draws[]> {
  if (drawn.length > 0) return drawn;
  const isExact = ({ points }: SampledEvent): boolean => points.length === space.names.length;
  const { draws, seDraws = draws, seStd, maxSamples, seed, threads, runSteps } = options;
  const std = valuesPerAxis('--se-std', seStd, space.names, true) ?? [];
  const prior = { scale: 5, std, mean: [], priorsFrom: 'samples', alpha0: 1, reassignments: 0 } as const;
  const uncertain = sampled.filter((event) => !isExact(event));
  const fitted = await fitSamples(space, uncertain, {
    ...prior,
    draws: seDraws,
    maxSamples,
    seed,
    threads,
    runSteps,
  });
  return [...fitted, ...sampled.filter(isExact).map((event) => exactEvent(space, event))];
}

function* trialPool(
  setting: FitInputs,
  options: PopulationRequest,
  count: number,
): Generator<number, Trial[]> {
  const { seed, selection, exposure } = options;
  const next = trialMaker(
    seededRandom(seed),
    setting.space,
    priorOfPopulation(setting, options),
    selection,
    exposure,
  );
  checkLimit('ARRAY', 50 * count);
  const trials: Trial[] = [];
  while (trials.push(next()) < count) yield trials.length;
  const kept = detectableTrials(trials, options.minDetectable ?? 1e-3);
  if (kept.length === 0)
    throw new Failure(
      'nothing inside the bounds can be detected; check the selection, or use more injections',
    );
  if (kept.length < 0.9 * count)
    warn(
      `${Math.round(100 - (100 * kept.length) / count)}% of the trial components are barely detectable, so the fit and its rate leave out that part of the bounds; see --min-detectable`,
    );
  return kept;
}

export async function fitPopulation(setting: FitInputs, options: PopulationRequest): Promise<Draws> {
  const { space } = setting;
  const { alpha0, reassignments, seed, mcDraws = 1000 * (space.names.length + 1) } = options;
  const poolSize = POOL_FACTOR * mcDraws;
  const trials = await options.runSteps(
    'selection',
    poolSize,
    'components',
    trialPool(setting, options, poolSize),
  );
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
  const [results] = await drawAll({ seed, problem }, [cost], options);
  if (results.filter(({ resolution }) => resolution! < 5).length > results.length / 2)
    warn(
      'fewer than 5 trial components fit a typical event, so the draws are noisy; raise --mc-draws or narrow the bounds',
    );
  if (typeof options.selection === 'object') {
    const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];
    const effective = events.length * median(results.map(({ injectionsEach }) => injectionsEach!));
    const value = median(results.map(({ mixture }) => mixture.alphaFactor));
    const error = value / Math.sqrt(effective);
    checkDetectableFraction({ value, error }, 0.1);
    note(
      `the detectable fraction is ${value.toPrecision(3)} with a Monte Carlo error of ${error.toPrecision(2)}, from about ${Math.round(effective)} effective injections`,
    );
  }
  // With fewer, the fit seeks out the gaps between injections (Farr, arXiv:1904.10879).
  if (results.filter(({ injectionsEach }) => injectionsEach! < 4).length > results.length / 2)
    warn(
      'there are under 4 effective injections for each event, so peaks and rates may be spurious; use more injections',
    );
  return {
    space,
    includesDvdz: options.exposure !== undefined,
    mixtures: results.map(({ mixture }) => mixture),
  };
}

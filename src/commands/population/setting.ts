/** The space of a fit, its events in that space, and its priors. */
import type { Job } from '../../lib/cli/job.js';
import { refuse } from '../../lib/cli/refuse.js';
import { Failure, UsageError, locate } from '../../lib/errors.js';
import { defaultNames } from '../../lib/formats/draws.js';
import { effectiveCount, resample } from '../../lib/inference/weights.js';
import { note, warn } from '../../lib/log.js';
import { joinNumbers } from '../../lib/numeric/arrays.js';
import { seededRandom } from '../../lib/numeric/random.js';
import { wrapPoints } from '../../lib/population/angles.js';
import { boundsAround, naturalBounds, offBounds } from '../../lib/population/bounds.js';
import { type Draws, samplerOf } from '../../lib/population/mixture.js';
import {
  type ComponentPrior,
  type PopulationPrior,
  type PriorChoices,
  componentPrior,
  populationPrior,
} from '../../lib/population/priors.js';
import {
  type Points,
  type Range,
  type Space,
  axisOf,
  describePoint,
  mapPoints,
} from '../../lib/population/space.js';
import { marginalOf, renamed } from './draws.js';
import { type SampledEvent, readEvents } from './events.js';
import type { PriorOptions } from './fit.js';
import { perAxis } from './options.js';

/** The points of its events are in mapped coordinates. */
export interface Setting {
  space: Space;
  sampled: SampledEvent[];
  drawn: Draws[];
}

function boundsOf(name: string, values: Float64Array): Range {
  const natural = naturalBounds(name, values);
  if (natural) return natural;
  const bounds = boundsAround(name, values);
  note(`the bounds of ${name} are ${bounds.join(',')}; --bounds sets others`);
  return bounds;
}

function mapEvent(event: SampledEvent, space: Space, excludePoints: boolean): SampledEvent {
  const { names, bounds, probit } = space;
  const size = names.length;
  const count = event.points.length / size;
  const pointAt = (index: number): Points => event.points.subarray(index * size, (index + 1) * size);
  const isInside = (index: number): boolean =>
    pointAt(index).every((x, axis) => x >= bounds[axis][0] && x <= bounds[axis][1]);
  const all = new Int32Array(count).map((_, index) => index);
  const kept = all.filter(isInside);
  if (kept.length < count && !excludePoints) {
    const first = describePoint(names, pointAt(all.findIndex((index) => !isInside(index))));
    throw new Failure(
      `${count - kept.length} of ${count} samples are outside the bounds, the first at ${first}; widen --bounds or give --exclude-points`,
      event.where,
    );
  }
  const weights = event.weights && Float64Array.from(kept, (index) => event.weights![index]);
  if (kept.length === 0 || weights?.every((weight) => weight === 0))
    throw new Failure('no sample is inside the bounds; widen --bounds', event.where);
  if (weights && effectiveCount(weights) < Math.min(20, count / 10))
    warn(`the weights leave only ${effectiveCount(weights).toFixed(1)} effective samples`, event.where);
  const points = new Float64Array(kept.length * size).map((_, at) => {
    const x = event.points[kept[Math.floor(at / size)] * size + (at % size)];
    return probit ? offBounds(bounds[at % size], x) : x;
  });
  return { ...event, points: mapPoints(space, points), weights };
}

/** Events that come as draws bring their own space. */
function settingOfDraws(events: readonly Draws[], options: PriorOptions): Setting {
  const { columns, samplePrior, label, by } = options;
  refuse('is for samples, and the events are draws; drop it', {
    '--sample-prior': samplePrior,
    '--label': label,
    '--by': by,
  });
  const drawn = events.map((draws) => {
    const { names } = draws.space;
    const isUnnamed =
      names.join() === defaultNames(columns.length).join() && !columns.some((name) => names.includes(name));
    return isUnnamed ? renamed(draws, columns) : marginalOf(draws, columns);
  });
  const { space } = drawn[0];
  const odd = drawn.find((draws) => JSON.stringify(draws.space) !== JSON.stringify(space));
  if (odd)
    throw new Failure(
      `${odd.label} has other parameters or bounds than ${drawn[0].label}; fit all events with the same --bounds`,
    );
  if (
    (options.bounds.length > 0 && options.bounds.join() !== space.bounds.join()) ||
    (options.noProbit && space.probit)
  )
    throw new UsageError(
      "a population has the bounds and the map of its events' draws; drop --bounds and --no-probit",
    );
  return { space, sampled: [], drawn };
}

export function checkPriorOptions({
  hierarchical,
  includeDvdz,
  a,
  mean,
  k,
  df,
  redshiftName,
}: PriorOptions): void {
  if (hierarchical) refuse('is not for --hierarchical; drop it', { '--mean': mean, '--k': k, '--df': df });
  else refuse('needs --hierarchical', { '--include-dvdz': includeDvdz, '--a': a });
  if (!includeDvdz) refuse('needs --include-dvdz', { '--redshift-name': redshiftName });
}

export async function readSetting(job: Job, options: PriorOptions): Promise<Setting> {
  const { names, sampled, drawn } = await readEvents(job, options);
  if (options.hierarchical && sampled.length + drawn.length < 2)
    throw new Failure(
      'there is only one event; give a file for each, or name the column that tells them apart with --by',
    );
  if (drawn.length > 0) return settingOfDraws(drawn, options);
  const bounds =
    perAxis('--bounds', options.bounds, names) ??
    names.map((name, axis) =>
      boundsOf(name, joinNumbers(sampled.map(({ points }) => axisOf(points, names.length, axis)))),
    );
  const space = { names, bounds, probit: !options.noProbit };
  return {
    space,
    sampled: sampled.map((event) =>
      mapEvent({ ...event, points: wrapPoints(space, event.points) }, space, options.excludePoints),
    ),
    drawn,
  };
}

export function choicesOf(options: PriorOptions, { names }: Space): PriorChoices {
  return {
    ...options,
    mean: perAxis('--mean', options.mean, names),
    std: perAxis('--std', options.std, names, true),
  };
}

function unweighted({ points, weights }: SampledEvent, size: number): Points {
  if (!weights) return points;
  return joinNumbers(
    Array.from(resample(weights, 0.5), (index) => points.subarray(index * size, (index + 1) * size)),
  );
}

/** From the bounds if there is no event. */
export function priorOfEvent(space: Space, choices: PriorChoices, event?: SampledEvent): ComponentPrior {
  try {
    return componentPrior(space, choices, event && unweighted(event, space.names.length));
  } catch (error) {
    throw event ? locate(error, event.where) : error;
  }
}

export function priorOfPopulation(
  { space, sampled, drawn }: Setting,
  options: PriorOptions,
): PopulationPrior {
  const choices = choicesOf(options, space);
  if (options.priorsFrom === 'bounds') return populationPrior(space, choices);
  const samplesOf = (draws: Draws): Points => {
    const sample = samplerOf({ ...draws, space: { ...space, probit: false } }, seededRandom(0));
    return joinNumbers(Array.from({ length: 1000 }, sample));
  };
  return populationPrior(space, choices, [
    ...sampled.map((event) => unweighted(event, space.names.length)),
    ...drawn.map(samplesOf),
  ]);
}

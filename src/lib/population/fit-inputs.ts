/** The space of a fit, its events in that space, and its priors. */
import { Failure, UsageError, locate } from '../errors.js';
import { effectiveCount, resample } from '../inference/weights.js';
import { note, warn } from '../log.js';
import { joinNumbers } from '../numeric/arrays.js';
import { seededRandom } from '../numeric/random.js';
import { wrapPoints } from './angles.js';
import { boundsAround, naturalBounds, nudgeOffBounds } from './bounds.js';
import { type Draws, samplerOf } from './mixture.js';
import { defaultNames, marginalOf, valuesPerAxis, withParameterNames } from './parameters.js';
import {
  type ComponentPrior,
  type PopulationPrior,
  type PriorChoices,
  componentPrior,
  populationPrior,
} from './priors.js';
import { type PointSet, type AxisRange, type Space, axisOf, describePoint, mapPoints } from './space.js';

export interface SampledEvent {
  label?: string;
  /** The file, and the event if it has several. */
  where: string;
  points: PointSet;
  /** The largest is 1. */
  weights?: Float64Array;
}

export interface PopulationEvents {
  names: readonly string[];
  sampled: SampledEvent[];
  drawn: Draws[];
}

export interface SpaceChoices {
  columns: readonly string[];
  /** Empty for the natural ones, or a margin around the samples. */
  bounds: readonly AxisRange[];
  noProbit?: boolean;
  excludePoints?: boolean;
}

/** As `PriorChoices`, but a list may be empty, and one `std` serves all parameters. */
export interface PriorRequest extends Omit<PriorChoices, 'mean' | 'std'> {
  mean: readonly number[];
  std: readonly number[];
  priorsFrom: 'samples' | 'bounds';
}

/** The points of its events are in mapped coordinates. */
export interface FitInputs {
  space: Space;
  sampled: SampledEvent[];
  drawn: Draws[];
}

function boundsOf(name: string, values: Float64Array): AxisRange {
  const natural = naturalBounds(name, values);
  if (natural) return natural;
  const bounds = boundsAround(name, values);
  note(`the bounds of ${name} are ${bounds.join(',')}; pass --bounds to change them`);
  return bounds;
}

function mapEvent(event: SampledEvent, space: Space, excludePoints = false): SampledEvent {
  const { names, bounds, probit } = space;
  const size = names.length;
  const count = event.points.length / size;
  const pointAt = (index: number): PointSet => event.points.subarray(index * size, (index + 1) * size);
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
    return probit ? nudgeOffBounds(bounds[at % size], x) : x;
  });
  return { ...event, points: mapPoints(space, points), weights };
}

/** Events that come as draws bring their own space. */
function inputsOfDraws(events: readonly Draws[], options: SpaceChoices): FitInputs {
  const { columns } = options;
  const drawn = events.map((draws) => {
    const { names } = draws.space;
    const isUnnamed =
      names.join() === defaultNames(columns.length).join() && !columns.some((name) => names.includes(name));
    return isUnnamed ? withParameterNames(draws, columns) : marginalOf(draws, columns);
  });
  const { space } = drawn[0];
  const odd = drawn.find((draws) => JSON.stringify(draws.space) !== JSON.stringify(space));
  if (odd)
    throw new Failure(
      `${odd.label} has different parameters or bounds from ${drawn[0].label}; fit all events with the same --bounds`,
    );
  if (
    (options.bounds.length > 0 && options.bounds.join() !== space.bounds.join()) ||
    (options.noProbit && space.probit)
  )
    throw new UsageError(
      "a population fit takes its bounds and probit setting from the events' draws; remove --bounds and --no-probit",
    );
  return { space, sampled: [], drawn };
}

export function prepareFitInputs(
  { names, sampled, drawn }: PopulationEvents,
  options: SpaceChoices,
): FitInputs {
  if (drawn.length > 0) return inputsOfDraws(drawn, options);
  const bounds =
    valuesPerAxis('--bounds', options.bounds, names) ??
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

export function resolvePriorChoices(options: PriorRequest, { names }: Space): PriorChoices {
  return {
    ...options,
    mean: valuesPerAxis('--mean', options.mean, names),
    std: valuesPerAxis('--std', options.std, names, true),
  };
}

function unweighted({ points, weights }: SampledEvent, size: number): PointSet {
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
  { space, sampled, drawn }: FitInputs,
  options: PriorRequest,
): PopulationPrior {
  const choices = resolvePriorChoices(options, space);
  if (options.priorsFrom === 'bounds') return populationPrior(space, choices);
  const samplesOf = (draws: Draws): PointSet => {
    const sample = samplerOf({ ...draws, space: { ...space, probit: false } }, seededRandom(0));
    return joinNumbers(Array.from({ length: 1000 }, sample));
  };
  return populationPrior(space, choices, [
    ...sampled.map((event) => unweighted(event, space.names.length)),
    ...drawn.map(samplesOf),
  ]);
}

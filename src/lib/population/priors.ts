/** The priors of a mixture's components, with the defaults of FIGARO's get_priors. All are in mapped coordinates. */
import { Failure, UsageError } from '../errors.js';
import { medianInPlace } from '../numeric/quantiles.js';
import { diagonalMatrix, isCovariance, meanAndCovariance } from './covariance.js';
import { type PointSet, type Space, axisOf, mapPoints, toProbit } from './space.js';

export interface PriorChoices {
  /** In the parameters. */
  mean?: readonly number[];
  std?: readonly number[];
  df?: number;
  k?: number;
  a?: number;
  /** How many times narrower than the samples, or than the bounds, a component is expected to be. */
  scale: number;
}

/** Normal-inverse-Wishart: Σ has `df` degrees of freedom and the mean `covariance`, and μ ~ N(mean, Σ/k). */
export interface ComponentPrior {
  readonly k: number;
  readonly df: number;
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
}

/** Each variance is (a+1) σ² times an inverse-gamma variable of shape a, so that its mode is σ². */
export interface PopulationPrior {
  readonly sigma: readonly number[];
  readonly a: number;
}

/** Widths in the parameters, mapped as offsets from the centre. */
function mappedWidths({ bounds, names, probit }: Space, widths: readonly number[]): readonly number[] {
  if (!probit) return widths;
  return bounds.map((range, axis) => {
    const width = toProbit(range, (range[0] + range[1]) / 2 + widths[axis]);
    if (Number.isFinite(width)) return width;
    throw new UsageError(
      `the prior width of ${names[axis]} is at least half the range of its bounds; lower --std or raise --scale`,
    );
  });
}

function widthsFromBounds(space: Space, scale: number): readonly number[] {
  return mappedWidths(
    space,
    space.bounds.map(([low, high]) => (high - low) / scale),
  );
}

/** Variances and their ratios must neither overflow nor vanish. */
function checkScales(scales: readonly number[]): void {
  if (!scales.every((scale) => scale > 0 && scale < Infinity))
    throw new UsageError(
      'the prior width is too large or too small to compute with; check --std and --scale',
    );
}

/** From the mapped samples if they are given, else from the bounds. */
export function componentPrior(space: Space, choices: PriorChoices, mapped?: PointSet): ComponentPrior {
  const { bounds } = space;
  const { mean, std, df = 0, k, scale } = choices;
  const size = bounds.length;
  if (mean?.some((value, axis) => !(value > bounds[axis][0] && value < bounds[axis][1])))
    throw new UsageError('--mean is not inside the bounds; move it or widen them');
  const moments = mapped && meanAndCovariance(mapped, size);
  if (moments && !isCovariance(moments.covariance, size))
    throw new Failure(
      'there are too few samples, or a parameter is constant or determined by the others; choose other parameters with -c',
    );
  const covariance =
    moments && !std
      ? moments.covariance.map((value) => value / scale ** 2)
      : diagonalMatrix((std ?? widthsFromBounds(space, scale)).map((width) => width * width));
  const ratios =
    moments && bounds.map((_, axis) => covariance[axis * (size + 1)] / moments.covariance[axis * (size + 1)]);
  const centre = Float64Array.from(mean ?? bounds.map(([low, high]) => (low + high) / 2));
  const weight = k ?? (ratios ? Math.min(...ratios) : 1 / scale);
  checkScales([weight, ...bounds.map((_, axis) => covariance[axis * (size + 1)])]);
  return {
    k: weight,
    df: Math.max(df, size + 2),
    mean: moments && !mean ? moments.mean : mapPoints(space, centre),
    covariance,
  };
}

function mediansOf(points: PointSet, size: number): number[] {
  return Array.from({ length: size }, (_, axis) => medianInPlace(axisOf(points, size, axis).slice()));
}

function widthsFromEvents({ bounds }: Space, scale: number, events: readonly PointSet[]): number[] {
  const size = bounds.length;
  const { covariance } = meanAndCovariance(
    Float64Array.from(events.flatMap((event) => mediansOf(event, size))),
    size,
  );
  const sigma = bounds.map((_, axis) => Math.sqrt(covariance[axis * (size + 1)]) / scale);
  if (sigma.every((width) => width > 0)) return sigma;
  throw new Failure('the events have no spread from which to derive the prior; give --std');
}

/** From the spread of the events' mapped samples if they are given, else from the bounds. */
export function populationPrior(
  space: Space,
  choices: PriorChoices,
  events?: readonly PointSet[],
): PopulationPrior {
  const { std, a = 2, scale } = choices;
  const sigma = std
    ? mappedWidths(space, std)
    : events
      ? widthsFromEvents(space, scale, events)
      : widthsFromBounds(space, scale);
  checkScales(sigma.map((width) => width * width));
  return { sigma, a };
}

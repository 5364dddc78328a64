/** Draws as rows of a median with bands, for `eval` and for `gw-rate differential`. */
import { Failure } from '../errors.js';
import { intervalProbabilities } from '../inference/intervals.js';
import { checkLimit } from '../limits.js';
import { warn } from '../log.js';
import { skyAxisOf } from '../sky/coordinates.js';
import { constantColumns } from '../tables/constant-columns.js';
import { type Column, type Rows, rowsFromColumns, sliceRows, withColumn } from '../tables/rows.js';
import { halfTurnOf, wrapPoints } from './angles.js';
import { type SkyAxes, densityQuantiles, medianGradient, skyMeasure } from './bands.js';
import { gridAxis, gridPoints, occupiedRange } from './grid.js';
import type { Draws } from './mixture.js';
import { checkResultNames, valuesPerAxis, rowsToPoints } from './parameters.js';
import { type AxisRange, type Space, pointColumns } from './space.js';

export interface BandRequest {
  levels: readonly number[];
  /** Of the grid, if no points are given; empty for the default. */
  points: readonly number[];
  bounds: readonly AxisRange[];
  degrees?: boolean;
  /** On the sky, per unit of each coordinate rather than per steradian or volume. */
  perCoordinate?: boolean;
  /** The name of the median. */
  field: string;
  /** Of the integral over all parameters. */
  unit?: string;
  gradient?: boolean;
  /** For each draw, the rates to multiply it by. */
  scales?: readonly (readonly number[])[];
}

const BATCH = 1024;
const DEFAULT_POINTS = [1000, 200, 50];
/** A sky grid leaves this much of the probability beyond each of its faces. */
const SKY_TAIL = 2e-4;

/** The axes of ra, dec and any distance, if the parameters are those that gw-credible takes for the sky. */
export function skyAxisIndices(names: readonly string[]): number[] | undefined {
  const [ra, dec, distance] = [0, 1, 2].map((kind) => names.findIndex((name) => skyAxisOf(name) === kind));
  return ra >= 0 && dec >= 0 && names.length === (distance < 0 ? 2 : 3) ? [ra, dec, distance] : undefined;
}

function skyAxes({ names, bounds }: Space, options: BandRequest): SkyAxes | undefined {
  const indices = skyAxisIndices(names);
  if (!indices) return undefined;
  const [ra, dec, distance] = indices;
  const unitOf = (axis: number): number => Math.PI / (options.degrees ? 180 : halfTurnOf(names[axis]));
  if (bounds[dec].some((end) => Math.abs(end * unitOf(dec)) > Math.PI / 2 + 0.1))
    throw new Failure(
      `the bounds of ${names[dec]} extend beyond the poles; if it is in degrees, give --degrees`,
    );
  return { dec, distance: distance < 0 ? undefined : distance, units: [unitOf(ra), unitOf(dec)] };
}

function axesOf(draws: Draws, options: BandRequest, isSky: boolean): number[][] {
  const { names, bounds } = draws.space;
  const counts =
    valuesPerAxis('--points', options.points, names, true) ??
    names.map(() => DEFAULT_POINTS[names.length - 1] ?? 15);
  checkLimit(
    'GRID',
    counts.reduce((product, count) => product * count),
  );
  const ranges =
    valuesPerAxis('--bounds', options.bounds, names) ??
    (isSky ? names.map((_, axis) => occupiedRange(draws, axis, SKY_TAIL)) : bounds);
  // On the sky the ends would be the poles, distance 0, and one meridian twice.
  return ranges.map((range, axis) => gridAxis(range, counts[axis], isSky));
}

/** At the given points, or else on a grid. `onTotal` is told how many rows there will be. */
export function* bandsOfDensity(
  draws: Draws,
  given: readonly Rows[] | undefined,
  options: BandRequest,
  onTotal?: (total: number) => void,
): Generator<Rows> {
  const { names, probit } = draws.space;
  const onSky = skyAxes(draws.space, options);
  const sky = options.perCoordinate ? undefined : onSky;
  const tails = options.levels.flatMap((level) => intervalProbabilities('equal-tailed', level));
  const percents = options.levels.map((level) =>
    String(Number((100 * level).toPrecision(10))).replace('.', '_'),
  );
  const fields = [options.field, ...percents.flatMap((percent) => [`lower_${percent}`, `upper_${percent}`])];
  const labels = { unit: options.unit, label: draws.label };
  const gradients = options.gradient ? names.map((name) => `gradient_${name}`) : [];
  checkResultNames(names, [...fields, ...gradients, ...constantColumns(labels, 0).map(({ name }) => name)]);
  const axes = given ? [] : axesOf(draws, options, onSky !== undefined);
  const total =
    given?.reduce((sum, { length }) => sum + length, 0) ??
    axes.reduce((product, { length }) => product * length, 1);
  function* batches(): Generator<Rows> {
    for (const rows of given ?? [])
      for (let at = 0; at < rows.length; at += BATCH) yield sliceRows(rows, at, at + BATCH);
    for (let at = 0; !given && at < total; at += BATCH)
      yield rowsFromColumns(pointColumns(names, gridPoints(axes, at, Math.min(total, at + BATCH))));
  }

  onTotal?.(total);
  let sum = 0;
  for (const rows of batches()) {
    const asked = rowsToPoints(rows, names, options.degrees);
    const points = options.degrees ? asked : wrapPoints(draws.space, asked);
    const quantiles = densityQuantiles(draws, points, [0.5, ...tails], { sky, scales: options.scales });
    quantiles[0].forEach(
      (median, point) => (sum += median * (sky ? skyMeasure(sky, points, point * names.length) : 1)),
    );
    const columns: Column[] = fields.map((name, index) => ({ name, values: quantiles[index] }));
    if (options.gradient) columns.push(...pointColumns(gradients, medianGradient(draws, points, sky)));
    columns.push(...constantColumns(labels, rows.length));
    yield columns.reduce(withColumn, rows);
  }
  if (given || options.scales || !probit || options.bounds.length > 0) return;
  // A median falls somewhat short of 1 even on a fine grid.
  const integral = axes.reduce((product, axis) => product * (axis[1] - axis[0]), sum);
  if (integral < 0.5 || integral > 1.05)
    warn(
      `the median density sums to ${integral.toPrecision(2)} on this grid, which may be too coarse; increase --points or narrow --bounds`,
    );
}

/** Draws as rows of a median with bands, for `eval` and for `gw-rate differential`. */
import type { Job } from '../../lib/cli/job.js';
import { startProgress } from '../../lib/cli/progress.js';
import { refuse } from '../../lib/cli/refuse.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { intervalShares } from '../../lib/inference/intervals.js';
import { warn } from '../../lib/log.js';
import { yieldToEventLoop } from '../../lib/io/scratch.js';
import { checkLimit } from '../../lib/limits.js';
import { halfTurnOf, wrapPoints } from '../../lib/population/angles.js';
import { type SkyAxes, densityQuantiles, medianGradient, skyMeasure } from '../../lib/population/bands.js';
import { gridAxis, gridPoints, occupiedRange } from '../../lib/population/grid.js';
import type { Draws } from '../../lib/population/mixture.js';
import { type Space, interleave, pointColumns } from '../../lib/population/space.js';
import { skyAxisOf } from '../../lib/sky/coordinates.js';
import { constantColumns } from '../../lib/tables/constant-columns.js';
import { FINITE, requireNumbers } from '../../lib/tables/constraints.js';
import { type Column, type Rows, rowsFromColumns, sliceRows, withColumn } from '../../lib/tables/rows.js';
import { tableRows } from './columns.js';
import { marginalOf, refuseResultNames, requireDistinct } from './draws.js';
import { type GridOptions, perAxis } from './options.js';

export interface Quantity {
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

/** Parameters that gw-credible takes for the sky get its measure. */
function skyAxes({ names, bounds }: Space, options: GridOptions): SkyAxes | undefined {
  const [ra, dec, distance] = [0, 1, 2].map((kind) => names.findIndex((name) => skyAxisOf(name) === kind));
  if (ra < 0 || dec < 0 || names.length !== (distance < 0 ? 2 : 3)) {
    refuse('is for draws in ra and dec; drop it', {
      '--degrees': options.degrees,
      '--per-coordinate': options.perCoordinate,
    });
    return undefined;
  }
  const unitOf = (axis: number): number => Math.PI / (options.degrees ? 180 : halfTurnOf(names[axis]));
  if (bounds[dec].some((end) => Math.abs(end * unitOf(dec)) > Math.PI / 2 + 0.1))
    throw new Failure(`the bounds of ${names[dec]} pass the poles; if it is in degrees, give --degrees`);
  return { dec, distance: distance < 0 ? undefined : distance, units: [unitOf(ra), unitOf(dec)] };
}

function axesOf(draws: Draws, options: GridOptions, isSky: boolean): number[][] {
  const { names, bounds } = draws.space;
  const counts =
    perAxis('--points', options.points, names, true) ??
    names.map(() => DEFAULT_POINTS[names.length - 1] ?? 15);
  checkLimit(
    'GRID',
    counts.reduce((product, count) => product * count),
  );
  const ranges =
    perAxis('--bounds', options.bounds, names) ??
    (isSky ? names.map((_, axis) => occupiedRange(draws, axis, SKY_TAIL)) : bounds);
  // On the sky the ends would be the poles, distance 0, and one meridian twice.
  return ranges.map((range, axis) => gridAxis(range, counts[axis], isSky));
}

async function* bandsOfDensity(
  draws: Draws,
  given: readonly Rows[] | undefined,
  options: GridOptions,
  quantity: Quantity,
): AsyncGenerator<Rows> {
  const { names, probit } = draws.space;
  const onSky = skyAxes(draws.space, options);
  const sky = options.perCoordinate ? undefined : onSky;
  const tails = options.levels.flatMap((level) => intervalShares('equal-tailed', level));
  const percents = options.levels.map((level) =>
    String(Number((100 * level).toPrecision(10))).replace('.', '_'),
  );
  const fields = [quantity.field, ...percents.flatMap((percent) => [`lower_${percent}`, `upper_${percent}`])];
  const labels = { unit: quantity.unit, label: draws.label };
  const gradients = quantity.gradient ? names.map((name) => `gradient_${name}`) : [];
  refuseResultNames(names, [...fields, ...gradients, ...constantColumns(labels, 0).map(({ name }) => name)]);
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

  const progress = startProgress('density', total, 'points');
  let sum = 0;
  for (const rows of batches()) {
    const asked = interleave(names.map((name) => requireNumbers(rows, FINITE, name)));
    const points = options.degrees ? asked : wrapPoints(draws.space, asked);
    const quantiles = densityQuantiles(draws, points, [0.5, ...tails], { sky, scales: quantity.scales });
    quantiles[0].forEach(
      (median, point) => (sum += median * (sky ? skyMeasure(sky, points, point * names.length) : 1)),
    );
    const columns: Column[] = fields.map((name, index) => ({ name, values: quantiles[index] }));
    if (quantity.gradient) columns.push(...pointColumns(gradients, medianGradient(draws, points, sky)));
    columns.push(...constantColumns(labels, rows.length));
    yield columns.reduce(withColumn, rows);
    progress.advance(rows.length);
    await yieldToEventLoop();
  }
  progress.stop();
  if (given || quantity.scales || !probit || options.bounds.length > 0) return;
  // A median falls somewhat short of 1 even on a fine grid.
  const integral = axes.reduce((product, axis) => product * (axis[1] - axis[0]), sum);
  if (integral < 0.5 || integral > 1.05)
    warn(
      `the median density sums to ${integral.toPrecision(2)} on this grid, which may be too coarse; give more --points or narrower --bounds`,
    );
}

export async function* bandRows(
  job: Job,
  densities: readonly Draws[],
  options: GridOptions,
  quantity: Quantity,
): AsyncGenerator<Rows> {
  const { at, atFile, columns } = options;
  requireDistinct(columns);
  if (at.length > 0 && atFile !== undefined) throw new UsageError('give --at or --at-file, not both');
  if (at.length > 0 || atFile !== undefined)
    refuse('is for a grid, not given points; drop it', {
      '--points': options.points,
      '--bounds': options.bounds,
    });
  let given: Rows[] | undefined;
  if (atFile !== undefined)
    for await (const rows of tableRows(job, { path: atFile })) (given ??= []).push(rows);
  for (const whole of densities) {
    const draws = marginalOf(whole, columns);
    const { names } = draws.space;
    if (at.length > 0) {
      // In one dimension, --at 1,2,3 is three points.
      const values = names.length === 1 ? at.flat() : at.flatMap((point) => perAxis('--at', point, names)!);
      given = [rowsFromColumns(pointColumns(names, Float64Array.from(values)))];
    }
    yield* bandsOfDensity(draws, given, options, quantity);
  }
}

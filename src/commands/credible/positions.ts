/** The points to search for: those of --at, or the rows of a catalogue. */
import { Failure, UsageError } from '../../lib/errors.js';
import { SKY_NAMES, isInDegrees } from '../../lib/sky/axis-names.js';
import { atRow, findColumn, numbersOf, requireColumn } from '../../lib/tables/fields.js';
import { type Rows, rowsFromColumns } from '../../lib/tables/rows.js';
import type { Options } from './options.js';
import type { Subject } from './subject.js';

/** Rounding may carry the end of a grid a little past its bound. */
const SLACK = 1e-4;

export function radiansPerUnit(name: string, { degrees }: Options): number {
  return degrees || isInDegrees(name) ? Math.PI / 180 : 1;
}

/** `value` is in radians or Mpc; `factor` is what made it so. An unknown distance is NaN. */
export function checkSkyCoordinate(axis: number, value: number, factor: number): void {
  if (axis === 2) {
    if (value < 0 || value === Infinity) throw new Failure(`the distance is ${value}; give Mpc from 0 up`);
  } else if (!(Math.abs(value) <= (axis === 0 ? 2 * Math.PI : Math.PI / 2) + SLACK)) {
    const advice = factor === 1 ? 'if it is in degrees, give --degrees' : 'correct it';
    throw new Failure(
      `${SKY_NAMES[axis][0]} is ${Number((value / factor).toPrecision(12))}, which is off the sky; ${advice}`,
    );
  }
}

/** The points of --at as rows, under the subject's names. */
export function rowsOfPoints(
  { coordinates: { names, required } }: Subject,
  points: readonly number[][],
): Rows {
  const wrong = points.find(({ length }) => length < required || length > names.length);
  if (wrong)
    throw new UsageError(`--at ${wrong.join(',')} is no point of this input; give ${names.join(',')}`);
  const used = names.slice(0, Math.max(...points.map(({ length }) => length)));
  const columns = used.map((name, axis) => ({ name, values: points.map((point) => point[axis] ?? null) }));
  return { ...rowsFromColumns(columns), place: () => '--at' };
}

export function holdsPoints({ coordinates: { names, isSky } }: Subject, rows: Rows): boolean {
  return findColumn(rows, names[0], ...(isSky ? SKY_NAMES[0] : [])) !== undefined;
}

/** The subject's coordinates from these rows, with angles in radians. */
export function pointsOfRows({ coordinates }: Subject, rows: Rows, options: Options): Float64Array[] {
  const { names, required, isSky } = coordinates;
  return names.flatMap((name, axis) => {
    const known = isSky ? [name, ...SKY_NAMES[axis]] : [name];
    const column = findColumn(rows, ...known) ?? (axis < required ? requireColumn(rows, name) : undefined);
    if (!column) return [];
    const factor = isSky && axis < 2 ? radiansPerUnit(column.name, options) : 1;
    const values = numbersOf(rows, column, isSky && axis === 2 ? NaN : undefined).map(
      (value) => value * factor,
    );
    values.forEach((value, row) => {
      try {
        if (isSky) checkSkyCoordinate(axis, value, factor);
        else if (Number.isNaN(value))
          throw new Failure(`${column.name} is nan; give it a value or drop the row`);
      } catch (error) {
        throw atRow(error, rows, row);
      }
    });
    return [
      isSky && axis === 1 ? values.map((dec) => Math.max(-Math.PI / 2, Math.min(Math.PI / 2, dec))) : values,
    ];
  });
}

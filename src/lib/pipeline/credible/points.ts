/** The points to search for: those of --at, or the rows of a catalogue. */
import { Failure, UsageError } from '../../errors.js';
import { warn } from '../../log.js';
import { findNamed, plainAngles } from '../../quantities/names.js';
import type { GivenAngle } from '../../quantities/sexagesimal.js';
import { checkSkyCoordinate, findSkyColumn, skyUnitOf, statedSkyUnit } from '../../sky/coordinates.js';
import { constantColumns } from '../../tables/constant-columns.js';
import { atRow, findColumn, numbersOf, requireColumn } from '../../tables/fields.js';
import { type Column, type Rows, rowsFromColumns, withColumn } from '../../tables/rows.js';
import { type Posterior, nonClashingFields, nonClashingName } from './posterior.js';

/** The points of --at as rows, under the posterior's names. */
export function rowsOfPoints(
  { coordinates: { names, required } }: Posterior,
  points: readonly GivenAngle[][],
): Rows {
  const wrong = points.find(({ length }) => length < required || length > names.length);
  if (wrong)
    throw new UsageError(
      `--at ${wrong.join(',')} has the wrong number of coordinates for this input; give ${names.join(',')}`,
    );
  const used = names.slice(0, Math.max(...points.map(({ length }) => length)));
  const columns = used.map((name, axis) => ({ name, values: points.map((point) => point[axis] ?? null) }));
  return { ...rowsFromColumns(columns), place: () => '--at' };
}

export function findAxis(
  { names, isSky }: Posterior['coordinates'],
  rows: Rows,
  axis: number,
): Column | undefined {
  return isSky ? (findColumn(rows, names[axis]) ?? findSkyColumn(rows, axis)) : findNamed(rows, names[axis]);
}

/** The posterior's coordinates from these rows, with angles in radians. */
function pointsOfRows({ coordinates }: Posterior, rows: Rows, degrees: boolean): Float64Array[] {
  const { names, required, isSky } = coordinates;
  return names.flatMap((name, axis) => {
    const column =
      findAxis(coordinates, rows, axis) ?? (axis < required ? requireColumn(rows, name) : undefined);
    if (!column) {
      if (rows.place?.(0) !== '--at')
        warn(
          'the catalogue has no column of distances, so its rows are ranked on the sky alone; name that column distance, in Mpc',
        );
      return [];
    }
    const plain = plainAngles(rows, column, degrees);
    const stated = plain === column ? rows.facts?.units?.[column.name] : undefined;
    const unit = isSky
      ? (statedSkyUnit(axis, column.name, stated) ?? skyUnitOf(axis, column.name, degrees))
      : 1;
    const values = numbersOf(rows, plain, isSky && axis === 2 ? NaN : undefined).map((value) => value * unit);
    values.forEach((value, row) => {
      try {
        if (isSky) checkSkyCoordinate(axis, value, unit);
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

/** The rows with what was found at each. A result replaces a column of the same name, unless that is a coordinate. */
export function searchRows(posterior: Posterior, rows: Rows, degrees: boolean): Rows {
  const found = posterior.search(pointsOfRows(posterior, rows, degrees));
  const labels = nonClashingFields(
    found.map(({ name }) => name),
    posterior.labels,
  );
  const added = [...constantColumns(labels, rows.length), ...found];
  const taken = posterior.coordinates.names.filter((name) => added.some((column) => column.name === name));
  const columns = rows.columns.map((column) => ({ ...column, name: nonClashingName(taken, column.name) }));
  return added.reduce(withColumn, { ...rows, columns });
}

/** Rows with a density column, as a posterior for each density. */
import { Failure, UsageError } from '../../errors.js';
import {
  type DensityColumn,
  binColumns,
  findCoordinateColumns,
  densityAlong,
} from '../../quantities/density-columns.js';
import { distributionOfBins, distributionOfDensity } from '../../inference/distribution.js';
import type { Coordinate } from '../../inference/grid.js';
import { fromLogarithms } from '../../inference/weights.js';
import { warn } from '../../log.js';
import { cellToJson } from '../../tables/cell.js';
import { NON_NEGATIVE, LOGARITHM, checkNumbers } from '../../tables/constraints.js';
import { findColumn, normalizeName } from '../../tables/fields.js';
import type { Rows } from '../../tables/rows.js';
import { type NumberRule, columnCollector, kindOfColumn } from '../../tables/whole-columns.js';
import { gridPosterior } from './grid.js';
import { linePosterior } from './line.js';
import { type Posterior, type PosteriorCollector, type TableRequest, withLabels } from './posterior.js';

function densityLine(
  coordinate: Coordinate,
  values: Float64Array,
  scale: number,
  request: TableRequest,
): Posterior {
  const { name } = coordinate;
  const repeated = coordinate.values.toSorted().find((value, index, all) => value === all[index + 1]);
  if (repeated !== undefined)
    throw new Failure(
      `${name} has the value ${repeated} more than once; name every coordinate with -c, or group the rows into separate densities with --by`,
    );
  const { grid, bins } = densityAlong(coordinate, values);
  const facts = { integral: grid.integral * scale };
  return linePosterior(
    { name, distribution: (bins ? distributionOfBins : distributionOfDensity)(grid), facts, bins },
    request,
  );
}

export function collectDensities(
  first: Rows,
  density: DensityColumn,
  by: string[],
  request: TableRequest,
): PosteriorCollector {
  if (request.columns.length > 3)
    throw new UsageError('a density has at most three coordinates; name fewer with -c');
  const others = first.columns.filter(({ name }) => name !== density.name && !by.includes(name));
  const isChosen = (name: string): boolean =>
    request.columns.some((chosen) => findColumn(first, chosen)?.name === name);
  const numeric = others.filter((column) => isChosen(column.name) || kindOfColumn(column) === 'number');
  const texts = others.filter((column) => !numeric.includes(column) && kindOfColumn(column) === 'text');
  // Gaps are harmless in a column that turns out to be no coordinate, so their places are only kept.
  const firstGaps = new Map<string, string | undefined>();
  const gapRule = (name: string): NumberRule => ({
    name,
    ifNull: NaN,
    check(values, rows) {
      const row = values.findIndex((value) => !Number.isFinite(value));
      if (row >= 0 && !firstGaps.has(name)) firstGaps.set(name, rows.place?.(row));
    },
  });
  const constraint = density.isLog
    ? LOGARITHM
    : { ...NON_NEGATIVE, wanted: 'a number, 0 or more (pass --log for logarithms)' };
  const densityRule: NumberRule = {
    name: density.name,
    check: (values, rows) => checkNumbers(rows, density.name, values, constraint),
  };
  const collector = columnCollector(
    [densityRule, ...numeric.map(({ name }) => gapRule(name))],
    [...texts.map(({ name }) => name), ...by],
  );
  const known = [density.name, ...by, ...[...numeric, ...texts].map(({ name }) => name)].map(normalizeName);
  return {
    add(rows) {
      const late = rows.columns.find(
        (column) => !known.includes(normalizeName(column.name)) && kindOfColumn(column) === 'text',
      );
      if (late)
        warn(
          `the first rows have no ${late.name}, so it is not used to group the rows; to group by it, add it to every row`,
          first.place?.(0),
        );
      collector.add(rows);
    },
    *posteriors() {
      const parts = collector.finish((all) => binColumns(new Map([...all].slice(1)), request.columns));
      for (const { labels, columns } of parts) {
        const given = columns.get(density.name)!;
        columns.delete(density.name);
        const { values, lnScale } = density.isLog ? fromLogarithms(given) : { values: given, lnScale: 0 };
        if (values.length === 1 && texts.length > 0)
          throw new Failure(
            `only one row has ${cellToJson(labels)}, and text columns group the rows into separate densities; correct the value or drop that column`,
          );
        const coordinates = findCoordinateColumns(columns, request.columns, '--density none');
        const bad = coordinates.find((coordinate) => !coordinate.values.every(Number.isFinite));
        if (bad)
          throw new Failure(
            `${bad.name} is empty or not finite; give it a value or drop the row`,
            firstGaps.get(bad.name),
          );
        const scale = Math.exp(lnScale);
        const posterior =
          coordinates.length === 1
            ? densityLine(coordinates[0], values, scale, request)
            : gridPosterior(coordinates, values, scale, request);
        yield withLabels(posterior, labels);
      }
    },
  };
}

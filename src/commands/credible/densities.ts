/** Rows with a density column, as a subject for each density. */
import { Failure, UsageError } from '../../lib/errors.js';
import { alongCoordinate, binColumns, coordinatesOf } from '../../lib/inference/density-columns.js';
import { distributionOfBins, distributionOfDensity } from '../../lib/inference/distribution.js';
import type { Coordinate } from '../../lib/inference/grid.js';
import { binnedDensity, griddedDensity } from '../../lib/inference/gridded-density.js';
import { warn } from '../../lib/log.js';
import { cellToJson } from '../../lib/tables/cell.js';
import { findColumn, looseName } from '../../lib/tables/fields.js';
import type { Rows } from '../../lib/tables/rows.js';
import {
  type NumberRule,
  type WholeColumns,
  columnCollector,
  kindOfColumn,
} from '../../lib/tables/whole-columns.js';
import { gridSubject } from './grid.js';
import { lineSubject } from './line.js';
import type { Options } from './options.js';
import { type AmountColumn, type Reading, amountRule, takeAmount } from './reading.js';
import { type Subject, refuseFor, withLabels } from './subject.js';

function densityLine(coordinate: Coordinate, values: Float64Array, scale: number, options: Options): Subject {
  const { name } = coordinate;
  const { x, heights, bins } = alongCoordinate(coordinate, values);
  const repeated = x.find((value, index, all) => value === all[index + 1]);
  if (repeated !== undefined)
    throw new Failure(
      `${name} is ${repeated} more than once; name every coordinate with -c, or set densities apart with --by`,
    );
  const grid = bins ? binnedDensity(bins.lower, bins.upper, heights) : griddedDensity(x, heights);
  const facts = { integral: grid.integral * scale };
  return lineSubject(
    { name, distribution: (bins ? distributionOfBins : distributionOfDensity)(grid), facts, bins },
    options,
  );
}

export function readDensities(first: Rows, amount: AmountColumn, by: string[], options: Options): Reading {
  refuseFor(options, 'a density', 'weight', 'bandwidth');
  if (options.columns.length > 3)
    throw new UsageError('a density has at most three coordinates; name fewer with -c');
  const others = first.columns.filter(({ name }) => name !== amount.name && !by.includes(name));
  const isChosen = (name: string): boolean =>
    options.columns.some((chosen) => findColumn(first, chosen)?.name === name);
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
  const collector = columnCollector(
    [amountRule(amount), ...numeric.map(({ name }) => gapRule(name))],
    [...texts.map(({ name }) => name), ...by],
  );
  const known = [amount.name, ...by, ...[...numeric, ...texts].map(({ name }) => name)].map(looseName);
  return {
    add(rows) {
      const late = rows.columns.find(
        (column) => !known.includes(looseName(column.name)) && kindOfColumn(column) === 'text',
      );
      if (late)
        warn(
          `the first rows have no ${late.name}, so it sets no densities apart; if it should, give it to all`,
          first.place?.(0),
        );
      collector.add(rows);
    },
    *subjects() {
      const withoutAmount = (columns: WholeColumns['columns']): WholeColumns['columns'] =>
        new Map([...columns].slice(1));
      for (const { labels, columns } of collector.finish((all) =>
        binColumns(withoutAmount(all), options.columns),
      )) {
        const { values, scale } = takeAmount(columns, amount);
        if (values.length === 1 && texts.length > 0)
          throw new Failure(
            `only one row has ${cellToJson(labels)}, and text sets densities apart; correct it or drop that column`,
          );
        const coordinates = coordinatesOf(columns, options.columns, '--density none');
        const bad = coordinates.find((coordinate) => !coordinate.values.every(Number.isFinite));
        if (bad)
          throw new Failure(
            `${bad.name} is empty or not finite; give it a value or drop the row`,
            firstGaps.get(bad.name),
          );
        const subject =
          coordinates.length === 1
            ? densityLine(coordinates[0], values, scale, options)
            : gridSubject(coordinates, values, scale, options);
        yield withLabels(subject, labels);
      }
    },
  };
}

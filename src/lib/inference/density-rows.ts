/** A posterior as the rows that gw-credible and gw-plot take. */
import type { Fields } from '../tables/cell.js';
import { constantColumns } from '../tables/constant-columns.js';
import { type Rows, rowsFromColumns } from '../tables/rows.js';
import { type PositiveDistribution, densityGrid } from './positive-distribution.js';

/** Posteriors are good to about ten digits; more would only show rounding, as in 3.4999999999999996. */
export function roundToTenDigits(value: number): number {
  return Number(value.toPrecision(10));
}

/** The coordinate comes first, since readers take the first numeric column for it. */
export function densityRows(distribution: PositiveDistribution, coordinate: string, labels: Fields): Rows {
  const { x, density } = densityGrid(distribution);
  return rowsFromColumns([
    { name: coordinate, values: x.map((value) => Number(value.toPrecision(12))) },
    { name: 'density', values: density.map(roundToTenDigits) },
    ...constantColumns(labels, x.length),
  ]);
}

/** Like `densityRows`, for a plot whose caption is its labels and then its coordinate. */
export function captionedDensity(
  distribution: PositiveDistribution,
  coordinate: string,
  { unit, ...labels }: Fields,
): Rows {
  const texts = Object.entries(labels).filter(([, label]) => typeof label === 'string');
  const caption = typeof unit === 'string' ? `${coordinate} in ${unit}` : coordinate;
  return densityRows(distribution, caption, Object.fromEntries(texts));
}

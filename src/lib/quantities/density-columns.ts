/** Finds the density, coordinate and grouping columns of a table of gridded densities. */
import { Failure } from '../errors.js';
import { argsort } from '../numeric/arrays.js';
import { isNameOf, resolveAlias, aliasesOf } from './names.js';
import { findColumn, normalizeName, requireColumn, suggest } from '../tables/fields.js';
import type { Rows } from '../tables/rows.js';
import { type Coordinate, distinctValues, mapCoordinate } from '../inference/grid.js';
import { type GriddedDensity, binnedDensity, griddedDensity } from '../inference/gridded-density.js';

export interface DensityColumn {
  name: string;
  isLog: boolean;
}

/** The column that is `given` (`none` for no column), or else the first that has a density's name. */
export function findDensity(rows: Rows, given?: string, isLog = false): DensityColumn | undefined {
  if (given === 'none') return undefined;
  const names = [...aliasesOf('density'), ...aliasesOf('log_density')].map(({ name }) => name);
  const column = given ? requireColumn(rows, given) : findColumn(rows, ...names);
  if (!column) return undefined;
  return { name: column.name, isLog: isNameOf(column.name, 'log_density') || (isLog && given !== undefined) };
}

export type NumericColumns = ReadonlyMap<string, Float64Array>;

interface EdgePair {
  stem: string;
  lower: string;
  upper: string;
}

const EDGE_WORDS = [
  ['low', 'high'],
  ['lower', 'upper'],
  ['min', 'max'],
  ['lo', 'hi'],
  ['left', 'right'],
];

/** Columns that describe the density at a point, and so are never its coordinates unless asked for. */
const BESIDE_DENSITY = /^((log|ln)?(density|pdf).*|cumulative|cdf|median|mean|lower\d*|upper\d*|[pq]\d\d)$/;

/** `m_low` and `m_high`, `min_m` and `max_m`, or bare `lower` and `upper`, whose stem is empty. */
function edgePairs(names: readonly string[]): EdgePair[] {
  return names.flatMap((lower) =>
    EDGE_WORDS.flatMap(([low, high]) => {
      const parts = new RegExp(`^(?:(.+)[\\s_-]${low}|${low}(?:[\\s_-](.+))?)$`, 'i').exec(lower);
      if (!parts) return [];
      const stem = parts[1] ?? parts[2] ?? '';
      const upper = names.find(
        (name) => normalizeName(name) === normalizeName(parts[1] ? stem + high : high + stem),
      );
      return upper === undefined || /^(\d+|density|pdf)$/i.test(stem) ? [] : [{ stem, lower, upper }];
    }),
  );
}

function plainNames(columns: NumericColumns): string[] {
  const edges = edgePairs([...columns.keys()]).flatMap(({ lower, upper }) => [lower, upper]);
  return [...columns.keys()].filter(
    (name) => !edges.includes(name) && !BESIDE_DENSITY.test(normalizeName(name)),
  );
}

/**
 * Numeric columns that separate one density from another: a `bin` number, and the edges of bins, such as mass bins, in each of which
 * some other coordinate runs. `chosen` are the coordinates, if the user named them.
 */
export function binColumns(columns: NumericColumns, chosen: readonly string[]): string[] {
  const isBin = (name: string): boolean => /(^|[\s_-])bin\d?$/i.test(name);
  const free = chosen.length > 0 ? chosen : plainNames(columns).filter((name) => !isBin(name));
  const isFree = (name: string): boolean =>
    free.some((known) => normalizeName(known) === normalizeName(name));
  const repeats = (name: string): boolean =>
    distinctValues(columns.get(name)!).length <= columns.get(name)!.length / 2;
  if (free.length === 0) return [];
  const edges = edgePairs([...columns.keys()])
    .filter(({ stem }) => stem !== '' && !isFree(stem))
    .flatMap(({ lower, upper }) => (repeats(lower) && repeats(upper) ? [lower, upper] : []));
  return [...columns.keys()].filter(
    (name) => edges.includes(name) || (isBin(name) && !isFree(name) && repeats(name)),
  );
}

/** Every column or pair of edges that could be a coordinate, plain columns first. */
function candidates(columns: NumericColumns, plain: readonly string[]): Coordinate[] {
  const pairs = edgePairs([...columns.keys()]);
  const edgesOf = ({ lower, upper }: EdgePair): Coordinate['edges'] => ({
    lower: columns.get(lower)!,
    upper: columns.get(upper)!,
  });
  const pairOf = (name: string): EdgePair | undefined =>
    pairs.find(({ stem }) => normalizeName(stem) === normalizeName(name));
  const middles = (pair: EdgePair): Float64Array =>
    columns.get(pair.lower)!.map((low, row) => (low + columns.get(pair.upper)![row]) / 2);
  return [
    ...plain.map((name) => {
      const pair = pairOf(name);
      return { name, values: pair ? middles(pair) : columns.get(name)!, edges: pair && edgesOf(pair) };
    }),
    ...pairs
      .filter((pair) => !plain.some((name) => pairOf(name) === pair))
      .map((pair) => ({ name: pair.stem || 'x', values: middles(pair), edges: edgesOf(pair) })),
  ];
}

function tellRowsApart(coordinates: readonly Coordinate[]): boolean {
  const { length } = coordinates[0].values;
  const counts = coordinates.map(({ values }) => distinctValues(values).length);
  return counts.reduce((product, count) => product * count) >= length;
}

/**
 * The chosen coordinates; or else the first one, two or three that have as many combinations as there are rows.
 * `forSamples` is the option with which the command takes the rows for samples instead.
 */
export function findCoordinateColumns(
  columns: NumericColumns,
  chosen: readonly string[],
  forSamples: string,
): Coordinate[] {
  if (chosen.length > 0) {
    const all = candidates(columns, [...columns.keys()]);
    return chosen.map((name) => {
      const quantity = resolveAlias(name)?.quantity;
      const found =
        all.find((known) => known.name === name) ??
        all.find((known) => normalizeName(known.name) === normalizeName(name)) ??
        all.find((known) => quantity && resolveAlias(known.name)?.quantity === quantity);
      if (found) return found;
      throw new Failure(
        `no coordinate ${name}; ${suggest(
          name,
          all.map((known) => known.name),
        )}`,
      );
    });
  }
  const all = candidates(columns, plainNames(columns));
  if (all.length === 0)
    throw new Failure('the density has no coordinate; add a column of numbers, or name it with -c');
  const varying = all.filter(({ values }) => values.some((value) => value !== values[0]));
  if (varying.length === 0) return [all[0]];
  for (let count = 1; count <= Math.min(3, varying.length); count++)
    if (tellRowsApart(varying.slice(0, count))) return varying.slice(0, count);
  const names = varying
    .slice(0, 3)
    .map(({ name }) => name)
    .join(', ');
  throw new Failure(
    `rows repeat the same ${names}; group the rows into separate densities with --by, or pass ${forSamples} to read them as samples`,
  );
}

/** A density of one coordinate, from rows in any order, with its bins if it has any. */
export function densityAlong(
  coordinate: Coordinate,
  density: Float64Array,
): { grid: GriddedDensity; bins: Coordinate['edges'] } {
  const order = argsort(coordinate.values);
  const sorted = (given: Float64Array): Float64Array => Float64Array.from(order, (row) => given[row]);
  const { values: x, edges: bins } = mapCoordinate(coordinate, sorted);
  const heights = sorted(density);
  return { grid: bins ? binnedDensity(bins.lower, bins.upper, heights) : griddedDensity(x, heights), bins };
}

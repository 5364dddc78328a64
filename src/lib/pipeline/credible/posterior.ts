/** The interface that gw-credible uses for samples, densities and sky maps. */
import type { IntervalKind } from '../../inference/distribution.js';
import type { EndRule, Ranking, Region } from '../../inference/regions.js';
import type { Fields } from '../../tables/cell.js';
import type { Column, Rows } from '../../tables/rows.js';

export interface SummaryRequest {
  levels: readonly number[];
  areas: readonly number[];
  heights: readonly number[];
  rule?: EndRule;
  interval?: IntervalKind;
  moments: readonly number[];
  /** What the moments are taken about, if not the mean. */
  about?: number;
  modes: boolean;
  degrees: boolean;
  perCoordinate: boolean;
}

/** Which columns of a table are what. `density` and `weight` may be `none`. */
export interface TableRequest extends SummaryRequest {
  columns: readonly string[];
  by: readonly string[];
  density?: string;
  weight?: string;
  log: boolean;
  bandwidth?: number;
}

/** One distribution: a parameter's samples, a density, or a sky map. */
export interface Posterior {
  kind: 'one-dimensional' | 'Cartesian grid' | 'sky grid' | 'sky map';
  /** The fields that identify it; they come first in each of its records. */
  labels: Fields;
  /** The coordinates of a point, and how many of them a point must have. On the sky they are ra, dec, distance. */
  coordinates: { names: string[]; required: number; isSky: boolean };
  regions(): Fields[];
  /** A result for each point. Angles come in radians. */
  search(points: Float64Array[]): Column[];
  /** For --emit cells or pdf. */
  table(): Column[];
  info(): Fields;
  /** A picture of the first of the records that `regions` gave, if it has one. */
  illustrate?(
    record: Fields,
  ): { density: Rows; marks: Record<'level' | 'median' | 'lower' | 'upper', number> } | undefined;
}

/** Takes the rows of one table, and then gives the posteriors in them. */
export interface PosteriorCollector {
  add(rows: Rows): void;
  posteriors(): Iterable<Posterior>;
}

/** The default levels apply only if nothing else was requested. */
export function levelsOf({ levels, areas, heights }: SummaryRequest, defaults: number[]): readonly number[] {
  return levels.length + areas.length + heights.length > 0 ? levels : defaults;
}

export interface RequestedRegion extends Region {
  level: number;
  normalisedHeight: number;
}

/** The regions that --level, --area and --height ask for. `sizeUnit` is the user's sizes in one of the ranking's. */
export function requestedRegions(
  ranking: Ranking,
  request: SummaryRequest,
  sizeUnit: number,
): RequestedRegion[] {
  const { rule } = request;
  const shown = (region: Region): RequestedRegion => ({
    ...region,
    level: region.probability,
    size: region.size * sizeUnit,
    normalisedHeight: region.height / ranking.total,
  });
  return [
    ...levelsOf(request, [0.5, 0.9]).map((level) => ({ ...shown(ranking.forLevel(level, rule)), level })),
    ...request.areas.map((size) => ({ ...shown(ranking.ofSize(size / sizeUnit)), size })),
    ...request.heights.map((height) => {
      // The allowance lets a height that was printed here name its own cell again.
      const region = shown(ranking.atHeight(height * ranking.total * (1 - 1e-15), rule));
      return rule === 'nearest' ? region : { ...region, normalisedHeight: height };
    }),
  ];
}

/** The cells of the largest region, densest first, and for each the least of the levels whose regions hold it. */
export function cellsOfRegions(
  ranking: Ranking,
  regions: readonly RequestedRegion[],
): { cells: Int32Array; levelOf(density: number): number } {
  const nested = regions.toSorted((a, b) => b.height - a.height || a.level - b.level);
  return {
    cells: ranking.cellsAbove(nested.at(-1)!.height),
    levelOf: (density) => nested.find(({ height }) => density >= height)!.level,
  };
}

/** Columns from a record for each of `count` rows; every record has the first one's fields. */
export function columnsOfRecords(count: number, recordAt: (row: number) => Record<string, number>): Column[] {
  let columns: { name: string; values: Float64Array }[] | undefined;
  for (let row = 0; row < count; row++) {
    const record = recordAt(row);
    columns ??= Object.keys(record).map((name) => ({ name, values: new Float64Array(count) }));
    for (const { name, values } of columns) values[row] = record[name];
  }
  return columns ?? [];
}

export function withLabels(posterior: Posterior, labels: Posterior['labels']): Posterior {
  return { ...posterior, labels: { ...labels, ...posterior.labels, ...labels } };
}

/** The output name of an input column: `input_NAME` if a result field has the same name. */
export function nonClashingName(taken: readonly string[], name: string): string {
  return taken.includes(name) ? `input_${name}` : name;
}

export function nonClashingFields<Value>(
  taken: readonly string[],
  fields: Record<string, Value>,
): Record<string, Value> {
  return Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [nonClashingName(taken, name), value]),
  );
}

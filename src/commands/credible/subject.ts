/** What the three kinds of input have in common, and the options that they read alike. */
import { longFlag } from '../../lib/cli/options.js';
import { refuse } from '../../lib/cli/refuse.js';
import type { Illustration } from '../../lib/cli/views/show.js';
import { UsageError } from '../../lib/errors.js';
import type { Ranking, Region } from '../../lib/inference/regions.js';
import type { Fields } from '../../lib/tables/cell.js';
import type { Column } from '../../lib/tables/rows.js';
import { OPTIONS, type Options } from './options.js';

/** One distribution: a parameter's samples, a density, or a sky map. */
export interface Subject {
  /** What sets it apart from the others; these fields begin each of its records. */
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
  illustrate?(record: Fields): Illustration | undefined;
}

const REGION_LEVELS = [0.5, 0.9];

/** The usual levels apply only if nothing else was asked for. */
export function levelsOf({ levels, percents, areas, heights }: Options, usual: number[]): number[] {
  const given = [...levels, ...percents.map((percent) => Number((percent / 100).toPrecision(15)))];
  return given.length + areas.length + heights.length > 0 ? given : usual;
}

/** Refuses these options for this kind of input or output. */
export function refuseFor(options: Options, kind: string, ...names: (keyof Options)[]): void {
  const values = Object.fromEntries(names.map((name) => [longFlag(OPTIONS[name]), options[name]]));
  refuse(`does not apply to ${kind}; leave it out`, values);
}

export function refuseEmit(
  { emit }: Options,
  kind: string,
  unfit: Options['emit'],
  fit: Options['emit'],
): void {
  if (emit === unfit) throw new UsageError(`--emit ${unfit} does not apply to ${kind}; try --emit ${fit}`);
}

/** Output angles per radian. */
export const angleUnit = ({ degrees }: Options): number => (degrees ? 180 / Math.PI : 1);

export interface Asked extends Region {
  level: number;
  /** Normalised. */
  shownHeight: number;
}

/** The regions that --level, --area and --height ask for. `sizeUnit` is the user's sizes in one of the ranking's. */
export function askedRegions(ranking: Ranking, options: Options, sizeUnit: number): Asked[] {
  const { rule } = options;
  const shown = (region: Region): Asked => ({
    ...region,
    level: region.probability,
    size: region.size * sizeUnit,
    shownHeight: region.height / ranking.total,
  });
  return [
    ...levelsOf(options, REGION_LEVELS).map((level) => ({ ...shown(ranking.forLevel(level, rule)), level })),
    ...options.areas.map((size) => ({ ...shown(ranking.ofSize(size / sizeUnit)), size })),
    ...options.heights.map((height) => {
      // The allowance lets a height that was printed here name its own cell again.
      const region = shown(ranking.atHeight(height * ranking.total * (1 - 1e-15), rule));
      return rule === 'nearest' ? region : { ...region, shownHeight: height };
    }),
  ];
}

/** The cells of the largest region, densest first, and for each the least of the levels whose regions hold it. */
export function cellsOfRegions(
  ranking: Ranking,
  regions: readonly Asked[],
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

export function withLabels(subject: Subject, labels: Subject['labels']): Subject {
  return { ...subject, labels: { ...labels, ...subject.labels, ...labels } };
}

/** The name in the output of one of the input's columns, beside fields of these names. */
export function nameBeside(taken: readonly string[], name: string): string {
  return taken.includes(name) ? `input_${name}` : name;
}

export function fieldsBeside<Value>(
  taken: readonly string[],
  fields: Record<string, Value>,
): Record<string, Value> {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [nameBeside(taken, name), value]));
}

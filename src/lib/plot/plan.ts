/** A table's first rows decide which columns are kept and how they are drawn. */
import { Failure } from '../errors.js';
import { argsort } from '../numeric/arrays.js';
import { cellToNumber, cellToText } from '../tables/cell.js';
import { describeColumn, findNamed } from '../quantities/names.js';
import type { WeightOptions, Weights } from '../quantities/weights.js';
import { findColumn, normalizeName, requireColumn } from '../tables/fields.js';
import { type Column, type Rows, cellsOf } from '../tables/rows.js';
import { type Axis, type Figure, type Numbers, rangeOf } from './figure.js';
import { labelOf } from './labels.js';
import type { PlotRequest } from './request.js';
import { isGps } from './time-axis.js';

/** Rows drawn in one style, such as those of one detector. */
export interface RowGroup {
  /** For the legend; empty if nothing sets it apart. */
  readonly name: string;
  /** Its value of the plan's `panelBy`. */
  readonly panel: string;
  /** By the name or expression in the plan; NaN where a row has no value. */
  readonly columns: ReadonlyMap<string, Float64Array>;
  /** Of samples. Inputs that share a picture may be weighted each in its own way. */
  readonly weights?: Weights;
}

export interface PlotPlan {
  /** Names of columns, or expressions. */
  numbers: string[];
  /** Those without which a row cannot be drawn; all of them by default. */
  needed?: string[];
  /** The rows are samples, and get their weights. */
  weighted?: WeightOptions;
  by: readonly string[];
  panelBy?: string;
  /** Files are not told apart. */
  pooled?: boolean;
  draw(groups: readonly RowGroup[]): Figure;
}

export type Planner = (sample: Rows, request: PlotRequest) => PlotPlan;

/** Whether `plan` can draw the groups that were gathered for `other`. */
export function canDraw(plan: PlotPlan, other: PlotPlan): boolean {
  return plan.numbers.every((name) => other.numbers.includes(name));
}

export const valuesIn = (group: RowGroup, name: string): Float64Array => group.columns.get(name)!;

export function valuesInEach(groups: readonly RowGroup[], name: string): Float64Array[] {
  return groups.map((group) => valuesIn(group, name));
}

/** Applies one function to every column of the group. */
export function mapColumns(group: RowGroup, change: (values: Float64Array) => Float64Array): RowGroup {
  return { ...group, columns: new Map([...group.columns].map(([name, values]) => [name, change(values)])) };
}

/** The numbers in a column; undefined if it holds text too, or nothing. */
export function numbersIn(column: Column | undefined): number[] | undefined {
  const cells = column ? cellsOf(column).filter((cell) => cell !== null) : [];
  const numbers = cells.map(cellToNumber).filter((value) => value !== undefined);
  return cells.length > 0 && numbers.length === cells.length ? numbers : undefined;
}

/** The first of the names that the rows have, or else their own name for one of those quantities. */
export function firstColumnName(sample: Rows, ...names: string[]): string | undefined {
  return (findColumn(sample, ...names) ?? names.map((name) => findNamed(sample, name)).find(Boolean))?.name;
}

export function requireColumnName(sample: Rows, ...names: string[]): string {
  return firstColumnName(sample, ...names) ?? requireColumn(sample, ...names).name;
}

/** The first of the names that is filled in: standard tables are full of columns of zeros. */
export function firstFilledColumn(sample: Rows, ...names: string[]): string | undefined {
  return names.find((name) => numbersIn(findNamed(sample, name))?.some((value) => value !== 0));
}

/** Columns of numbers that measure something, so not IDs, counters or the nanoseconds of a time. */
export function measuredColumns(sample: Rows): string[] {
  const isCounter = /(^|_)(id|ns|step|walker|chain|draw|index)$|^$/i;
  return sample.columns
    .filter((column) => !isCounter.test(column.name) && numbersIn(column))
    .map(({ name }) => name);
}

export function textColumns(sample: Rows): string[] {
  const isText = (column: Column): boolean =>
    !numbersIn(column) && cellsOf(column).some((cell) => typeof cell === 'string');
  return sample.columns
    .filter((column) => isText(column) && !/unit$/.test(column.name))
    .map(({ name }) => name);
}

/** The columns of --by, or else those of these that are there. */
export function groupingOf(sample: Rows, request: PlotRequest, ...usual: string[]): readonly string[] {
  return request.by ?? [...new Set(usual.flatMap((name) => firstColumnName(sample, name) ?? []))];
}

/** What the rows say of a column's unit: in NAME_unit or, for the main quantity, in `unit`. */
export function unitIn(sample: Rows, name: string, isMain = false): string | undefined {
  const column = findColumn(sample, `${name}_unit`, ...(isMain ? ['unit'] : []));
  return (column && cellToText(cellsOf(column)[0])) || undefined;
}

export function isTimeName(name: string): boolean {
  return /^(\w+[_ ])?(time|gps|gpstime)$|^(t|tc|t?start|t?end|stop|peak)$/i.test(name);
}

/** Whether the values are all positive, and span more than this factor. */
export function spansFactor(lists: readonly Numbers[], factor: number): boolean {
  const [low, high] = rangeOf(lists);
  return low > 0 && high / low > factor;
}

/** The axis for a column: time, linear or logarithmic, with its name and unit. */
export function axisFor(name: string, groups: readonly RowGroup[], unit?: string): Axis {
  const lists = valuesInEach(groups, name);
  const [low, high] = rangeOf(lists);
  const couldBeTime = isTimeName(name) || /^col\d+$/.test(name);
  if (normalizeName(name) === 'time' || (couldBeTime && isGps(low) && isGps(high)))
    return { label: '', time: true };
  return { label: labelOf(name, unit), log: spansFactor(lists, describeColumn(name).log ? 3 : 1e4) };
}

/** The group's rows in rising order of one column. */
export function sortedByColumn(group: RowGroup, name: string): RowGroup {
  const keys = valuesIn(group, name);
  if (keys.every((key, row) => row === 0 || key >= keys[row - 1])) return group;
  const order = argsort(keys);
  return mapColumns(group, (values) => Float64Array.from(order, (row) => values[row]));
}

export function tooFewColumnsFailure(sample: Rows): Failure {
  return new Failure('has no two columns of numbers to draw; name them with -x and -y', sample.place?.(0));
}

export function singleYColumn({ y }: PlotRequest): string | undefined {
  if (y.length > 1) throw new Failure('this kind of plot takes one -y; give --kind line for several');
  return y[0];
}

/** Panels in a row, for a picture of this many. */
export function panelsPerRow(count: number): number {
  return count <= 3 ? count : Math.min(4, Math.ceil(Math.sqrt(count)));
}

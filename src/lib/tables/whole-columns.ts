/** Collects batches of rows into whole columns of numbers, and splits them by their labels. */
import { checkLimit } from '../limits.js';
import { joinNumbers } from '../numeric/arrays.js';
import { type Cell, type Fields, cellToJson, cellToNumber, emptyFields, isAbsent } from './cell.js';
import { numbersOf, requireColumn } from './fields.js';
import { type Column, type Rows, cellAt, cellsOf, firstValueOf } from './rows.js';

export interface NumberRule {
  name: string;
  /** What stands in for an empty cell; without it that is a failure. */
  ifNull?: number;
  check?(values: Float64Array, rows: Rows): void;
}

export interface WholeColumns {
  labels: Fields;
  columns: Map<string, Float64Array>;
}

export interface ColumnCollector {
  add(rows: Rows): void;
  /** One part for each combination of labels, in order of first appearance. `alsoBy` picks numeric columns as labels. */
  finish(alsoBy?: (columns: Map<string, Float64Array>) => string[]): WholeColumns[];
}

/** Judged by its first value that is not absent. */
export function kindOfColumn(column: Column): 'number' | 'text' | 'other' {
  let cell = firstValueOf(column);
  for (let row = 0; row < column.values.length && isAbsent(cell); row++) cell = cellAt(column, row) ?? cell;
  if (typeof cell === 'boolean') return 'text';
  return cellToNumber(cell) !== undefined ? 'number' : typeof cell === 'string' ? 'text' : 'other';
}

function split(
  columns: Map<string, Float64Array>,
  labels: Map<string, ArrayLike<Cell>>,
  length: number,
): WholeColumns[] {
  if (labels.size === 0) return [{ labels: {}, columns }];
  const groups = new Map<string, number[]>();
  const keys = [...labels.values()];
  for (let row = 0; row < length; row++) {
    const key = cellToJson(keys.map((cells) => cells[row]));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(row);
  }
  return [...groups.values()].map((rows) => {
    const fields = emptyFields();
    for (const [name, cells] of labels) fields[name] = cells[rows[0]];
    const taken = [...columns].map(
      ([name, values]) => [name, Float64Array.from(rows, (row) => values[row])] as const,
    );
    return { labels: fields, columns: new Map(taken) };
  });
}

/** Only the columns named are decoded or kept. */
export function columnCollector(
  numbers: readonly NumberRule[],
  labelNames: readonly string[],
): ColumnCollector {
  const parts = numbers.map((): Float64Array[] => []);
  const labelParts = labelNames.map((): Cell[][] => []);
  let length = 0;
  return {
    add(rows) {
      checkLimit('ARRAY', (length += rows.length));
      numbers.forEach(({ name, ifNull, check }, index) => {
        const values = numbersOf(rows, requireColumn(rows, name), ifNull);
        check?.(values, rows);
        parts[index].push(values);
      });
      labelNames.forEach((name, index) => labelParts[index].push(cellsOf(requireColumn(rows, name))));
    },
    finish(alsoBy) {
      const columns = new Map(numbers.map(({ name }, index) => [name, joinNumbers(parts[index].splice(0))]));
      const labels = new Map<string, ArrayLike<Cell>>(
        labelNames.map((name, index) => [name, labelParts[index].flat()]),
      );
      for (const name of alsoBy?.(columns) ?? []) {
        labels.set(name, columns.get(name)!);
        columns.delete(name);
      }
      return split(columns, labels, length);
    },
  };
}

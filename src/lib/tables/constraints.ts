/** Numbers from rows that must pass a test. The first that does not is named, with its line. */
import { Failure } from '../errors.js';
import { formatNumber } from './cell.js';
import { numbersOf, requireColumn } from './fields.js';
import type { Rows } from './rows.js';

export interface Constraint {
  /** Finishes "give ...". */
  wanted: string;
  test(value: number): boolean;
}

export const FINITE: Constraint = { wanted: 'a finite number', test: Number.isFinite };
export const NON_NEGATIVE: Constraint = {
  wanted: 'a non-negative number',
  test: (value) => value >= 0 && value < Infinity,
};
export const POSITIVE: Constraint = {
  wanted: 'a positive number',
  test: (value) => value > 0 && value < Infinity,
};
export const LOGARITHM: Constraint = {
  wanted: 'a logarithm less than inf',
  test: (value) => value < Infinity,
};

export function checkNumbers(
  rows: Rows,
  name: string,
  values: Float64Array,
  { wanted, test }: Constraint,
): Float64Array {
  const row = values.findIndex((value) => !test(value));
  if (row < 0) return values;
  throw new Failure(
    `${name} is ${formatNumber(values[row])}; give ${wanted} or drop the row`,
    rows.place?.(row),
  );
}

/** The first of the names that is there. */
export function requireNumbers(rows: Rows, constraint: Constraint, ...names: string[]): Float64Array {
  const column = requireColumn(rows, ...names);
  return checkNumbers(rows, column.name, numbersOf(rows, column), constraint);
}

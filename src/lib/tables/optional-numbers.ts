import { findColumn, numbersOf } from './fields.js';
import type { Rows } from './rows.js';

/** The first of the names that is there. `ifAbsent` stands in for an empty cell, or for the whole column. */
export function optionalNumbers(rows: Rows, ifAbsent: number, ...names: string[]): Float64Array {
  const column = findColumn(rows, ...names);
  return column ? numbersOf(rows, column, ifAbsent) : new Float64Array(rows.length).fill(ifAbsent);
}

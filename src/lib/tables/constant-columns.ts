import type { Cell, Fields } from './cell.js';
import type { Column } from './rows.js';

/** A column for each field that is not undefined, with its value in every row. */
export function constantColumns(fields: Fields, length: number): Column[] {
  return Object.entries(fields).flatMap(([name, cell]) =>
    cell === undefined ? [] : { name, values: new Array<Cell>(length).fill(cell) },
  );
}

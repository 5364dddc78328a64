/** Which injections were found. */
import { Failure, quote } from '../errors.js';
import { warn } from '../log.js';
import { type Cell, cellToNumber, cellToText } from '../tables/cell.js';
import { type Column, type Rows, cellsOf, filterRows } from '../tables/rows.js';
import { findQuantity } from './names.js';
import type { Statistic } from './statistic.js';
import { FALSE_WORDS, TRUE_WORDS } from './vocabulary.js';

/** Undefined for a cell that spells neither true nor false. */
export function truthOf(cell: Cell): boolean | undefined {
  const number = cellToNumber(cell);
  if (number !== undefined) return number === 1 || (number === 0 ? false : undefined);
  const word = cellToText(cell).trim().toLowerCase();
  return TRUE_WORDS.includes(word) || (FALSE_WORDS.includes(word) ? false : undefined);
}

/** Whether each row was found, by the column given (see `selectorFor`) or else the rows' own; undefined with neither. */
export function foundFlags(
  rows: Rows,
  column: Column | undefined = findQuantity(rows, 'found'),
): boolean[] | undefined {
  if (!column) return undefined;
  return cellsOf(column).map((cell, row) => {
    const truth = truthOf(cell);
    if (truth !== undefined) return truth;
    if (!Number.isFinite(cellToNumber(cell)))
      throw new Failure(
        `${column.name} is ${quote(cellToText(cell))}; give true or false, or 1 or 0`,
        rows.place?.(row),
      );
    warn(`${column.name} holds numbers other than 1 and 0; all but 0 count as found`);
    return true;
  });
}

/** By the column `found`, if there is one: NaN for a missed injection, else its own statistic, or ∞ with none. */
export function foundLoudness(rows: Rows, statistic: Statistic | undefined): Float64Array | undefined {
  const flags = foundFlags(rows);
  if (!flags) return undefined;
  const loudness = statistic?.loudnessOf(filterRows(rows, (row) => flags[row]));
  let next = 0;
  return Float64Array.from(flags, (isFound) => (isFound ? (loudness?.[next++] ?? Infinity) : NaN));
}

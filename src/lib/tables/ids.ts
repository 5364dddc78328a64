/** Row IDs: which columns hold them, and how old numbers map to new ones. */
import { Failure, quote } from '../errors.js';
import { type Cell, cellToText, integerCell } from './cell.js';
import { atRow, numbersOf, requireColumn } from './fields.js';
import { type ColumnHeader, prefixOf } from './document.js';
import { type Column, type Rows, cellAt, cellsOf } from './rows.js';
import { schemaOf } from './schema.js';
import { STANDARD_TABLES } from './standard-tables.js';

export type Id = number | bigint;

/** Whether the cell is spelt like `process:process_id:7`. */
export function isOldId(cell: Cell): boolean {
  return typeof cell === 'string' && cell.includes(':');
}

/** The number of an ID in either style: 7, or `process:process_id:7`. */
export function idNumber(cell: Cell): Id {
  if (typeof cell === 'bigint' || Number.isSafeInteger(cell)) return cell as Id;
  const digits = /(?:^|:)\s*(-?\d+)\s*$/.exec(cellToText(cell))?.[1];
  if (digits === undefined)
    throw new Failure(`the ID ${quote(cellToText(cell))} does not end in a whole number`);
  return digits.length < 16 ? Number(digits) : integerCell(BigInt(digits));
}

/** A column of IDs in today's style. */
export function idsOf(rows: Rows, column: Column): (Id | null)[] {
  const numbers = numbersOf(rows, column, NaN);
  const ids = new Array<Id | null>(rows.length);
  let row = 0;
  try {
    for (; row < rows.length; row++) {
      const cell = Number.isSafeInteger(numbers[row]) ? numbers[row] : cellAt(column, row);
      ids[row] = cell === null ? null : idNumber(cell);
    }
  } catch (error) {
    throw atRow(error, rows, row);
  }
  return ids;
}

/** Stands for the table that each row names in its table_name column. */
export const NAMED_IN_ROW = '*';

/** The tables whose own ID has this name, those of inspirals first. */
export function tablesWithId(name: string): string[] {
  const tables = new Set(['sngl_inspiral', 'sim_inspiral', ...Object.keys(STANDARD_TABLES)]);
  return [...tables].filter((table) => STANDARD_TABLES[table].id === name);
}

/** The table whose IDs a column holds, be they its own or references. A prefix alone proves nothing in old files. */
export function idTableOf(
  table: string | undefined,
  name: string,
  declared?: ColumnHeader,
): string | undefined {
  const schema = schemaOf(table);
  if (schema?.id === name) return table;
  if (table === 'coinc_event_map' && name === 'event_id') return NAMED_IN_ROW;
  if (schema?.columns.has(name)) return schema.columns.get(name)!.references;
  if (declared === undefined || !/^(int_8s|ilwd:char)$/.test(declared.type)) return undefined;
  const prefix = prefixOf(declared);
  if (schemaOf(prefix)?.id === name) return prefix;
  const owners = tablesWithId(name);
  return declared.type === 'ilwd:char' && owners.length === 1 ? owners[0] : undefined;
}

/** The table that each row's ID belongs to, where `owner` is what `idTableOf` gave. */
export function ownerByRow(rows: Rows, owner: string): (row: number) => string {
  if (owner !== NAMED_IN_ROW) return () => owner;
  const names = cellsOf(requireColumn(rows, 'table_name'));
  return (row) => cellToText(names[row]);
}

/** `H1,L1`, `H1+L1` and `H1L1` are one list. */
export function instrumentsIn(text: string): string[] {
  const names = /[,+]/.test(text)
    ? text.split(/[,+]/)
    : /^\s*([A-Z]\d)+\s*$/.test(text)
      ? text.match(/\w\d/g)!
      : [text];
  return names.map((name) => name.trim()).filter(Boolean);
}

/** Old IDs to new. IDs that count up take no memory beyond an entry for each unbroken run. */
export class IdMap {
  private readonly olds: number[] = [];
  private readonly news: number[] = [];
  private readonly lengths: number[] = [];
  private readonly strays = new Map<Id, number>();
  private end = -Infinity;

  get(old: Id): number | undefined {
    const { olds } = this;
    if (typeof old === 'number' && old < this.end) {
      let low = 0;
      for (let high = olds.length; high - low > 1;) {
        const middle = (low + high) >>> 1;
        if (olds[middle] <= old) low = middle;
        else high = middle;
      }
      const step = old - olds[low];
      if (step >= 0 && step < this.lengths[low]) return this.news[low] + step;
    }
    return this.strays.size === 0 ? undefined : this.strays.get(old);
  }

  /** `old` must not be in the map yet. */
  set(old: Id, fresh: number): void {
    if (typeof old === 'bigint' || old < this.end) return void this.strays.set(old, fresh);
    const last = this.olds.length - 1;
    if (old === this.end && fresh === this.news[last] + this.lengths[last]) this.lengths[last]++;
    else {
      this.olds.push(old);
      this.news.push(fresh);
      this.lengths.push(1);
    }
    this.end = old + 1;
  }
}

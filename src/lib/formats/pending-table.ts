/** HDF5 and Parquet need a table's types before its first row, so the rows wait in a spool. */
import { deserialize, serialize } from 'node:v8';
import { type Cell, cellToNumber, cellToText } from '../tables/cell.js';
import { type ColumnTypes, noteTypes } from '../tables/declare.js';
import { atRow, numbersOf } from '../tables/fields.js';
import { type Column, type Rows, cellAt, cellsOf, isTokens } from '../tables/rows.js';
import { coerceCell, typeInfo, withoutPlaceholder } from '../tables/types.js';
import { isFinerThanDouble, warnIfTimeIsRounded } from './doubles.js';
import type { Spool } from './spool.js';

export type PlainValue = null | number | bigint | string;

export interface PendingBatch {
  length: number;
  columns: Map<string, ArrayLike<PlainValue>>;
}

export interface ColumnSummary {
  /** Rows in which it is not null. */
  filled: number;
  /** Of its longest text, in bytes. */
  width: number;
  hasNumbers: boolean;
  /** It holds an integer from 2^63 up, whatever type the other batches called for. */
  needsUnsigned: boolean;
  /** Every batch came in single precision. A real_4 read from text may have more digits than that holds. */
  isSingle: boolean;
}

export interface PendingTable {
  length: number;
  readonly types: ColumnTypes;
  readonly facts: Map<string, ColumnSummary>;
  add(rows: Rows): void;
  batches(): Generator<PendingBatch>;
}

const LARGEST_SIGNED = 2n ** 63n - 1n;

const mayBeTime = (value: number): boolean => value >= 1e8 && value < 1e10;

/** Tests for a number that needs no conversion to be stored in this type. */
function needsNoConversion(type: string): (cell: Cell) => boolean {
  const info = typeInfo(type);
  if (info.family !== 'integer') return (cell) => info.family === 'real' && typeof cell === 'number';
  return (cell) =>
    Number.isSafeInteger(cell) && (cell as number) >= info.least && (cell as number) < info.end;
}

function plainValues(
  rows: Rows,
  column: Column,
  keepsTimes: boolean,
  type = 'lstring',
): ArrayLike<PlainValue> {
  const { values } = column;
  const { family } = typeInfo(type);
  const isReal = family === 'real' || family === 'gps';
  if (values instanceof Float32Array && isReal) return values;
  if (ArrayBuffer.isView(values) && column.type === type && family !== 'gps') return values;
  if (family === 'real' && column.type === type && isTokens(values)) {
    const numbers = numbersOf(rows, column, NaN);
    const needsCell = (value: number, row: number): boolean =>
      Number.isNaN(value) ? cellAt(column, row) === null : keepsTimes && mayBeTime(value);
    if (!numbers.some(needsCell)) return numbers;
  }
  if (Array.isArray(values) && column.type !== 'gps' && values.every(needsNoConversion(type)))
    return new Float64Array(values as number[]);
  return cellsOf(column).map((cell: Cell, row) => {
    if (withoutPlaceholder(cell, type) === null) return null;
    try {
      if (!isReal && family !== 'integer' && family !== 'boolean') return cellToText(cell);
      if (!isReal)
        return family === 'integer' ? (coerceCell(cell, type) as PlainValue) : Number(coerceCell(cell, type));
      if (keepsTimes && (column.type === 'gps' || isFinerThanDouble(cell))) return cellToText(cell);
      warnIfTimeIsRounded(cell, column.name);
      return cellToNumber(cell) ?? (coerceCell(cell, 'real_8') as number);
    } catch (error) {
      throw atRow(error, rows, row);
    }
  });
}

function noteFacts(facts: ColumnSummary, values: ArrayLike<PlainValue>): void {
  if (values.length > 0) facts.isSingle &&= values instanceof Float32Array;
  if (ArrayBuffer.isView(values) && !(values instanceof BigUint64Array)) {
    facts.filled += values.length;
    facts.hasNumbers ||= values.length > 0;
    return;
  }
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value !== null) facts.filled++;
    if (typeof value === 'string') facts.width = Math.max(facts.width, Buffer.byteLength(value));
    else if (value !== null) facts.hasNumbers = true;
    if (typeof value === 'bigint' && value > LARGEST_SIGNED) facts.needsUnsigned = true;
  }
}

/** With `keepsTimes`, a GPS time in a column of reals stays text, with all its digits. */
export function pendingTable(spool: Spool, keepsTimes = false): PendingTable {
  const kept: (() => Buffer)[] = [];
  const table: PendingTable = {
    length: 0,
    types: new Map(),
    facts: new Map(),
    add(rows) {
      noteTypes(table.types, rows);
      const batch: PendingBatch = { length: rows.length, columns: new Map() };
      for (const column of rows.columns) {
        const values = plainValues(rows, column, keepsTimes, table.types.get(column.name));
        const facts = table.facts.get(column.name) ?? {
          filled: 0,
          width: 0,
          hasNumbers: false,
          needsUnsigned: false,
          isSingle: true,
        };
        noteFacts(facts, values);
        table.facts.set(column.name, facts);
        batch.columns.set(column.name, values);
      }
      table.length += rows.length;
      kept.push(spool.keepBytes(serialize(batch)));
    },
    *batches() {
      for (const load of kept) yield deserialize(load()) as PendingBatch;
    },
  };
  return table;
}

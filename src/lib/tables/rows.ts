/** Rows travel in batches, column by column. */
import { type Gps } from '../time/gps.js';
import { type Cell, type Fields, emptyFields, gpsCell, integerCell, shortenFloat32 } from './cell.js';
import type { Tokens } from './tokens.js';

export type NumberArray =
  | Float64Array
  | Float32Array
  | Int32Array
  | Uint32Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array
  | BigInt64Array
  | BigUint64Array;

export interface Column {
  readonly name: string;
  /** A type of types.ts, where the source declared one. Under `gps`, bigints are nanoseconds. */
  readonly type?: string;
  readonly values: readonly Cell[] | NumberArray | Tokens;
}

/** What a file says of its rows as a whole. A layout sets those that it knows, on every batch. */
export interface FileMetadata {
  /** Of several tables of samples: whether each is an event, or an analysis of the same event. */
  tablesAre?: 'events' | 'analyses';
  /** Of samples: the layout has cut the burn-in of each chain. */
  isBurnInCut?: boolean;
  /** The units that the file states, by column. */
  units?: Readonly<Record<string, string | undefined>>;
  detector?: string;
  /** The column chisq is per degree of freedom already. */
  isChisqReduced?: boolean;
  /** Zero lag and time slides lie together, and the column timeslide_id tells them apart. */
  hasAllSlides?: boolean;
  livetimeS?: number;
  /** How many injections were made, where the file keeps only some of them. */
  totalInjections?: number;
  /** The seconds that its false-alarm rates are per, if not 1. */
  farPeriodS?: number;
}

export interface Rows {
  readonly kind: 'rows';
  readonly table?: string;
  readonly length: number;
  readonly columns: readonly Column[];
  /** The file had no header line: the names are `col1`, `col2`, ... or a guess from a comment. */
  readonly positional?: boolean;
  /** `FILE:LINE` of a row, for messages. */
  readonly place?: (row: number) => string;
  readonly origin?: Origin;
  readonly facts?: FileMetadata;
}

/** The text that a batch was read from, so that it can be put aside as it is. */
export interface Origin {
  readonly text: Buffer;
  /** As they were read; a later step may have replaced some. */
  readonly columns: readonly Column[];
  /** Makes the batch again from a copy of the text. It holds on to neither. */
  readonly reread: (text: Buffer) => Rows;
}

export function isTokens(values: Column['values']): values is Tokens {
  return 'bounds' in values;
}

export function cellAt({ values, type }: Column, row: number): Cell {
  if (isTokens(values)) {
    const at = values.rowStarts[row] + values.offset;
    return values.read(values.bounds[at], values.bounds[at + 1]);
  }
  const value = values[row];
  if (typeof value === 'bigint') return type === 'gps' ? gpsCell(value) : integerCell(value);
  return values instanceof Float32Array ? shortenFloat32(value as number) : value;
}

export function cellsOf(column: Column): Cell[] {
  return Array.from({ length: column.values.length }, (_, row) => cellAt(column, row));
}

/** The first cell that is not null, by which an undeclared column is judged; null if there is none. */
export function firstValueOf(column: Column): Cell {
  let cell: Cell = null;
  for (let row = 0; row < column.values.length && cell === null; row++) cell = cellAt(column, row);
  return cell;
}

export function gpsColumn(name: string, times: BigInt64Array | readonly (Gps | null)[]): Column {
  return { name, type: 'gps', values: times };
}

export function rowsFromColumns(columns: readonly Column[], table?: string): Rows {
  return { kind: 'rows', table, length: columns[0]?.values.length ?? 0, columns };
}

/** For a few results. A field that some records lack is null in those; one that all lack is left out. */
export function rowsFromRecords(records: readonly Fields[], table?: string): Rows {
  const names = new Set(
    records.flatMap((record) => Object.keys(record).filter((name) => record[name] !== undefined)),
  );
  const columns = [...names].map((name) => ({
    name,
    values: records.map((record) => (Object.hasOwn(record, name) ? (record[name] ?? null) : null)),
  }));
  return { kind: 'rows', table, length: records.length, columns };
}

export function recordAt(rows: Rows, row: number): Fields {
  const record = emptyFields();
  for (const column of rows.columns) record[column.name] = cellAt(column, row);
  return record;
}

/** Replaces the column of that name, or adds one at the end. */
export function withColumn(rows: Rows, column: Column): Rows {
  const index = rows.columns.findIndex(({ name }) => name === column.name);
  return { ...rows, columns: index < 0 ? [...rows.columns, column] : rows.columns.with(index, column) };
}

/** Just these columns, in this order; one that the rows lack is all nulls. */
export function withColumns(rows: Rows, names: readonly string[]): Rows {
  const byName = new Map(rows.columns.map((column) => [column.name, column]));
  const nulls = (name: string): Column => ({ name, values: new Array<Cell>(rows.length).fill(null) });
  return { ...rows, columns: names.map((name) => byName.get(name) ?? nulls(name)) };
}

/** The rows at these indices, in this order. Tokens stay undecoded. */
export function takeRows(rows: Rows, indices: ArrayLike<number>): Rows {
  const picked = new Int32Array(indices);
  const { length } = picked;
  const sharedStarts = new Map<Int32Array, Int32Array>();
  const take = (values: Column['values']): Column['values'] => {
    if (isTokens(values)) {
      let rowStarts = sharedStarts.get(values.rowStarts);
      if (!rowStarts) {
        rowStarts = new Int32Array(length);
        for (let row = 0; row < length; row++) rowStarts[row] = values.rowStarts[picked[row]];
      }
      sharedStarts.set(values.rowStarts, rowStarts);
      return { ...values, rowStarts, length };
    }
    const taken = new (values.constructor as new (length: number) => Cell[])(length);
    for (let row = 0; row < length; row++) taken[row] = values[picked[row]];
    return taken;
  };
  const { place } = rows;
  const columns = rows.columns.map((column) => ({ ...column, values: take(column.values) }));
  return { ...rows, length, columns, place: place && ((row) => place(picked[row])) };
}

export function filterRows(rows: Rows, keep: (row: number) => boolean): Rows {
  const kept: number[] = [];
  for (let row = 0; row < rows.length; row++) if (keep(row)) kept.push(row);
  return kept.length === rows.length ? rows : takeRows(rows, kept);
}

export function sliceRows(rows: Rows, start: number, end: number): Rows {
  const length = Math.max(0, Math.min(end, rows.length) - start);
  return length === rows.length
    ? rows
    : takeRows(
        rows,
        new Int32Array(length).map((_, row) => start + row),
      );
}

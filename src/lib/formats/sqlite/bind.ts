/** The inner loop of loading a database: a column's cells into a parameter of an INSERT. */
import { Failure } from '../../errors.js';
import { warn } from '../../io/log.js';
import type { Cell } from '../../tables/cell.js';
import { type Column, cellAt, isTokens } from '../../tables/rows.js';
import { type Tokens, plainNumber } from '../../tables/tokens.js';
import { coerceCell, typeInfo } from '../../tables/types.js';
import { warnIfTimeIsRounded } from '../doubles.js';
import { sharesRows, shortNumbersAt } from '../token-kernel.js';
import type { Connection } from './connection.js';

/** Tells SQLite to take its own copy of the bytes. */
const TRANSIENT = -1;

const [DECODE, INTEGER, REAL, TEXT] = [0, 1, 2, 3];

export interface Parameter {
  column: Column;
  /** The type to store it as; undefined while it has held only nulls. */
  type?: string;
}

function bindCell(
  connection: Connection,
  statement: number,
  at: number,
  { column, type }: Parameter,
  given: Cell,
): number {
  const { call, stage } = connection;
  if (given === null || type === undefined) return call._sqlite3_bind_null(statement, at);
  const { family } = typeInfo(type);
  const cell = coerceCell(given, family === 'gps' ? 'real_8' : type);
  if (family === 'real' || family === 'gps') {
    if (Number.isNaN(cell)) warn(`SQLite has no NaN, so those in ${column.name} become NULL`);
    warnIfTimeIsRounded(given, column.name);
    return call._sqlite3_bind_double(statement, at, cell as number);
  }
  if (typeof cell === 'string') {
    const bytes = Buffer.from(cell, family === 'blob' ? 'base64' : 'utf8');
    const bind = family === 'blob' ? call._sqlite3_bind_blob : call._sqlite3_bind_text;
    return bind(statement, at, stage(bytes), bytes.length, TRANSIENT);
  }
  const integer = BigInt(cell as number | bigint | boolean);
  if (integer >= 2n ** 63n)
    throw new Failure(`${integer} is too large for SQLite, whose integers are signed`);
  return call._sqlite3_bind_int64(statement, at, integer);
}

function shortcutFor({ column, type }: Parameter): number {
  if (type === undefined || (column.type ?? type) !== type) return DECODE;
  const info = typeInfo(type);
  if (info.family === 'integer') return info.bytes >= 4 ? INTEGER : DECODE;
  // An undeclared number may be a time, whose rounding needs a warning.
  if (column.type === undefined) return DECODE;
  return info.family === 'real' ? REAL : info.family === 'text' ? TEXT : DECODE;
}

function isPlainText({ bytes, quotesMeanText }: Tokens, start: number, end: number): boolean {
  if (!quotesMeanText || end - start < 2 || bytes[start] !== 34) return false;
  for (let at = start + 1; at < end - 1; at++) if (bytes[at] === 92) return false;
  return true;
}

/** Whether every row has the same token. A search leaves most columns of a standard table at zero. */
function isConstant({ length, bytes, bounds, rowStarts, offset }: Tokens): boolean {
  const first = bounds[rowStarts[0] + offset];
  const size = bounds[rowStarts[0] + offset + 1] - first;
  for (let row = 1; row < length; row++) {
    const bound = rowStarts[row] + offset;
    const start = bounds[bound];
    if (bounds[bound + 1] - start !== size) return false;
    for (let at = 0; at < size; at++) if (bytes[start + at] !== bytes[first + at]) return false;
  }
  return true;
}

interface Slot {
  position: number;
  parameter: Parameter;
  shortcut: number;
  tokens: Tokens | undefined;
  /** Its place in a row of the numbers that were read ahead, or -1. */
  ahead: number;
}

function bindDecoded(
  connection: Connection,
  statement: number,
  { position, parameter }: Slot,
  row: number,
): void {
  try {
    connection.check(bindCell(connection, statement, position, parameter, cellAt(parameter.column, row)));
  } catch (error) {
    if (error instanceof Failure && !error.where)
      error.message = `${parameter.column.name}: ${error.message}`;
    throw error;
  }
}

function bindSlots(
  connection: Connection,
  statement: number,
  slots: readonly Slot[],
  row: number,
  numbers: Float64Array,
  first: number,
): void {
  const {
    _sqlite3_bind_int: bindInt,
    _sqlite3_bind_double: bindDouble,
    _sqlite3_bind_text: bindText,
  } = connection.call;
  for (let index = 0; index < slots.length; index++) {
    const slot = slots[index];
    const { position, tokens, shortcut } = slot;
    let value = slot.ahead < 0 ? NaN : numbers[first + slot.ahead];
    if (shortcut !== DECODE && tokens === undefined) {
      const cell = cellAt(slot.parameter.column, row);
      if (typeof cell === 'number') value = cell;
    } else if (shortcut !== DECODE && tokens !== undefined && Number.isNaN(value)) {
      const bound = tokens.rowStarts[row] + tokens.offset;
      const start = tokens.bounds[bound];
      const end = tokens.bounds[bound + 1];
      if (shortcut !== TEXT) value = plainNumber(tokens.bytes, start, end);
      else if (isPlainText(tokens, start, end)) {
        const address = connection.stage(tokens.bytes, start + 1, end - 1);
        connection.check(bindText(statement, position, address, end - start - 2, TRANSIENT));
        continue;
      }
    }
    // Whatever is not in range for every type of its family takes the careful way.
    if (shortcut === REAL && Math.abs(value) < 3e38) bindDouble(statement, position, value);
    else if (shortcut === INTEGER && value >= 0 && (value | 0) === value)
      bindInt(statement, position, value | 0);
    else bindDecoded(connection, statement, slot, row);
  }
}

/** Returns a function that binds one row of a batch, which must have rows, to the statement's parameters. */
export function rowBinder(
  connection: Connection,
  statement: number,
  parameters: readonly Parameter[],
): (row: number) => void {
  let slots = parameters.map((parameter, index): Slot => {
    const { values } = parameter.column;
    return {
      position: index + 1,
      parameter,
      shortcut: shortcutFor(parameter),
      tokens: isTokens(values) ? values : undefined,
      ahead: -1,
    };
  });
  // A parameter keeps its value, so after the first row only these need binding.
  const varying = slots.filter(({ tokens }) => !tokens || !isConstant(tokens));
  const numeric = varying.filter(
    ({ tokens, shortcut }) => tokens && (shortcut === REAL || shortcut === INTEGER),
  );
  // IDs, which come first and last, may have been made apart from the rest.
  const source = numeric[numeric.length >> 1]?.tokens;
  const ahead = numeric.filter(({ tokens }) => sharesRows(tokens, source!));
  ahead.forEach((slot, index) => (slot.ahead = index));
  const offsets = ahead.map(({ tokens }) => tokens!.offset);
  const numbers = source ? shortNumbersAt(source, offsets) : new Float64Array(0);
  return (row) => {
    bindSlots(connection, statement, slots, row, numbers, row * offsets.length);
    slots = varying;
  };
}

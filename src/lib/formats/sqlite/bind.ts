/** The inner loop of loading a database: a column's cells into a parameter of an INSERT. */
import { Failure } from '../../errors.js';
import { warn } from '../../io/log.js';
import type { Cell } from '../../tables/cell.js';
import { type Column, cellAt, isTokens } from '../../tables/rows.js';
import { type Tokens, plainNumber } from '../../tables/tokens.js';
import { coerceCell, typeInfo } from '../../tables/types.js';
import { warnIfTimeIsRounded } from '../doubles.js';
import { constantOffsets, sharesRows, shortNumbersAt } from '../token-kernel.js';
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

interface Slot {
  position: number;
  parameter: Parameter;
  shortcut: number;
  tokens: Tokens | undefined;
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

/** False unless the value is in range for every type of the slot's family. */
function bindNumber({ call }: Connection, statement: number, slot: Slot, value: number): boolean {
  if (slot.shortcut === REAL && Math.abs(value) < 3e38)
    call._sqlite3_bind_double(statement, slot.position, value);
  else if (slot.shortcut === INTEGER && value >= 0 && (value | 0) === value)
    call._sqlite3_bind_int(statement, slot.position, value | 0);
  else return false;
  return true;
}

function bindSlot(connection: Connection, statement: number, slot: Slot, row: number): void {
  const { position, tokens, shortcut } = slot;
  let value: Cell = NaN;
  if (shortcut !== DECODE && tokens === undefined) value = cellAt(slot.parameter.column, row);
  else if (shortcut !== DECODE && tokens !== undefined) {
    const bound = tokens.rowStarts[row] + tokens.offset;
    const start = tokens.bounds[bound];
    const end = tokens.bounds[bound + 1];
    if (shortcut !== TEXT) value = plainNumber(tokens.bytes, start, end);
    else if (isPlainText(tokens, start, end)) {
      const address = connection.stage(tokens.bytes, start + 1, end - 1);
      const bindText = connection.call._sqlite3_bind_text;
      return connection.check(bindText(statement, position, address, end - start - 2, TRANSIENT));
    }
  }
  if (typeof value !== 'number' || !bindNumber(connection, statement, slot, value))
    bindDecoded(connection, statement, slot, row);
}

/** A batch's slots, sorted by what each row needs. */
interface Plan {
  /** Their numbers are read ahead, row after row; NaN stands for a token that needs more care. */
  ahead: readonly Slot[];
  numbers: Float64Array;
  others: readonly Slot[];
}

/** A parameter keeps its value, and a search leaves most columns of a standard table at zero: those are left out. */
function planVarying(slots: readonly Slot[]): Plan {
  const withTokens = slots.filter(({ tokens }) => tokens);
  // IDs, which come first and last, may have been made apart from the rest.
  const source = withTokens[withTokens.length >> 1]?.tokens;
  if (!source) return { ahead: [], numbers: new Float64Array(0), others: slots };
  const isShared = ({ tokens }: Slot): boolean => sharesRows(tokens, source);
  const offsetOf = ({ tokens }: Slot): number => tokens!.offset;
  const constant = constantOffsets(source, slots.filter(isShared).map(offsetOf));
  const varying = slots.filter((slot) => !isShared(slot) || !constant.has(offsetOf(slot)));
  const isAhead = (slot: Slot): boolean =>
    isShared(slot) && (slot.shortcut === REAL || slot.shortcut === INTEGER);
  const ahead = varying.filter(isAhead);
  const others = varying.filter((slot) => !isAhead(slot));
  return { ahead, numbers: shortNumbersAt(source, ahead.map(offsetOf)), others };
}

function bindRow(
  connection: Connection,
  statement: number,
  { ahead, numbers, others }: Plan,
  row: number,
): void {
  for (let index = 0, at = row * ahead.length; index < ahead.length; index++, at++) {
    if (!bindNumber(connection, statement, ahead[index], numbers[at]))
      bindSlot(connection, statement, ahead[index], row);
  }
  for (let index = 0; index < others.length; index++) bindSlot(connection, statement, others[index], row);
}

/** Returns a function that binds one row of a batch, which must have rows, to the statement's parameters. */
export function rowBinder(
  connection: Connection,
  statement: number,
  parameters: readonly Parameter[],
): (row: number) => void {
  const slots = parameters.map((parameter, index): Slot => {
    const { values } = parameter.column;
    const tokens = isTokens(values) ? values : undefined;
    return { position: index + 1, parameter, shortcut: shortcutFor(parameter), tokens };
  });
  const varying = planVarying(slots);
  let plan: Plan = { ahead: [], numbers: varying.numbers, others: slots };
  return (row) => {
    bindRow(connection, statement, plan, row);
    plan = varying;
  };
}

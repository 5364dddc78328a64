/** The inner loop of loading a database: a column's cells into a parameter of an INSERT. */
import { Failure } from '../../errors.js';
import { warn } from '../../io/log.js';
import type { Cell } from '../../tables/cell.js';
import { type Column, cellAt, isTokens } from '../../tables/rows.js';
import { type Tokens, plainNumber } from '../../tables/tokens.js';
import { coerceCell, typeInfo } from '../../tables/types.js';
import { warnIfTimeIsRounded } from '../doubles.js';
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

/** Returns a function that binds one row of a batch to the statement's parameters. */
export function rowBinder(
  connection: Connection,
  statement: number,
  parameters: readonly Parameter[],
): (row: number) => void {
  const { call, stage, check } = connection;
  const { _sqlite3_bind_int: bindInt, _sqlite3_bind_double: bindDouble, _sqlite3_bind_text: bindText } = call;
  const slots = parameters.map((parameter) => {
    const { values } = parameter.column;
    return {
      parameter,
      shortcut: shortcutFor(parameter),
      tokens: isTokens(values) ? values : undefined,
      boundStart: 0,
      boundLength: -1,
    };
  });

  function bindDecoded(at: number, parameter: Parameter, row: number): void {
    try {
      check(bindCell(connection, statement, at, parameter, cellAt(parameter.column, row)));
    } catch (error) {
      if (error instanceof Failure && !error.where)
        error.message = `${parameter.column.name}: ${error.message}`;
      throw error;
    }
  }

  return (row) => {
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index];
      const { tokens, shortcut } = slot;
      let value: unknown = NaN;
      if (tokens === undefined) {
        if (shortcut !== DECODE) value = cellAt(slot.parameter.column, row);
      } else {
        const { bytes, bounds } = tokens;
        const bound = tokens.rowStarts[row] + tokens.offset;
        const start = bounds[bound];
        const length = bounds[bound + 1] - start;
        // A parameter keeps its value, and many columns of a trigger table repeat theirs from row to row.
        if (length === slot.boundLength) {
          const previous = slot.boundStart;
          let same = 0;
          while (same < length && bytes[start + same] === bytes[previous + same]) same++;
          if (same === length) continue;
        }
        slot.boundStart = start;
        slot.boundLength = length;
        if (shortcut === TEXT && isPlainText(tokens, start, start + length)) {
          check(
            bindText(
              statement,
              index + 1,
              stage(bytes, start + 1, start + length - 1),
              length - 2,
              TRANSIENT,
            ),
          );
          continue;
        }
        if (shortcut === REAL || shortcut === INTEGER) value = plainNumber(bytes, start, start + length);
      }
      // Whatever is not in range for every type of its family takes the careful way.
      if (typeof value !== 'number') bindDecoded(index + 1, slot.parameter, row);
      else if (shortcut === REAL && Math.abs(value) < 3e38) bindDouble(statement, index + 1, value);
      else if (shortcut === INTEGER && value >= 0 && (value | 0) === value)
        bindInt(statement, index + 1, value);
      else bindDecoded(index + 1, slot.parameter, row);
    }
  };
}

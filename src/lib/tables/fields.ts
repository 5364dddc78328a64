/** How a command gets the fields that it needs out of anybody's rows. */
import { closest, distance } from 'fastest-levenshtein';
import { Failure, locate, quote } from '../errors.js';
import { lacksDate } from '../time/date-words.js';
import { type Gps, SECOND, gpsToSeconds } from '../time/gps.js';
import { parseTime } from '../time/parse-time.js';
import { type Cell, cellToNumber, cellToText, isAbsent } from './cell.js';
import { dateCompleter, timeWithoutDate, warnIfNotGps } from './dates.js';
import { type Column, type Rows, cellAt, isTokens } from './rows.js';
import { type Tokens, plainNumber, storePlainGps } from './tokens.js';
import { typeInfo } from './types.js';

/** A failure that tells a step to pass over a table that it is not meant for. */
export class MissingColumn extends Failure {
  /** `isNearMiss`: there is a column of nearly that name, so it is likely a typing slip. */
  constructor(
    message: string,
    where?: string,
    readonly isNearMiss = false,
  ) {
    super(message, where);
  }
}

/** `Mass 1`, `MASS1` and `mass_1` are one name. A minus sign in front stays, since `-far` is not `far`. */
export function normalizeName(name: string): string {
  return name
    .trim()
    .toLowerCase()
    .replace(/[\s_]+|(?!^)-/g, '');
}

export function closestName(name: string, known: readonly string[]): string | undefined {
  const nearest = known.length > 0 ? closest(name, known) : undefined;
  const most = Math.max(name.length > 3 ? 2 : 1, Math.floor(name.length / 3));
  return nearest !== undefined && distance(name, nearest) <= most ? nearest : undefined;
}

/** "did you mean X?" if a known name is near, else a list of them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'there are none';
  const nearest = closestName(name, known);
  if (nearest !== undefined) return `did you mean ${nearest}?`;
  return `it has ${known.slice(0, 12).join(', ')}${known.length > 12 ? ', ...' : ''}`;
}

/** The first of the names that is there, exactly or else loosely. */
export function findColumn(rows: Rows, ...names: string[]): Column | undefined {
  for (const name of names) {
    const exact = rows.columns.find((column) => column.name === name);
    if (exact) return exact;
    const wanted = normalizeName(name);
    const loose = rows.columns.filter((column) => normalizeName(column.name) === wanted);
    if (loose.length > 1) {
      const both = loose.map((column) => quote(column.name)).join(' and ');
      throw new Failure(`both ${both} could be the column ${name}; rename one`, rows.place?.(0));
    }
    if (loose.length === 1) return loose[0];
  }
  return undefined;
}

export function requireColumn(rows: Rows, ...names: string[]): Column {
  const column = findColumn(rows, ...names);
  if (column) return column;
  const known = rows.columns.map(({ name }) => name);
  const advice = rows.positional ? 'name the columns with --input-columns' : suggest(names[0], known);
  const owner = rows.table === undefined ? '' : ` in ${rows.table}`;
  const isNearMiss = !rows.positional && closestName(names[0], known) !== undefined;
  throw new MissingColumn(`no column ${names.join(' or ')}${owner}; ${advice}`, rows.place?.(0), isNearMiss);
}

export function notANumber(cell: Cell, column: Column): Failure {
  if (cell === null) return new Failure(`${column.name} is empty; give it a value or drop the row`);
  const text = cellToText(cell);
  const advice = /^[+-]?[\d.]*\d,\d/.test(text)
    ? 'if the comma is its decimal mark, give --decimal-comma'
    : 'correct it or drop the row';
  return new Failure(`${column.name} is ${quote(text)}, not a number; ${advice}`);
}

/** Gives a failure the place of this row, if that is known. */
export function atRow(error: unknown, rows: Rows, row: number): unknown {
  return rows.place ? locate(error, rows.place(row)) : error;
}

/** Fills in the numbers that are NaN. What might break the declared type becomes NaN. True if none is left so. */
function readPlainNumbers(tokens: Tokens, type: string | undefined, numbers: Float64Array): boolean {
  const { bytes, bounds, rowStarts, offset } = tokens;
  const info = type === undefined ? undefined : typeInfo(type);
  const isInteger = info?.family === 'integer';
  const top = isInteger ? 2 ** (8 * info.bytes - 1) : 3e38;
  const bottom = isInteger && !info.signed ? 0 : -top;
  let left = 0;
  for (let row = 0; row < numbers.length; row++) {
    if (Number.isNaN(numbers[row])) {
      const at = rowStarts[row] + offset;
      numbers[row] = plainNumber(bytes, bounds[at], bounds[at + 1]);
    }
    const value = numbers[row];
    if (value < top && value >= bottom && (!isInteger || Math.floor(value) === value)) continue;
    numbers[row] = NaN;
    left++;
  }
  return left === 0;
}

/** A column as doubles, not to be changed. Text is a failure, and so is an absent value unless `ifNull` stands in. */
export function numbersOf(rows: Rows, column: Column, ifNull?: number): Float64Array {
  const { values } = column;
  if (values instanceof Float64Array) return values;
  if (values instanceof Float32Array) return Float64Array.from(values);
  if (column.type === 'gps' && values instanceof BigInt64Array)
    return Float64Array.from(values, gpsToSeconds);
  const short = isTokens(values) ? values.shortNumbers?.(values) : undefined;
  const numbers = short ?? new Float64Array(rows.length).fill(NaN);
  if (values instanceof BigInt64Array) {
    const halves = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    for (let row = 0; row < numbers.length; row++)
      numbers[row] = halves[2 * row + 1] * 2 ** 32 + (halves[2 * row] >>> 0);
    return numbers;
  }
  if (isTokens(values) && readPlainNumbers(values, column.type, numbers)) return numbers;
  for (let row = 0; row < numbers.length; row++) {
    if (!Number.isNaN(numbers[row])) continue;
    const cell = cellAt(column, row);
    const value = cellToNumber(cell) ?? (isAbsent(cell) ? ifNull : undefined);
    if (value === undefined) throw atRow(notANumber(cell, column), rows, row);
    numbers[row] = value;
  }
  return numbers;
}

/** A GPS time from a number, digit for digit, or from a date. */
export function cellToGps(cell: Cell | undefined, name: string): Gps {
  const text = cellToText(cell);
  if (text === '') throw new Failure(`${name} is empty; give a GPS time or a date`);
  if (/^\d+,\d+$/.test(text)) throw notANumber(text, { name, values: [] });
  if (lacksDate(text)) throw timeWithoutDate(name, text);
  return parseTime(text);
}

/** A column of GPS seconds or dates as nanoseconds, not to be changed. */
export function timesOf(rows: Rows, column: Column): BigInt64Array {
  const { values } = column;
  if (column.type === 'gps' && values instanceof BigInt64Array) return values;
  const tokens = isTokens(values) ? values : undefined;
  const times = new BigInt64Array(rows.length);
  const halves = new Uint32Array(times.buffer);
  let complete: ReturnType<typeof dateCompleter> | undefined;
  let row = 0;
  try {
    for (; row < times.length; row++) {
      const at = tokens ? tokens.rowStarts[row] + tokens.offset : 0;
      if (tokens && storePlainGps(tokens.bytes, tokens.bounds[at], tokens.bounds[at + 1], halves, row))
        continue;
      const cell = cellAt(column, row);
      if (typeof cell === 'number' && cell === (cell | 0)) {
        times[row] = BigInt(cell) * SECOND;
        continue;
      }
      const whole = typeof cell === 'string' ? (complete ??= dateCompleter(rows, column))(cell, row) : cell;
      times[row] = cellToGps(whole, column.name);
    }
  } catch (error) {
    throw atRow(error, rows, row);
  }
  return times;
}

/** The times in a column of seconds, plus its companion NAME_ns if there is one. */
export function pairedTimesOf(rows: Rows, seconds: Column): BigInt64Array {
  const times = timesOf(rows, seconds);
  warnIfNotGps(rows, seconds, times);
  const companion = findColumn(rows, `${seconds.name}_ns`);
  if (!companion) return times;
  const nanoseconds = numbersOf(rows, companion, 0);
  return times.map((time, row) => {
    if (Number.isSafeInteger(nanoseconds[row])) return time + BigInt(nanoseconds[row]);
    throw atRow(new Failure(`${companion.name} is not a whole number of nanoseconds`), rows, row);
  });
}

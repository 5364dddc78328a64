/** The inner loop of every text writer: rows to bytes, copying tokens that are already right. */
import { Failure, locate } from '../errors.js';
import { ByteWriter } from '../io/byte-writer.js';
import type { Cell } from '../tables/cell.js';
import { type Column, type Rows, cellAt, isTokens } from '../tables/rows.js';
import { type TypeInfo, typeInfo } from '../tables/types.js';

export interface Slot {
  /** What stands before the cell: a key, a delimiter, an indent. */
  before: string;
  /** Absent: every cell is null. */
  column?: Column;
  /** The type that the output declares, if it differs from the column's. */
  type?: string;
  format(cell: Cell): string;
}

export interface RowStyle {
  slots: readonly Slot[];
  after: string;
  /** Whether plain text is written in double quotes, so that such tokens can be copied. */
  quotesText: boolean;
}

/** Which tokens may be copied: integers of so many digits (negative: no sign allowed), or these. */
const NONE = 0;
const ANY = 100;
const REAL = 101;
const TEXT = 102;

function ruleFor(info: TypeInfo | undefined, mayCopyText: boolean): number {
  if (info === undefined) return mayCopyText ? ANY : REAL;
  if (info.family === 'integer') return info.signed ? info.safeDigits : -info.safeDigits;
  return info.family === 'real' ? REAL : info.family === 'text' && mayCopyText ? TEXT : NONE;
}

function copyRule({ column, type = column?.type }: Slot, quotesText: boolean): number {
  if (!column || !isTokens(column.values) || (column.type ?? type) !== type) return NONE;
  return ruleFor(type === undefined ? undefined : typeInfo(type), quotesText && column.values.quotesMeanText);
}

/** Copies `"plain text"`, which means the same in JSON and XML. Returns the new end, or -1. */
function copyText(from: Buffer, start: number, end: number, to: Buffer, at: number): number {
  if (end - start < 2 || from[start] !== 34 || from[end - 1] !== 34) return -1;
  to[at++] = 34;
  for (let index = start + 1; index < end - 1; index++) {
    const byte = from[index];
    if (byte < 32 || byte > 126 || byte === 34 || byte === 92 || byte === 38 || byte === 60 || byte === 62)
      return -1;
    to[at++] = byte;
  }
  to[at++] = 34;
  return at;
}

/** Copies a JSON number that is in range for the rule. Returns the new end, or -1. */
function copyNumber(from: Buffer, start: number, end: number, to: Buffer, at: number, rule: number): number {
  let index = start;
  if (from[index] === 45 && rule > 0) to[at++] = from[index++];
  const first = index;
  let byte = 0;
  for (; index < end && (byte = from[index]) >= 48 && byte <= 57; index++) to[at++] = byte;
  const digits = index - first;
  if (digits === 0 || (digits > 1 && from[first] === 48)) return -1;
  if (rule < ANY) return index === end && digits <= Math.abs(rule) ? at : -1;
  if (digits > 18) return -1;
  if (index === end) return at;
  if (byte === 46) {
    to[at++] = byte;
    const point = ++index;
    for (; index < end && (byte = from[index]) >= 48 && byte <= 57; index++) to[at++] = byte;
    if (index === point) return -1;
    if (index === end) return at;
  }
  if ((byte | 32) !== 101) return -1;
  to[at++] = from[index++];
  const isSmall = from[index] === 45;
  if (isSmall || from[index] === 43) to[at++] = from[index++];
  let exponent = index < end ? 0 : NaN;
  for (; index < end && (byte = from[index]) >= 48 && byte <= 57; index++) {
    exponent = 10 * exponent + byte - 48;
    to[at++] = byte;
  }
  // Below 1e38 a value fits any real type.
  return index === end && (isSmall ? exponent >= 0 : exponent + digits <= 38) ? at : -1;
}

const PIECE_BYTES = 1 << 20;
const out = new ByteWriter();

/** Yields whole rows, about a megabyte at a time. */
export function* emitRows(rows: Rows, { slots, after, quotesText }: RowStyle): Generator<Buffer> {
  const steps = slots.map((slot) => ({
    before: Buffer.from(slot.before),
    rule: copyRule(slot, quotesText),
    tokens: slot.column && isTokens(slot.column.values) ? slot.column.values : undefined,
    slot,
  }));
  const ending = Buffer.from(after);

  function writeCell({ column, format }: Slot, row: number): void {
    try {
      out.text(format(column ? cellAt(column, row) : null));
    } catch (error) {
      if (error instanceof Failure && !error.where) error.message = `${column?.name}: ${error.message}`;
      throw rows.place ? locate(error, rows.place(row)) : error;
    }
  }

  function writeRow(row: number): void {
    for (let index = 0; index < steps.length; index++) {
      const { before, rule, tokens, slot } = steps[index];
      if (rule === NONE || tokens === undefined) {
        out.copy(before);
        writeCell(slot, row);
        continue;
      }
      const bound = tokens.rowStarts[row] + tokens.offset;
      const start = tokens.bounds[bound];
      const end = tokens.bounds[bound + 1];
      out.reserve(before.length + end - start + 2);
      const to = out.bytes;
      let at = out.length;
      for (let byte = 0; byte < before.length; byte++) to[at++] = before[byte];
      const isText = rule === TEXT || (rule === ANY && tokens.bytes[start] === 34);
      const copied = isText
        ? copyText(tokens.bytes, start, end, to, at)
        : copyNumber(tokens.bytes, start, end, to, at, rule);
      out.length = copied < 0 ? at : copied;
      if (copied < 0) writeCell(slot, row);
    }
    out.copy(ending);
  }

  for (let row = 0; row < rows.length;) {
    out.length = 0;
    while (row < rows.length && out.length < PIECE_BYTES) writeRow(row++);
    yield out.take();
  }
}

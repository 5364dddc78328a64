/** Splitting one record of delimited text into tokens. */
import { Failure } from '../../errors.js';

/** As a delimiter: any run of blanks. */
export const BLANKS = -2;

/** The bytes end inside a quoted cell. */
export const UNFINISHED = -1;

export interface Splitter {
  delimiter: number;
  /** Start and end of each token of the last record. */
  bounds: number[];
  count: number;
  /** Whether the last record was a comment, or had nothing in any cell. */
  isBlank: boolean;
}

export function splitter(delimiter: number): Splitter {
  return { delimiter, bounds: [], count: 0, isBlank: true };
}

function endOfLine(bytes: Buffer, at: number): number {
  return bytes.indexOf(10, at) + 1 || bytes.length;
}

/** Such a cell begins like a comment, but its row is data. */
function isSpreadsheetError(bytes: Buffer, at: number): boolean {
  return /^#(N\/A|DIV\/0!|(NUM|REF|VALUE|NULL)!|NAME\?)/.test(bytes.toString('latin1', at, at + 8));
}

function endOfQuoted(bytes: Buffer, start: number): number {
  for (let at = bytes.indexOf(34, start + 1); at >= 0; at = bytes.indexOf(34, at + 2)) {
    if (bytes[at + 1] !== 34) return at + 1;
  }
  return UNFINISHED;
}

/** Splits the record that begins at `at`, and returns where the next begins. */
export function splitRecord(bytes: Buffer, at: number, into: Splitter): number {
  const { delimiter, bounds } = into;
  const { length } = bytes;
  const byBlanks = delimiter === BLANKS;
  const kept = byBlanks ? -1 : delimiter;
  into.count = 0;
  into.isBlank = true;
  if (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) at += 3;
  for (let count = 0; ;) {
    let byte = 10;
    while (at < length && (byte = bytes[at]) <= 32 && byte !== 10 && byte !== kept) at++;
    if (at === length) byte = 10;
    if (byBlanks || count === 0) {
      const isComment = byte === 35 || (byte === 59 && delimiter !== 59) || (byte === 37 && count === 0);
      if (isComment && !isSpreadsheetError(bytes, at)) return endOfLine(bytes, at);
      if (byte === 10) return Math.min(at + 1, length);
    }
    const start = at;
    let end: number;
    if (byte === 34) {
      at = end = endOfQuoted(bytes, at);
      if (end < 0) return UNFINISHED;
      if (!byBlanks) while (at < length && (byte = bytes[at]) <= 32 && byte !== 10 && byte !== kept) at++;
      if (at < length && bytes[at] > 32 && bytes[at] !== delimiter) {
        throw new Failure('text follows a closing quote; write a quote inside a cell as ""');
      }
    } else if (byBlanks) {
      while (at < length && bytes[at] > 32) at++;
      end = at;
    } else {
      while (at < length && (byte = bytes[at]) !== delimiter && byte !== 10) at++;
      for (end = at; end > start && bytes[end - 1] <= 32;) end--;
    }
    bounds[2 * count] = start;
    bounds[2 * count + 1] = end;
    into.count = ++count;
    const isLoneCell = count === 1 && bytes[at] !== delimiter;
    if (end - start > (bytes[start] === 34 && !isLoneCell ? 2 : 0)) into.isBlank = false;
    if (!byBlanks && (at === length || bytes[at++] === 10)) return at;
  }
}

/** The text of a token, without its quotes. */
export function tokenText(bytes: Buffer, start: number, end: number): string {
  if (start === end || bytes[start] !== 34) return bytes.toString('utf8', start, end);
  return bytes.toString('utf8', start + 1, end - 1).replaceAll('""', '"');
}

/** A line drawn under a header or round a table, or Markdown's fence. A row of placeholders, such as `-- --`, is none. */
export function isRulerLine(line: string): boolean {
  return (/^[-=+|:,; \t\r\n]*$/.test(line) && /---|===/.test(line)) || /^```\w*\s*$/.test(line);
}

/**
 * Like `splitRecord`, for columns that begin at these characters. Undefined for a line that does not keep to them,
 * and for a comment.
 */
export function splitFixed(
  bytes: Buffer,
  at: number,
  starts: readonly number[],
  into: Splitter,
): number | undefined {
  const next = endOfLine(bytes, at);
  if (bytes[at] === 35) return undefined;
  into.isBlank = true;
  into.count = starts.length;
  for (let index = 0, character = 0; index < starts.length; index++) {
    let start = at;
    for (const limit = starts[index + 1] ?? Infinity; at < next && character < limit; character++) {
      do at++;
      while ((bytes[at] & 0xc0) === 0x80);
    }
    if (at < next && bytes[at - 1] > 32 && bytes[at] > 32) return undefined;
    let end = at;
    while (start < end && bytes[start] <= 32) start++;
    while (end > start && bytes[end - 1] <= 32) end--;
    into.bounds[2 * index] = start;
    into.bounds[2 * index + 1] = end;
    if (end > start) into.isBlank = false;
  }
  // Without its newline, a line that stops before the last column was cut off.
  const isCut =
    bytes[next - 1] !== 10 && into.bounds[2 * starts.length - 1] === into.bounds[2 * starts.length - 2];
  if (isCut && bytes[next - 1] > 32) into.count--;
  return next;
}

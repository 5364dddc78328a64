/** JSON read from bytes. Unlike JSON.parse it keeps every digit, and takes Python's NaN and Infinity. */
import { Failure, quote } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import { type Cell, emptyFields, parseNumber } from '../../tables/cell.js';
import { plainNumber } from '../../tables/tokens.js';

/** The bytes end inside a value. */
export const UNFINISHED = -1;

export class JsonSyntaxError extends Failure {
  constructor(
    message: string,
    readonly at: number,
  ) {
    super(message);
  }
}

export function unexpected(bytes: Buffer, at: number, wanted: string): JsonSyntaxError {
  const found = bytes.toString('utf8', at, at + 24).split(/[\r\n]/)[0];
  return new JsonSyntaxError(
    `expected ${wanted} but found ${quote(found)}; the JSON is damaged or truncated`,
    at,
  );
}

function skipSpace(bytes: Buffer, at: number): number {
  while (at < bytes.length && bytes[at] <= 32) at++;
  return at;
}

function endOfString(bytes: Buffer, start: number): number {
  let at = start + 1;
  for (const near = Math.min(bytes.length, start + 64); at < near; at++) {
    if (bytes[at] === 34) return at + 1;
    if (bytes[at] === 92) at++;
    else if (bytes[at] === 10)
      throw new JsonSyntaxError('a string has no closing quote; the line is truncated', start);
  }
  // A long string, such as a block of samples, is crossed by native search.
  for (; (at = bytes.indexOf(34, at)) >= 0; at++) {
    let backslashes = 0;
    while (bytes[at - 1 - backslashes] === 92) backslashes++;
    if (backslashes % 2 === 0) return at + 1;
  }
  return UNFINISHED;
}

/** Where the value that begins at `start` ends. Its inside is checked only when it is decoded. */
export function endOfValue(bytes: Buffer, start: number): number {
  const first = bytes[start];
  if (first === 34) return endOfString(bytes, start);
  if (first !== 91 && first !== 123) {
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte <= 44 ? byte !== 43 : byte === 125 || byte === 93) return at;
    }
    return UNFINISHED;
  }
  for (let at = start, depth = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === 34) {
      at = endOfString(bytes, at) - 1;
      if (at < 0) break;
    } else if (byte === 91 || byte === 123) checkLimit('DEPTH', ++depth);
    else if ((byte === 93 || byte === 125) && --depth === 0) return at + 1;
  }
  return UNFINISHED;
}

/** Calls `visit` with the bounds of each member of an object or array. Returns its end, or UNFINISHED. */
export function eachMember(
  bytes: Buffer,
  start: number,
  visit: (start: number, end: number, key: string) => void,
): number {
  const isObject = bytes[start] === 123;
  const closer = isObject ? 125 : 93;
  for (let at = skipSpace(bytes, start + 1); at < bytes.length;) {
    if (bytes[at] === closer) return at + 1;
    let key = '';
    if (isObject) {
      if (bytes[at] !== 34) throw unexpected(bytes, at, 'a name in double quotes');
      const keyEnd = endOfString(bytes, at);
      if (keyEnd < 0) break;
      key = decodeString(bytes, at, keyEnd);
      at = skipSpace(bytes, keyEnd);
      if (at < bytes.length && bytes[at] !== 58) throw unexpected(bytes, at, 'a colon');
      at = skipSpace(bytes, at + 1);
    }
    const end = endOfValue(bytes, at);
    if (end < 0) break;
    if (end === at) throw unexpected(bytes, at, 'a value');
    visit(at, end, key);
    at = skipSpace(bytes, end);
    if (bytes[at] === 44) at = skipSpace(bytes, at + 1);
    else if (at < bytes.length && bytes[at] !== closer) throw unexpected(bytes, at, 'a comma');
  }
  return UNFINISHED;
}

function decodeString(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString('utf8', start + 1, end - 1);
  if (!text.includes('\\')) return text;
  try {
    return JSON.parse(`"${text}"`) as string;
  } catch {
    throw new JsonSyntaxError(`the string ${quote(text)} has a bad escape`, start);
  }
}

export function decodeJson(bytes: Buffer, start: number, end: number): Cell {
  const first = bytes[start];
  if (first === 34) return decodeString(bytes, start, end);
  if (first === 91) {
    const list: Cell[] = [];
    eachMember(bytes, start, (from, to) => list.push(decodeJson(bytes, from, to)));
    return list;
  }
  if (first === 123) {
    const fields = emptyFields();
    eachMember(bytes, start, (from, to, key) => (fields[key] = decodeJson(bytes, from, to)));
    return fields;
  }
  const short = end - start <= 15 ? plainNumber(bytes, start, end) : NaN;
  if (!Number.isNaN(short)) return short;
  const text = bytes.toString('latin1', start, end);
  const value =
    text === 'null' ? null : text === 'true' ? true : text === 'false' ? false : parseNumber(text);
  if (value === undefined) throw unexpected(bytes, start, 'a value');
  return value;
}

/** A whole JSON document, with every digit kept. */
export function parseJson(text: Buffer): Cell {
  const bytes = Buffer.concat([text, Buffer.from('\n')]);
  const start = skipSpace(bytes, 0);
  const end = endOfValue(bytes, start);
  if (end < 0) throw new JsonSyntaxError('the JSON is truncated; download or regenerate it', text.length);
  if (skipSpace(bytes, end) < bytes.length) throw unexpected(bytes, skipSpace(bytes, end), 'the end');
  return decodeJson(bytes, start, end);
}

/** A column of any cells as arrays of doubles that sort as the cells should. */
import { quote } from '../errors.js';
import { warn } from '../log.js';
import { COMMA_NUMBER, QUALIFIED_NUMBER, isPlaceholder } from '../tables/spelling.js';
import { type Cell, cellToNumber, cellToText } from '../tables/cell.js';
import { nanosOf, needsExactness } from '../quantities/expression-exact.js';
import { type Column, cellAt, isTokens } from '../tables/rows.js';
import { type Tokens, plainDigits } from '../tables/tokens.js';
import { SECOND } from '../time/gps.js';

/** One column of all the rows, kept for ordering them. */
export interface SortKey {
  add(column: Column): void;
  /** For `radixOrder`, of the rows from `first` on. Numbers come before text, and nulls and NaN last in either direction. */
  levels(first: number): Float64Array[];
}

/** Each text's place among the others, counted from 1, by its index. */
function ranksOf(indices: Float64Array, texts: readonly string[], sign: number): Float64Array {
  const present = [...new Set(indices)].filter((index) => index > 0);
  present.sort((a, b) => (texts[a] < texts[b] ? -1 : 1));
  const ranks = new Map(present.map((index, place) => [index, sign * (place + 1)]));
  return indices.map((index) => ranks.get(index) ?? index);
}

/** The nanoseconds in the fraction of a double. */
const fractionOf = (value: number): number => Math.round((value - Math.trunc(value)) * 1e9);

export function createSortKey(isDescending: boolean): SortKey {
  const sign = isDescending ? -1 : 1;
  let count = 0;
  /** The nearest double, times the sign; NaN for text and nulls. */
  let keys: Float64Array = new Float64Array(0);
  /** What that leaves out of a time or an ID, in nanoseconds. Doubles among themselves need none. */
  let remainders: Float64Array | undefined;
  /** An index in `texts`: of a text, or of the letters in a name such as 050509B. 0 for a number, NaN for a null. */
  let letters: Float64Array | undefined;
  const texts = [''];
  const indices = new Map([['', 0]]);
  let hasWarned = false;
  let hasNumber = false;
  let word: string | undefined;

  function reserve(length: number): void {
    if (length <= keys.length) return;
    const size = Math.max(2 * keys.length, length);
    function grown(values: Float64Array): Float64Array {
      const larger = new Float64Array(size);
      larger.set(values.subarray(0, count));
      return larger;
    }
    [keys, remainders, letters] = [grown(keys), remainders && grown(remainders), letters && grown(letters)];
  }

  function remainderOf(cell: Cell, key: number): number {
    if (!needsExactness(Math.abs(key))) return 0;
    return sign * (Number(nanosOf(cell) - BigInt(Math.trunc(key)) * SECOND) - fractionOf(key));
  }

  function startRemainders(): Float64Array {
    const started = new Float64Array(keys.length);
    for (let row = 0; row < count; row++) started[row] = remainderOf(sign * keys[row], sign * keys[row]);
    return started;
  }

  function setLetters(text: string): void {
    if (!letters) {
      letters = new Float64Array(keys.length);
      for (let row = 0; row < count; row++) if (Number.isNaN(keys[row])) letters[row] = NaN;
    }
    if (!indices.has(text)) indices.set(text, texts.push(text) - 1);
    letters[count] = indices.get(text)!;
  }

  function addNumber(key: number, cell: Cell = key): void {
    if (typeof cell !== 'number' && needsExactness(Math.abs(key))) remainders ??= startRemainders();
    if (remainders) remainders[count] = remainderOf(cell, key);
    if (!Number.isNaN(key)) hasNumber = true;
    else if (letters) letters[count] = NaN;
    keys[count++] = sign * key;
  }

  function addTime(seconds: number, nanoseconds: number): void {
    const key = seconds + nanoseconds / 1e9;
    (remainders ??= startRemainders())[count] = sign * (nanoseconds - Math.round((key - seconds) * 1e9));
    hasNumber = true;
    keys[count++] = sign * key;
  }

  /** Adds a token like 1126259462.391234567 without decoding it. False for any other. */
  function addTimeToken({ bytes, bounds, rowStarts, offset }: Tokens, row: number): boolean {
    const start = bounds[rowStarts[row] + offset];
    const end = bounds[rowStarts[row] + offset + 1];
    if (end - start < (remainders ? 11 : 16)) return false;
    const point = start + (bytes[start + 9] === 46 ? 9 : 10);
    if (bytes[start] === 48 || bytes[point] !== 46 || end - point > 10) return false;
    const seconds = plainDigits(bytes, start, point);
    let nanoseconds = plainDigits(bytes, point + 1, end);
    for (let at = end; at < point + 10; at++) nanoseconds *= 10;
    if (Number.isNaN(seconds + nanoseconds)) return false;
    addTime(seconds, nanoseconds);
    return true;
  }

  /** Text that is nearly a number takes its place among the numbers. */
  function numberInText(name: string, text: string): number | undefined {
    if (isPlaceholder(text)) return NaN;
    const [, digits, suffix] = /^(\d{6})([a-z]{1,2})$/i.exec(text) ?? [];
    if (digits) {
      setLetters(suffix);
      return Number(digits);
    }
    const [, limit, estimate] = QUALIFIED_NUMBER.exec(text) ?? [];
    const value = cellToNumber(COMMA_NUMBER.test(text) ? text.replace(',', '.') : (limit ?? estimate));
    if (value === undefined) return undefined;
    const advice = text.includes(',') ? '; if the comma is its decimal mark, give --decimal-comma' : '';
    if (!hasWarned)
      warn(`${name} contains text such as ${quote(text)}, which is sorted as ${value}${advice}`);
    hasWarned = true;
    return value;
  }

  /** Texts that were found to spell no number. */
  const words = new Set<Cell>();

  function addCell(name: string, cell: Cell): void {
    if (typeof cell === 'number' || cell === null) return addNumber(cell ?? NaN);
    const text = cellToText(cell);
    if (typeof cell !== 'string' || !words.has(text)) {
      const value = cellToNumber(cell);
      if (value !== undefined) return addNumber(value, cell);
      const near = numberInText(name, text);
      if (near !== undefined) return addNumber(near);
      if (words.size < 1000) words.add(text);
    }
    word ??= text;
    setLetters(text);
    keys[count++] = NaN;
  }

  return {
    add(column) {
      const { name, values, type } = column;
      reserve(count + values.length);
      if (type === 'gps' && values instanceof BigInt64Array)
        return values.forEach((time) => addTime(Number(time / SECOND), Number(time % SECOND)));
      // Under a type, a token may stand for a double that has fewer digits.
      const tokens = isTokens(values) && type === undefined && !values.needsDecoding ? values : undefined;
      const short = tokens?.shortNumbers?.(tokens);
      for (let row = 0; row < values.length; row++) {
        if (short && !Number.isNaN(short[row])) addNumber(short[row]);
        else if (!tokens || !addTimeToken(tokens, row)) addCell(name, cellAt(column, row));
      }
      if (hasNumber && word !== undefined)
        warn(`${name} contains both numbers and text such as ${quote(word)}, which is sorted after them`);
    },
    levels(first) {
      const levels = [keys, remainders ?? []].flat().map((level) => level.subarray(first, count));
      return letters ? [...levels, ranksOf(letters.subarray(first, count), texts, sign)] : levels;
    },
  };
}

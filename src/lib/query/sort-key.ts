import { quote } from '../errors.js';
import { warn } from '../log.js';
import { COMMA_NUMBER, QUALIFIED_NUMBER, isPlaceholder } from '../tables/spelling.js';
import { cellToNumber, cellToText } from '../tables/cell.js';
import { nanosOf, needsExactness } from '../quantities/expression-exact.js';
import { type Column, cellAt } from '../tables/rows.js';

/** One column of all the rows, kept for comparing them. */
export interface SortKey {
  add(column: Column): void;
  /** Numbers come before text, and nulls and NaN last in either direction. */
  compare(a: number, b: number): number;
}

export function createSortKey(isDescending: boolean): SortKey {
  const sign = isDescending ? -1 : 1;
  const keys: (number | string)[] = [];
  // What the double in `keys` leaves out of a time or an ID.
  const remainders: number[] = [];
  const rank = (key: number | string): number => (typeof key === 'string' ? 1 : Number.isNaN(key) ? 2 : 0);

  function addExact(nanos: bigint): void {
    const key = Number(nanos) / 1e9;
    keys.push(key);
    // Measured from the key alone, so that the remainders of equal keys can be compared.
    remainders.push(Number(nanos - BigInt(Math.round(key * 1e9))));
  }

  // The letters after the digits of a name such as 050509B, by row.
  const suffixes = new Map<number, string>();
  let hasWarned = false;
  let hasNumber = false;
  let word: string | undefined;

  /** Text that is nearly a number takes its place among the numbers. */
  function keyOfText(name: string, text: string): number | string {
    if (isPlaceholder(text)) return NaN;
    const [, digits, letters] = /^(\d{6})([a-z]{1,2})$/i.exec(text) ?? [];
    if (digits) {
      suffixes.set(keys.length, letters);
      return Number(digits);
    }
    const [, limit, estimate] = QUALIFIED_NUMBER.exec(text) ?? [];
    const value = cellToNumber(COMMA_NUMBER.test(text) ? text.replace(',', '.') : (limit ?? estimate));
    if (value === undefined) return text;
    const advice = text.includes(',') ? '; if the comma is its decimal mark, give --decimal-comma' : '';
    if (!hasWarned) warn(`${name} holds text such as ${quote(text)}, which is sorted as ${value}${advice}`);
    hasWarned = true;
    return value;
  }

  function compareEqual(a: number, b: number): number {
    if (remainders[a] !== remainders[b] || suffixes.size === 0)
      return Math.sign(remainders[a] - remainders[b]);
    const [x, y] = [suffixes.get(a) ?? '', suffixes.get(b) ?? ''];
    return x < y ? -1 : Number(x > y);
  }

  return {
    add(column) {
      const { values, type } = column;
      if (type === 'gps' && values instanceof BigInt64Array) return values.forEach(addExact);
      for (let row = 0; row < values.length; row++) {
        const cell = cellAt(column, row);
        const key = cell === null ? NaN : (cellToNumber(cell) ?? keyOfText(column.name, cellToText(cell)));
        if (typeof key === 'number' && needsExactness(Math.abs(key)))
          addExact(nanosOf(cellToNumber(cell) === undefined ? key : cell));
        else {
          keys.push(key);
          remainders.push(0);
        }
        if (typeof key === 'string') word ??= key;
        else hasNumber ||= !Number.isNaN(key);
      }
      if (hasNumber && word !== undefined)
        warn(`${column.name} holds numbers, and text such as ${quote(word)}, which is sorted after them`);
    },
    compare(a, b) {
      const x = keys[a];
      const y = keys[b];
      if (typeof x === typeof y && x < y) return -sign;
      if (typeof x === typeof y && x > y) return sign;
      return x === y ? sign * compareEqual(a, b) : rank(x) - rank(y);
    },
  };
}

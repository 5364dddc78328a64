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

  return {
    add(column) {
      const { values, type } = column;
      if (type === 'gps' && values instanceof BigInt64Array) return values.forEach(addExact);
      for (let row = 0; row < values.length; row++) {
        const cell = cellAt(column, row);
        const key = cell === null ? NaN : (cellToNumber(cell) ?? cellToText(cell));
        if (typeof key === 'number' && needsExactness(Math.abs(key))) addExact(nanosOf(cell));
        else {
          keys.push(key);
          remainders.push(0);
        }
      }
    },
    compare(a, b) {
      const x = keys[a];
      const y = keys[b];
      if (typeof x === typeof y && x < y) return -sign;
      if (typeof x === typeof y && x > y) return sign;
      return x === y ? sign * Math.sign(remainders[a] - remainders[b]) : rank(x) - rank(y);
    },
  };
}

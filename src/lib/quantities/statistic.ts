/** Ranking statistics, which a user names by a column or an expression. */
import { Failure } from '../errors.js';
import type { Rows } from '../tables/rows.js';
import { isFalseAlarmName, isNameOf } from './names.js';
import { numbersFrom } from './selector.js';

export interface Statistic {
  readonly name: string;
  /** -1 for a false-alarm rate or probability, of which less is louder. */
  readonly sign: 1 | -1;
  /** sign × value, never NaN. */
  loudnessOf(rows: Rows): Float64Array;
}

/** A rate, not a probability, and under a name that belongs to no one search. */
export function isFalseAlarmRate(name: string): boolean {
  return isNameOf(name, 'far');
}

export async function statisticNamed(name: string): Promise<Statistic> {
  const valuesOf = await numbersFrom(name);
  const sign = isFalseAlarmName(name) ? -1 : 1;
  return {
    name,
    sign,
    loudnessOf(rows) {
      if (rows.length === 0) return new Float64Array(0);
      const values = valuesOf(rows);
      const row = values.findIndex(Number.isNaN);
      if (row >= 0)
        throw new Failure(`${name} is not a number here; correct it or drop the row`, rows.place?.(row));
      return sign === 1 ? values : values.map((value) => -value);
    },
  };
}

/** Ranking statistics, which a user names by a column or an expression. */
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { numbersOf } from '../tables/fields.js';
import { type Rows, withColumn } from '../tables/rows.js';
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

/** More is louder for an expression, so one such as log(far) ranks backwards. Halving the rate shows that. */
function warnIfBackwards(text: string, rows: Rows, valuesOf: (rows: Rows) => Float64Array): void {
  const words = text.split(/\W+/);
  const rates = rows.columns.filter(
    ({ name }) => name !== text && words.includes(name) && isFalseAlarmName(name),
  );
  if (rates.length === 0) return;
  const halved = rates.map((rate) => ({
    name: rate.name,
    values: numbersOf(rows, rate, NaN).map((far) => far / 2),
  }));
  const [before, after] = [rows, halved.reduce(withColumn, rows)].map((each) => valuesOf(each));
  if (after.some((value, row) => value < before[row]))
    warn(
      `the statistic ${text} rises with ${rates[0].name}, so the least significant rows count as loudest; negate it`,
    );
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
      if (sign === 1) warnIfBackwards(name, rows, valuesOf);
      const row = values.findIndex(Number.isNaN);
      if (row >= 0)
        throw new Failure(`${name} is not a number here; correct it or drop the row`, rows.place?.(row));
      return sign === 1 ? values : values.map((value) => -value);
    },
  };
}

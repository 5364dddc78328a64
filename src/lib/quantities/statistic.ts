/** Ranking statistics, which a user names by a column or an expression. */
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { findColumn, numbersOf } from '../tables/fields.js';
import { type Rows, withColumn } from '../tables/rows.js';
import { isInjectionSet } from './draw-density.js';
import { minimumFars } from './false-alarms.js';
import { isFalseAlarmName } from './names.js';
import { numbersFrom } from './selector.js';

export interface RankingStatistic {
  readonly name: string;
  /** -1 for a false-alarm rate or probability, of which less is louder. */
  readonly sign: 1 | -1;
  /** sign × value, never NaN. */
  loudnessOf(this: void, rows: Rows): Float64Array;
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

/** In an LVK injection set, `far` is the least over its searches. */
export function isMinimumFar(rows: Rows, name: string): boolean {
  return name === 'far' && isInjectionSet(rows) && !findColumn(rows, name);
}

/** `leastSnr` judges the rows of an LVK injection set that no search looked at. */
export async function statisticNamed(name: string, leastSnr?: number): Promise<RankingStatistic> {
  const ownValues = await numbersFrom(name);
  const valuesOf = (rows: Rows): Float64Array =>
    isMinimumFar(rows, name) ? minimumFars(rows, leastSnr) : ownValues(rows);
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

/** Ranking statistics and other numbers that a user names by a column or an expression. */
import { Failure, quote } from '../errors.js';
import { cellToText } from '../tables/cell.js';
import { findColumn, numbersOf } from '../tables/fields.js';
import { type Rows, cellAt, filterRows } from '../tables/rows.js';

export interface Statistic {
  readonly name: string;
  /** -1 for a false-alarm rate or probability, of which less is louder. */
  readonly sign: 1 | -1;
  /** sign × value, never NaN. */
  loudnessOf(rows: Rows): Float64Array;
}

/** A column named by the very text comes first: that is how `gw-upperlimit match` hands on a statistic. */
export async function numbersFrom(text: string): Promise<(rows: Rows) => Float64Array> {
  const expression = await (await import('./expression.js')).compileExpression(text);
  return (rows) => {
    const column = rows.columns.find(({ name }) => name === text);
    return column ? numbersOf(rows, column) : expression.numbers(rows);
  };
}

export function isFalseAlarmRate(name: string): boolean {
  return /^(far|combined_far|false_alarm_rate)$/i.test(name);
}

export async function statisticNamed(name: string): Promise<Statistic> {
  const valuesOf = await numbersFrom(name);
  const sign = isFalseAlarmRate(name) || /^(fap|p_value)$/i.test(name) ? -1 : 1;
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

/** By the column `found`, if there is one: NaN for a missed injection, else its own statistic, or ∞ with none. */
export function foundLoudness(rows: Rows, statistic: Statistic | undefined): Float64Array | undefined {
  const column = findColumn(rows, 'found');
  if (!column) return undefined;
  const flags = Array.from({ length: rows.length }, (_, row) => {
    const text = cellToText(cellAt(column, row)).trim();
    if (/^(1(\.0*)?|t|true|y|yes|found)$/i.test(text)) return true;
    if (/^(0(\.0*)?|f|false|n|no|missed)$/i.test(text)) return false;
    throw new Failure(`found is ${quote(text)}; give true or false, or 1 or 0`, rows.place?.(row));
  });
  const loudness = statistic?.loudnessOf(filterRows(rows, (row) => flags[row]));
  let next = 0;
  return Float64Array.from(flags, (isFound) => (isFound ? (loudness?.[next++] ?? Infinity) : NaN));
}

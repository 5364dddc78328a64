/** What the readers of densities and of samples share. */
import { fromLogarithms } from '../../lib/inference/weights.js';
import { type Constraint, FROM_ZERO, LOGARITHM, checkNumbers } from '../../lib/tables/constraints.js';
import { findColumn, requireColumn } from '../../lib/tables/fields.js';
import type { Rows } from '../../lib/tables/rows.js';
import type { ColumnCollector, NumberRule, WholeColumns } from '../../lib/tables/whole-columns.js';
import type { Subject } from './subject.js';

/** The column of a density or of weights. */
export interface AmountColumn {
  name: string;
  isLog: boolean;
}

export interface Reading {
  add: ColumnCollector['add'];
  subjects(): Iterable<Subject>;
}

export function findAmount(
  rows: Rows,
  given: string | undefined,
  isLog: boolean,
  [plain, logs]: string[][],
): AmountColumn | undefined {
  if (given === 'none') return undefined;
  const column = given === undefined ? findColumn(rows, ...plain, ...logs) : requireColumn(rows, given);
  const isNamedLog = findColumn({ ...rows, columns: column ? [column] : [] }, ...logs) !== undefined;
  return column && { name: column.name, isLog: isNamedLog || (isLog && given !== undefined) };
}

export function ruleFor(name: string, constraint: Constraint): NumberRule {
  return { name, check: (values, rows) => checkNumbers(rows, name, values, constraint) };
}

export function amountRule({ name, isLog }: AmountColumn): NumberRule {
  return ruleFor(
    name,
    isLog ? LOGARITHM : { ...FROM_ZERO, wanted: 'a number from 0 up (--log for logarithms)' },
  );
}

/** Takes the amount out of the columns. `scale` times the values is the amount as it was given. */
export function takeAmount(
  columns: WholeColumns['columns'],
  { name, isLog }: AmountColumn,
): { values: Float64Array; scale: number } {
  const values = columns.get(name)!;
  columns.delete(name);
  if (!isLog) return { values, scale: 1 };
  const scaled = fromLogarithms(values);
  return { values: scaled.values, scale: Math.exp(scaled.lnScale) };
}

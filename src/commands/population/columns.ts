/** Checked numbers from rows, and tables read whole. */
import type { Job } from '../../lib/cli/job.js';
import { Failure } from '../../lib/errors.js';
import { readSampleRows } from '../../lib/formats/samples/read.js';
import { findColumn, numbersOf, requireColumn } from '../../lib/tables/fields.js';
import type { Rows } from '../../lib/tables/rows.js';

export interface Demand {
  /** Finishes "give ...". */
  wanted: string;
  test(value: number): boolean;
}

export const FINITE: Demand = { wanted: 'a finite number', test: Number.isFinite };
export const FROM_ZERO: Demand = {
  wanted: 'a number from 0 up',
  test: (value) => value >= 0 && value < Infinity,
};
export const POSITIVE: Demand = {
  wanted: 'a positive number',
  test: (value) => value > 0 && value < Infinity,
};

export function checked(
  rows: Rows,
  name: string,
  values: Float64Array,
  { wanted, test }: Demand,
): Float64Array {
  const row = values.findIndex((value) => !test(value));
  if (row < 0) return values;
  throw new Failure(`${name} is ${values[row]}; give ${wanted} or drop the row`, rows.place?.(row));
}

/** The first of the names that is there. */
export function columnOf(rows: Rows, demand: Demand, ...names: string[]): Float64Array {
  const column = requireColumn(rows, ...names);
  return checked(rows, column.name, numbersOf(rows, column), demand);
}

/** A column of that name, or else an expression. */
export async function evaluateOn(rows: Rows, text: string, demand: Demand): Promise<Float64Array> {
  if (/^[a-z_]\w*$/i.test(text) || findColumn(rows, text)) return columnOf(rows, demand, text);
  const { compileExpression } = await import('../../lib/tables/expression.js');
  return checked(rows, text, (await compileExpression(text)).numbers(rows), demand);
}

export function joined(parts: readonly Float64Array[]): Float64Array {
  const whole = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) whole.set(part, (at += part.length) - part.length);
  return whole;
}

/** The rows of sample files or tables, each with a place to name in messages; the operands unless a path is given. */
export async function* tableRows(
  job: Job,
  { path, label }: { path?: string; label?: string } = {},
): AsyncGenerator<Rows> {
  for await (const input of job.inputs({}, path === undefined ? undefined : [path])) {
    let count = 0;
    for await (const rows of readSampleRows(input, label)) {
      count += rows.length;
      if (rows.length > 0) yield { ...rows, place: rows.place ?? (() => input.name) };
    }
    if (count === 0 && path !== undefined) throw new Failure('has no rows; make it again', input.name);
  }
}

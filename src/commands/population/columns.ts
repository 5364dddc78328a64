/** Tables of samples, and expressions of their columns. */
import type { Job } from '../../lib/cli/job.js';
import { Failure } from '../../lib/errors.js';
import { readSampleRows } from '../../lib/formats/samples/read.js';
import { type Constraint, checkNumbers, requireNumbers } from '../../lib/tables/constraints.js';
import { findColumn } from '../../lib/tables/fields.js';
import type { Rows } from '../../lib/tables/rows.js';

/** A column of that name, or else an expression. */
export async function evaluateOn(rows: Rows, text: string, constraint: Constraint): Promise<Float64Array> {
  if (/^[a-z_]\w*$/i.test(text) || findColumn(rows, text)) return requireNumbers(rows, constraint, text);
  const { compileExpression } = await import('../../lib/quantities/expression.js');
  return checkNumbers(rows, text, (await compileExpression(text)).numbers(rows), constraint);
}

/** The rows of sample files or tables, each with a place to name in messages; the operands unless a path is given. */
export async function* tableRows(
  job: Job,
  { path, label }: { path?: string; label?: string } = {},
): AsyncGenerator<Rows> {
  for await (const input of path === undefined
    ? job.inputs()
    : job.sideInputs([path], { needsColumnNames: true })) {
    let count = 0;
    for await (const rows of readSampleRows(input, label)) {
      count += rows.length;
      if (rows.length > 0) yield { ...rows, place: rows.place ?? (() => input.name) };
    }
    if (count === 0 && path !== undefined) throw new Failure('has no rows; make it again', input.name);
  }
}

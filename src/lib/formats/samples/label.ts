/** The analyses of one file, each with its label. */
import { Failure } from '../../errors.js';
import { suggest } from '../../tables/fields.js';
import { type Column, type Rows, rowsFromColumns } from '../../tables/rows.js';

export function noSuchLabel(label: string, known: readonly (string | undefined)[]): Failure {
  const labels = known.filter((name) => name !== undefined);
  return new Failure(`no analysis, event or table ${label}; ${suggest(label, labels)}`);
}

export function labelledRows(parameters: readonly Column[], label: string | undefined): Rows {
  if (parameters.some(({ values }) => values.length !== parameters[0].values.length))
    throw new Failure('the parameters have different numbers of samples; make the file again');
  return rowsFromColumns(parameters, label);
}

/** The analyses or events of one file, each with its label. */
import { Failure } from '../../errors.js';
import { type Column, type Rows, rowsFromColumns } from '../../tables/rows.js';
import type { FileRows, Input } from '../stream.js';
import { noSuchTable } from '../table-choice.js';

export function noSuchLabel(label: string, known: Iterable<string | undefined>): Failure {
  return noSuchTable(label, known, 'analysis, event or table');
}

/** The input with no table chosen, since the labels inside it are not its container's tables. */
export const withoutTableChoice = (input: Input): Input => ({
  ...input,
  options: { ...input.options, table: undefined },
});

/** The batches that have this label, if one is given. */
export async function* withLabel(
  batches: AsyncIterable<FileRows> | Iterable<FileRows>,
  label: string | undefined,
): AsyncGenerator<FileRows> {
  const seen = new Set<string | undefined>();
  for await (const rows of batches) {
    seen.add(rows.table);
    if (label === undefined || rows.table === label) yield rows;
  }
  if (label !== undefined && !seen.has(label)) throw noSuchLabel(label, seen);
}

export function labelledRows(parameters: readonly Column[], label: string | undefined): Rows {
  if (parameters.some(({ values }) => values.length !== parameters[0].values.length))
    throw new Failure('the parameters have different numbers of samples; regenerate the file');
  return rowsFromColumns(parameters, label);
}

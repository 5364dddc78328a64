import { nonClashingFields, nonClashingName } from './posterior.js';
import type { Fields } from '../../tables/cell.js';
import { constantColumns } from '../../tables/constant-columns.js';
import { type Column, type Rows, rowsFromColumns, sliceRows } from '../../tables/rows.js';

const ROWS_AT_A_TIME = 1 << 14;

/** The labels that are not columns of the input. */
const OWN_LABELS = ['file', 'label', 'parameter'];

/** A posterior's cells or density, in batches that begin with its labels. */
export function* labelledRows(labels: Fields, columns: readonly Column[]): Generator<Rows> {
  const own = OWN_LABELS.filter((name) => name in labels);
  const whole = rowsFromColumns(
    columns.map((column) => ({ ...column, name: nonClashingName(own, column.name) })),
  );
  const fields = nonClashingFields(
    whole.columns.map(({ name }) => name),
    labels,
  );
  for (let start = 0; start < whole.length; start += ROWS_AT_A_TIME) {
    const rows = sliceRows(whole, start, start + ROWS_AT_A_TIME);
    yield { ...rows, columns: [...constantColumns(fields, rows.length), ...rows.columns] };
  }
}

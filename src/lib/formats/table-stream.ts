/** Items as tables, for the formats and steps that know nothing else. */
import type { Rows } from '../tables/rows.js';
import { type Item, type Items, samplesAsRows } from './stream.js';

/** Where every table needs a name, that of rows which name none. */
export const UNNAMED_TABLE = 'rows';

/** A header counts as a batch of no rows, so that an empty table keeps its columns. */
export function rowsIn(item: Item): Rows | undefined {
  if (item.kind !== 'table') return item.kind === 'rows' ? item : undefined;
  const columns = item.columns.map(({ name, type }) => ({ name, type, values: [] }));
  return { kind: 'rows', table: item.name, length: 0, columns };
}

/** Samples become two columns. */
export async function* tablesAsRows(items: Items, onLeftOut: () => void): AsyncGenerator<Rows> {
  for await (const item of items) {
    const rows = item.kind === 'series' || item.kind === 'spectrum' ? samplesAsRows(item) : rowsIn(item);
    if (rows) yield rows;
    else if (item.kind !== 'open' && item.kind !== 'close') onLeftOut();
  }
}

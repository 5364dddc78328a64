/** For formats that hold tables and nothing else. */
import type { Rows } from '../tables/rows.js';
import { type Items, samplesAsRows } from './stream.js';

/** A header becomes a batch of no rows, so that an empty table keeps its columns. Samples become two columns. */
export async function* tablesAsRows(items: Items, onLeftOut: () => void): AsyncGenerator<Rows> {
  for await (const item of items) {
    if (item.kind === 'rows') yield item;
    else if (item.kind === 'series' || item.kind === 'spectrum') yield samplesAsRows(item);
    else if (item.kind === 'table') {
      const columns = item.columns.map(({ name, type }) => ({ name, type, values: [] }));
      yield { kind: 'rows', table: item.name, length: 0, columns };
    } else if (item.kind !== 'open' && item.kind !== 'close') onLeftOut();
  }
}

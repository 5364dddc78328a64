import { warn } from '../../log.js';
import { cellToJson } from '../../tables/cell.js';
import type { Rows } from '../../tables/rows.js';
import { emitRows } from '../emit.js';
import type { Items } from '../stream.js';
import { recordOfItem } from './records.js';

function rowLines(rows: Rows): Iterable<Buffer> {
  if (rows.columns.some(({ name }) => name === '_kind'))
    warn('a record with a _kind is no row to the next command; if the column is data, rename it');
  const opening = rows.table === undefined ? '{' : `{"_table":${JSON.stringify(rows.table)}`;
  const slots = rows.columns.map((column, index) => ({
    before: `${index > 0 ? ',' : opening === '{' ? opening : `${opening},`}${JSON.stringify(column.name)}:`,
    column,
    format: cellToJson,
  }));
  return emitRows(rows, { slots, after: slots.length > 0 ? '}\n' : `${opening}}\n`, quotesText: true });
}

export async function* writeNdjson(items: Items): AsyncGenerator<Buffer | string> {
  for await (const item of items) {
    if (item.kind === 'rows') yield* rowLines(item);
    else yield `${cellToJson(recordOfItem(item))}\n`;
  }
}

/** The same records as one JSON array. */
export async function* writeJsonArray(items: Items): AsyncGenerator<string> {
  let separator = '[\n';
  for await (const lines of writeNdjson(items)) {
    yield separator + lines.toString().slice(0, -1).replaceAll('\n', ',\n');
    separator = ',\n';
  }
  yield separator === ',\n' ? '\n]\n' : '[]\n';
}

import { warn } from '../../log.js';
import { type Fields, cellToJson } from '../../tables/cell.js';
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

/** Base64 needs neither escapes nor UTF-8, and checking it for them would take longer than making it. */
function lineWithSamples({ data, ...rest }: Fields): Buffer {
  const head = `${cellToJson(rest).slice(0, -1)},"data":"`;
  const line = Buffer.allocUnsafe(Buffer.byteLength(head) + (data as string).length + 3);
  const start = line.write(head);
  line.write('"}\n', start + line.write(data as string, start, 'latin1'));
  return line;
}

export async function* writeNdjson(items: Items): AsyncGenerator<Buffer | string> {
  for await (const item of items) {
    if (item.kind === 'rows') yield* rowLines(item);
    else if (item.kind === 'series') yield lineWithSamples(recordOfItem(item));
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

import { warn } from '../../log.js';
import type { Series } from '../../signal/series.js';
import { cellToJson } from '../../tables/cell.js';
import type { Rows } from '../../tables/rows.js';
import { bytesOfArray } from '../base64.js';
import { emitRows } from '../emit.js';
import type { Items } from '../stream.js';
import { recordOfItem } from './records.js';

function rowLines(rows: Rows): Iterable<Buffer> {
  if (rows.columns.some(({ name }) => name === '_kind'))
    warn(
      'the column name _kind is reserved, so the next command will not read these records as rows; rename the column',
    );
  const opening = rows.table === undefined ? '{' : `{"_table":${JSON.stringify(rows.table)}`;
  const slots = rows.columns.map((column, index) => ({
    before: `${index > 0 ? ',' : opening === '{' ? opening : `${opening},`}${JSON.stringify(column.name)}:`,
    column,
    format: cellToJson,
  }));
  return emitRows(rows, {
    slots,
    after: slots.length > 0 ? '}\n' : `${opening}}\n`,
    quotesText: true,
    hasPlainNumbers: true,
  });
}

/** A multiple of 3, so that the pieces' base64 joins up, and small enough for strings that are cheap to collect. */
const PIECE_BYTES = 3 << 14;

/** Base64 needs neither escapes nor UTF-8, and checking it for them would take longer than making it. */
function seriesLine(series: Series): Buffer {
  const record = recordOfItem({ ...series, samples: series.samples.subarray(0, 0) });
  const head = `${cellToJson({ ...record, data: undefined }).slice(0, -1)},"data":"`;
  const bytes = bytesOfArray(series.samples);
  const line = Buffer.allocUnsafe(Buffer.byteLength(head) + 4 * Math.ceil(bytes.length / 3) + 3);
  let length = line.write(head);
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    length += line.write(bytes.toString('base64', at, at + PIECE_BYTES), length, 'latin1');
  line.write('"}\n', length);
  return line;
}

export async function* writeNdjson(items: Items): AsyncGenerator<Buffer | string> {
  for await (const item of items) {
    if (item.kind === 'rows') yield* rowLines(item);
    else if (item.kind === 'series') yield seriesLine(item);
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

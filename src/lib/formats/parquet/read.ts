/** A Parquet file as one table, a row group at a time. */
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { ColumnData, Compressors } from 'hyparquet';
import { crc32 } from '../../io/checksums.js';
import { damagedFileError, createRangeReader } from '../../io/ranges.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { checkLimit } from '../../limits.js';
import { warn } from '../../log.js';
import type { Rows } from '../../tables/rows.js';
import { withDamageReported } from '../package-errors.js';
import { summaryInLines } from '../search-summary.js';
import type { Input } from '../stream.js';
import { PARSERS, columnMaker } from './columns.js';
import { parseTableMetadata } from './metadata.js';

const BATCH_ROWS = 1 << 15;

const ZLIB: Compressors = {
  GZIP: (bytes, length) => gunzipSync(bytes, { maxOutputLength: length || 1 }),
  BROTLI: (bytes, length) => brotliDecompressSync(bytes, { maxOutputLength: length || 1 }),
};

/** The build makes hyparquet call this for each page that has a checksum. */
function verifyPage(bytes: Uint8Array, stored: number): void {
  if (crc32(bytes) !== stored >>> 0) throw damagedFileError();
}

/** Rows `start` to `end` of a column that came in pages. */
function valuesIn(pages: readonly ColumnData[], start: number, end: number): unknown[] {
  const values: unknown[] = [];
  for (const { rowStart, rowEnd, columnData } of pages)
    for (let row = Math.max(start, rowStart); row < Math.min(end, rowEnd); row++)
      values.push(columnData[row - rowStart]);
  if (values.length !== end - start) throw damagedFileError();
  return values;
}

async function* rowGroups(input: Input): AsyncGenerator<Rows> {
  const { size, read } = await createRangeReader(input);
  // An error thrown here would leave hyparquet's other reads unheeded. No bytes give no rows, which is noticed.
  const slice = (start: number, end = size): ArrayBuffer =>
    start >= 0 && start <= end && end <= size ? read(start, end - start) : new ArrayBuffer(0);
  const file = { byteLength: size, slice };
  const library = await import('../../../vendor/parquet-reader.js');
  const metadata = await library.parquetMetadataAsync(file, { geoparquet: false });
  const fields = library.parquetSchema(metadata).children.map(({ element }) => element);
  checkLimit('COLUMNS', fields.length);
  const { table, types, searched } = parseTableMetadata(metadata.key_value_metadata);
  const makers = fields.map((field) => columnMaker(field, types.get(field.name)));
  // The makers have taken the annotation off the decimals that are columns.
  if (metadata.schema.some(({ converted_type: type, precision = 0 }) => type === 'DECIMAL' && precision > 15))
    warn('decimals within lists and records are rounded to doubles', input.name);
  // Snappy is left to hyparquet itself: the one in hyparquet-compressors can loop for ever on damaged data.
  const { decompressLz4: LZ4, decompressLz4Raw: LZ4_RAW, decompressZstd } = library;
  const compressors: Compressors = { ...ZLIB, LZ4, LZ4_RAW, ZSTD: (bytes) => decompressZstd(bytes) };
  const decoding = { compressors: { ...compressors, verifyPage }, parsers: PARSERS, utf8: false };
  let done = 0;
  for (const group of metadata.row_groups) {
    const count = Number(group.num_rows);
    checkLimit('ARRAY', count * Math.max(1, fields.length));
    const pages = new Map(fields.map(({ name }): [string, ColumnData[]] => [name, []]));
    if (count < 0 || pages.size < fields.length) throw damagedFileError();
    if (count === 0) continue;
    await library.parquetRead({
      ...decoding,
      file,
      metadata: { ...metadata, row_groups: [group], num_rows: group.num_rows },
      onChunk: (page) => void pages.get(page.columnName)?.push(page),
    });
    for (let start = 0; start < count; start += BATCH_ROWS) {
      const [end, first] = [Math.min(count, start + BATCH_ROWS), done + start + 1];
      const columns = fields.map(({ name }, at) => makers[at](valuesIn(pages.get(name)!, start, end)));
      yield {
        kind: 'rows',
        table,
        length: end - start,
        columns,
        place: (row) => `${input.name}: row ${first + row}`,
      };
      await yieldToEventLoop();
    }
    done += count;
  }
  if (done !== Number(metadata.num_rows)) throw damagedFileError();
  if (done === 0 && fields.length > 0)
    yield { kind: 'rows', table, length: 0, columns: makers.map((make) => make([])) };
  yield* summaryInLines(searched);
}

export const readParquet = (input: Input): AsyncGenerator<Rows> =>
  withDamageReported(input, rowGroups(input));

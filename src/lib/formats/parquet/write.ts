/** One table as Parquet. The types are known only after the last row, so the rows wait in a spool. */
import type { SchemaElement } from 'hyparquet-writer';
import { Failure } from '../../errors.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { warn } from '../../log.js';
import { type Column, cellsOf, firstValueOf } from '../../tables/rows.js';
import { type PendingTable, pendingTable } from '../pending-table.js';
import { extractSummary } from '../search-summary.js';
import { createSpool } from '../spool.js';
import type { Items } from '../stream.js';
import { tablesAsRows } from '../table-stream.js';
import { metadataOf } from './metadata.js';
import { BOOLEAN, type Storage, storageOf } from './storage.js';

const GROUP_ROWS = 1 << 17;
const GROUP_VALUES = 1 << 21;

function holdsOnlyBooleans(column: Column): boolean {
  const first = column.type === undefined ? firstValueOf(column) : 0;
  if (typeof first !== 'boolean') return first === null;
  return cellsOf(column).every((cell) => cell === null || typeof cell === 'boolean');
}

async function* encode(
  table: PendingTable,
  name: string | undefined,
  storages: Map<string, Storage>,
  searched: string,
): AsyncGenerator<Uint8Array> {
  const { ByteWriter, ParquetWriter } = await import('../../../vendor/parquet-writer.js');
  const schema: SchemaElement[] = [
    { name: 'schema', num_children: storages.size },
    ...[...storages].map(([name, { element }]): SchemaElement => ({
      name,
      repetition_type: 'OPTIONAL',
      ...element,
    })),
  ];
  const writer = new ByteWriter();
  const kvMetadata = metadataOf({ table: name, types: table.types, searched });
  const parquet = new ParquetWriter({ writer, schema, kvMetadata });
  const columnData = [...storages.keys()].map((name) => ({ name, data: [] as unknown[] }));
  const groupRows = Math.min(GROUP_ROWS, Math.ceil(GROUP_VALUES / storages.size));
  function takeBytes(): Uint8Array {
    const bytes = new Uint8Array(writer.getBuffer());
    writer.index = 0;
    return bytes;
  }
  async function writeGroup(): Promise<Uint8Array> {
    await parquet.write({ columnData, rowGroupSize: Infinity });
    for (const column of columnData) column.data = [];
    return takeBytes();
  }
  for (const { columns, length } of table.batches()) {
    for (const { name, data } of columnData) {
      const [values, { convert }] = [columns.get(name), storages.get(name)!];
      for (let row = 0; row < length; row++) {
        const value = values?.[row] ?? null;
        data.push(value === null ? null : convert(value));
      }
    }
    if (columnData[0].data.length >= groupRows) yield await writeGroup();
  }
  yield await writeGroup();
  await parquet.finish();
  yield takeBytes();
}

export async function* writeParquet(all: Items): AsyncGenerator<Uint8Array> {
  const { items, lines } = extractSummary(all);
  const spool = createSpool();
  try {
    const table = pendingTable(spool, true);
    const notBoolean = new Set<string>();
    let first: { table?: string } | undefined;
    const onLeftOut = (): void => warn('only a table is written to Parquet; arrays and params are omitted');
    for await (const rows of tablesAsRows(items, onLeftOut)) {
      if (rows.columns.length === 0) continue;
      first ??= { table: rows.table };
      if (rows.table !== first.table) {
        const both = [first, rows].map(({ table }) => table ?? 'rows without a table name').join(' and ');
        throw new Failure(
          `Parquet can hold only one table, but the input has ${both}; choose one with gw-ligolw-cat -t`,
        );
      }
      table.add(rows);
      for (const column of rows.columns) if (!holdsOnlyBooleans(column)) notBoolean.add(column.name);
      await yieldToEventLoop();
    }
    if (!first) warn('there are no rows and no columns; some programs refuse such a Parquet file');
    const storages = new Map(
      [...table.facts].map(([name, { filled }]) => [
        name,
        filled > 0 && !notBoolean.has(name) ? BOOLEAN : storageOf(table, name),
      ]),
    );
    yield* encode(table, first?.table, storages, lines.join('\n'));
  } finally {
    spool.close();
  }
}

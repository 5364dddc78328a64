/** Tables into HDF5: each a compound dataset, as astropy has it, or a group with a dataset per column, as PyCBC has. */
import { Failure, quote } from '../../errors.js';
import { warn } from '../../log.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import type { FileMaker } from '../../io/target.js';
import { cellToText } from '../../tables/cell.js';
import { typeInfo } from '../../tables/types.js';
import { createSpool } from '../spool.js';
import type { Items } from '../stream.js';
import { UNNAMED_TABLE, tablesAsRows } from '../table-stream.js';
import { type Dataset, type Group, groupAt, hdf5Content } from './file.js';
import { withMemory } from './library.js';
import { ASTROPY_NOTES } from './read.js';
import { type PendingBatch, type PlainValue, type PendingTable, pendingTable } from '../pending-table.js';

export type Hdf5Layout = 'compound' | 'columns';

/** The library's own cache holds a chunk of this size. */
const CHUNK_BYTES = 1 << 16;
/** The longest text of a double or a 64-bit integer. */
const NUMBER_WIDTH = 25;
const PIECE_BYTES = 1 << 22;

interface Field {
  name: string;
  /** The column that fills it. */
  source: string;
  /** As h5wasm spells it, and as astropy does. */
  dtype: string;
  datatype: string;
  bytes: number;
  put(memory: Buffer, at: number, value: PlainValue): void;
}

type Storage = Omit<Field, 'name' | 'source'>;

function integerStorage(bytes: number, signed: boolean): Storage {
  const letter = { 1: 'b', 2: 'h', 4: 'i', 8: 'q' }[bytes]!;
  return {
    dtype: `<${signed ? letter : letter.toUpperCase()}`,
    datatype: `${signed ? '' : 'u'}int${8 * bytes}`,
    bytes,
    put(memory, at, value) {
      if (value === null) return;
      if (!signed && Number(value) < 0)
        throw new Failure(`no single integer type can store both ${value} and 2^63; write CSV`);
      if (bytes === 8) memory.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)), at);
      else if (signed) memory.writeIntLE(Number(value), at, bytes);
      else memory.writeUIntLE(Number(value), at, bytes);
    },
  };
}

function storageOf({ types, facts }: PendingTable, name: string): Storage {
  const info = typeInfo(types.get(name) ?? 'real_8');
  const { width, hasNumbers, needsUnsigned, isSingle, filled } = facts.get(name)!;
  if (info.family === 'integer') return integerStorage(info.bytes, info.signed && !needsUnsigned);
  // The library cannot write the enumeration that h5py takes for a boolean.
  if (info.family === 'boolean') return integerStorage(1, false);
  if (info.family === 'real' || info.family === 'gps') {
    const real = (value: PlainValue): number => (value === null ? NaN : Number(value));
    return isSingle && filled > 0
      ? {
          dtype: '<f',
          datatype: 'float32',
          bytes: 4,
          put: (memory, at, value) => memory.writeFloatLE(real(value), at),
        }
      : {
          dtype: '<d',
          datatype: 'float64',
          bytes: 8,
          put: (memory, at, value) => memory.writeDoubleLE(real(value), at),
        };
  }
  // With room for the NUL that ends it.
  const bytes = Math.max(width, hasNumbers ? NUMBER_WIDTH : 1) + 1;
  return {
    dtype: `A${bytes}`,
    datatype: 'string',
    bytes,
    put: (memory, at, value) => memory.write(cellToText(value), at),
  };
}

/** A column with nulls is followed by its mask. */
function fieldsOf(table: PendingTable): Field[] {
  return [...table.facts].flatMap(([name, { filled }]) => {
    const field = { name, source: name, ...storageOf(table, name) };
    if (filled === table.length) return [field];
    const put = (memory: Buffer, at: number, value: PlainValue): number =>
      (memory[at] = Number(value === null));
    return [field, { ...integerStorage(1, false), name: `${name}.mask`, source: name, put }];
  });
}

/** The YAML without which astropy takes a mask for one more column. */
function astropyNotes(fields: readonly Field[]): string[] {
  const yaml = (name: string): string =>
    JSON.stringify(name).replace(
      /[^ -~]/gu,
      (letter) => `\\U${letter.codePointAt(0)!.toString(16).padStart(8, '0')}`,
    );
  const masks = fields.filter(({ name, source }) => name !== source);
  if (masks.length === 0) return [];
  return [
    'datatype:',
    ...fields.map(({ name, datatype }) => `- {name: ${yaml(name)}, datatype: ${datatype}}`),
    'meta: !!omap',
    '- __serialized_columns__:',
    ...masks.flatMap(({ name, source }) => [
      `    ${yaml(source)}:`,
      '      __class__: astropy.table.column.MaskedColumn',
      `      data: !astropy.table.SerializedColumn {name: ${yaml(source)}}`,
      `      mask: !astropy.table.SerializedColumn {name: ${yaml(name)}}`,
    ]),
  ];
}

function freeName(group: Group, name: string): string {
  if (/^\.{0,2}$|[/\0]/.test(name)) throw new Failure(`${quote(name)} cannot be a name in HDF5; rename it`);
  if (group.keys().includes(name))
    throw new Failure(`two objects in ${group.path} would be named ${quote(name)}; rename one`);
  return name;
}

function makeGroups(file: Group, names: readonly string[]): Group {
  // Tracking the order keeps a table's columns as they came, for h5py.
  return names.reduce(
    (group, name) => groupAt(group, name) ?? group.create_group(freeName(group, name), true),
    file,
  );
}

const bytesOf = (fields: readonly Field[]): number => fields.reduce((sum, { bytes }) => sum + bytes, 0);

/** Made empty and then grown, since the library otherwise wants all the data at once. */
function createDataset(
  group: Group,
  name: string,
  fields: Field[],
  layout: Hdf5Layout,
  length: number,
): Dataset {
  const dataset = group.create_dataset({
    name: freeName(group, name),
    ...(layout === 'compound'
      ? {
          data: new Map(fields.map(({ name }) => [name, []])),
          dtype: fields.map(({ name, dtype }): [string, string] => [name, dtype]),
        }
      : { data: [], dtype: fields[0].dtype }),
    shape: [0],
    maxshape: [null],
    chunks: [Math.max(1, Math.min(length, Math.floor(CHUNK_BYTES / bytesOf(fields))))],
  });
  dataset.resize([length]);
  return dataset;
}

function writeBatch(
  { file_id: file, path }: Dataset,
  fields: readonly Field[],
  batch: PendingBatch,
  firstRow: number,
): void {
  const stride = bytesOf(fields);
  const step = Math.ceil(PIECE_BYTES / stride);
  for (let start = 0; start < batch.length; start += step) {
    const count = Math.min(step, batch.length - start);
    withMemory(count * stride, (library, address) => {
      const memory = Buffer.from(library.HEAPU8.buffer, address, count * stride).fill(0);
      let offset = 0;
      for (const { source, put, bytes } of fields) {
        const values = batch.columns.get(source);
        for (let row = 0; row < count; row++)
          put(memory, row * stride + offset, values ? values[start + row] : null);
        offset += bytes;
      }
      library.set_dataset_data(
        file,
        path,
        [BigInt(count)],
        [BigInt(firstRow + start)],
        [1n],
        BigInt(address),
      );
    });
  }
}

async function writeTable(file: Group, path: string, table: PendingTable, layout: Hdf5Layout): Promise<void> {
  const fields = fieldsOf(table);
  const names = path.split('/').filter(Boolean);
  if (layout === 'compound' && names.length === 0)
    throw new Failure('a compound table cannot be the root; give it a name, or use --to hdf5-columns');
  const group = makeGroups(file, layout === 'compound' ? names.slice(0, -1) : names);
  const parts = (layout === 'compound' ? [fields] : fields.map((field) => [field])).map((part) => {
    const name = layout === 'compound' ? names.at(-1)! : part[0].name;
    return { part, dataset: createDataset(group, name, part, layout, table.length) };
  });
  const notes = layout === 'compound' ? astropyNotes(fields) : [];
  if (notes.length > 0) {
    const width = notes.reduce((longest, line) => Math.max(longest, line.length), 0) + 1;
    group.create_dataset({ name: `${names.at(-1)}${ASTROPY_NOTES}`, data: notes, dtype: `A${width}` });
  }
  let firstRow = 0;
  for (const batch of table.batches()) {
    for (const { dataset, part } of parts) writeBatch(dataset, part, batch, firstRow);
    firstRow += batch.length;
    await yieldToEventLoop();
  }
}

/** A table goes under its name, or under `path`. Rows with no name go to `rows` or, as columns, to the root. */
export function writeHdf5(items: Items, layout: Hdf5Layout, path?: string): FileMaker {
  return async (target) => {
    const spool = createSpool();
    const tables = new Map<string, PendingTable>();
    const onLeftOut = (): void => warn('only tables are written to HDF5; arrays and params are omitted');
    for await (const rows of tablesAsRows(items, onLeftOut)) {
      if (rows.columns.length === 0) continue;
      const name = rows.table ?? (layout === 'compound' ? UNNAMED_TABLE : '/');
      if (!tables.has(name)) tables.set(name, pendingTable(spool));
      if (path !== undefined && tables.size > 1)
        throw new Failure(
          `--hdf5-path applies to a single table, but the input has ${[...tables.keys()].join(' and ')}; choose one with -t`,
        );
      tables.get(name)!.add(rows);
      await yieldToEventLoop();
    }
    await hdf5Content(async (file) => {
      for (const [name, table] of tables) await writeTable(file, path ?? name, table, layout);
    })(target).finally(spool.close);
  };
}

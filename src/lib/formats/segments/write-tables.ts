/** Flags as LIGO_LW's three tables, in a document of their own or added to another. */
import { Failure } from '../../errors.js';
import type { Flag } from '../../segments/flag.js';
import type { Cell } from '../../tables/cell.js';
import { constantColumns } from '../../tables/constant-columns.js';
import { type ColumnHeader, type TableHeader, columnHeader, tableHeader } from '../../tables/document.js';
import { findColumn } from '../../tables/fields.js';
import { type Rows, cellsOf, rowsFromColumns, withColumn } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { type Item, tableNameOf } from '../stream.js';
import { segmentBatches } from './items.js';
import { SEGMENT_TABLES, idKey, isSegmentTable } from './read-tables.js';
import { TIME_FIELDS, splitTimes } from './split-times.js';

type TableName = (typeof SEGMENT_TABLES)[number];

export interface TableStyle {
  /** IDs like "segment:segment_id:0", and the table's name before every column's. */
  isOldStyle: boolean;
  processId?: number;
}

const COLUMNS: Record<TableName, string[]> = {
  segment_definer: ['process_id', 'segment_def_id', 'ifos', 'name', 'version', 'comment'],
  segment_summary: ['process_id', 'segment_sum_id', ...TIME_FIELDS, 'segment_def_id', 'comment'],
  segment: ['process_id', 'segment_id', ...TIME_FIELDS, 'segment_def_id'],
};

function columnOf(table: TableName, name: string, { isOldStyle }: TableStyle): ColumnHeader {
  const { fullName, type } = schemaOf(table)!.columns.get(name)!;
  if (!isOldStyle) return columnHeader({ Name: fullName, Type: type });
  return columnHeader({ Name: `${table}:${name}`, Type: name.endsWith('_id') ? 'ilwd:char' : type });
}

function headerOf(table: TableName, style: TableStyle): TableHeader {
  return tableHeader(
    { Name: `${table}:table` },
    COLUMNS[table].map((name) => columnOf(table, name, style)),
  );
}

/** Unlike a flag's own parts, the table's take several detectors: H1L1:vetoes:1. */
function definerCells(flag: Flag): Record<string, Cell> {
  const [, ifos = '', name, version] = /^(?:((?:[A-Z]\d)+):)?(.*?)(?::(0|[1-9]\d{0,8}))?$/s.exec(
    flag.name ?? '',
  )!;
  const instruments = ifos.match(/../g) ?? [];
  // Readers sort the detectors, which would change any other name.
  const isSorted = instruments.toSorted().join('') === ifos;
  return {
    ifos: (isSorted && instruments.join(',')) || null,
    name: (isSorted ? name : `${ifos}:${name}`) || null,
    version: version === undefined ? null : Number(version),
    comment: flag.metadata.description ?? null,
  };
}

/** `firstIds` gives the first free ID of each table. */
function* rowsOf(
  table: TableName,
  flags: readonly Flag[],
  style: TableStyle,
  firstIds: Record<TableName, number>,
): Generator<Rows> {
  const id = (owner: string, number: number): Cell =>
    style.isOldStyle ? `${owner}:${schemaOf(owner)!.id}:${number}` : number;
  const process = style.processId === undefined ? null : id('process', style.processId);
  let nextId = firstIds[table];
  for (const [index, flag] of flags.entries()) {
    const shared = {
      process_id: process,
      segment_def_id: id('segment_definer', firstIds.segment_definer + index),
    };
    if (table === 'segment_definer') {
      yield rowsFromColumns(constantColumns({ ...shared, ...definerCells(flag) }, 1), table);
      continue;
    }
    for (const batch of segmentBatches(table === 'segment' ? flag.active : flag.known)) {
      const times = splitTimes(batch, 'LIGO_LW', 32).map((values, field) => ({
        name: TIME_FIELDS[field],
        values,
      }));
      const ids = { name: schemaOf(table)!.id!, values: Array.from(batch.starts, () => id(table, nextId++)) };
      yield rowsFromColumns([...constantColumns(shared, batch.starts.length), ids, ...times], table);
    }
  }
}

/** One more than any ID in this column, references included, so that a dangling one gains no false meaning. */
function firstFreeId(document: readonly Item[], column: string): number {
  let next = 0;
  for (const item of document) {
    const ids = item.kind === 'rows' ? findColumn(item, column) : undefined;
    for (const cell of ids ? cellsOf(ids) : []) {
      const number = cell === null ? NaN : Number(idKey(cell));
      if (number >= next) next = number + 1;
    }
  }
  if (Number.isSafeInteger(next)) return next;
  throw new Failure(
    `its ${column}s are too large to continue numbering from; renumber them with gw-ligolw-cat`,
  );
}

export function withoutSegmentTables(document: readonly Item[]): Item[] {
  return document.filter((item) => !isSegmentTable(tableNameOf(item)));
}

/** Old files may have no columns of nanoseconds; once these are added, the old rows need zeros there. */
function withNanoseconds(rows: Rows): Rows {
  if (rows.table === 'segment_definer') return rows;
  return ['start_time_ns', 'end_time_ns']
    .filter((name) => !findColumn(rows, name))
    .reduce((wider, name) => withColumn(wider, { name, values: new Int32Array(rows.length) }), rows);
}

/** The document with the flags added. Its own rows keep their IDs, and its style of ID wins over the one asked for. */
export function* withFlags(
  document: readonly Item[],
  flags: readonly Flag[],
  asked: TableStyle,
): Generator<Item> {
  const idTypes = document
    .flatMap((item) => (item.kind === 'table' ? item.columns : []))
    .filter(({ name }) => /^(process|segment_def)_id$/.test(name));
  const style = {
    ...asked,
    isOldStyle: idTypes.length > 0 ? idTypes.some(({ type }) => type === 'ilwd:char') : asked.isOldStyle,
  };
  const firstIds = Object.fromEntries(
    SEGMENT_TABLES.map((table) => [table, firstFreeId(document, schemaOf(table)!.id!)]),
  ) as Record<TableName, number>;
  const lastItems = SEGMENT_TABLES.map((table) =>
    document.findLastIndex((item) => tableNameOf(item) === table),
  );
  const closing = document.at(-1)?.kind === 'close' ? document.length - 1 : document.length;
  for (const [index, item] of document.slice(0, closing).entries()) {
    const table = SEGMENT_TABLES.find((name) => name === tableNameOf(item));
    if (table && item.kind === 'table') {
      const missing = COLUMNS[table].filter((name) => !item.columns.some((column) => column.name === name));
      yield { ...item, columns: [...item.columns, ...missing.map((name) => columnOf(table, name, style))] };
    } else yield table && item.kind === 'rows' ? withNanoseconds(item) : item;
    if (table && lastItems.includes(index)) yield* rowsOf(table, flags, style, firstIds);
  }
  for (const table of SEGMENT_TABLES.filter((_, index) => lastItems[index] < 0)) {
    yield headerOf(table, style);
    yield* rowsOf(table, flags, style, firstIds);
  }
  yield* document.slice(closing);
}

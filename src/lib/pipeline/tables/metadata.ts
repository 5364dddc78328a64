/** Reading and adding to the tables that describe a search. These are small, and are held whole. */
import { hostname, userInfo } from 'node:os';
import { basename } from 'node:path';
import type { Item, Items } from '../../formats/stream.js';
import {
  type SlideMatchOptions,
  type MetadataTables,
  appendEntry,
  blankEntry,
  findEntry,
  findOrAdd,
  offsetVectors,
  parseEntry,
} from '../../tables/metadata-tables.js';
import { type Cell, type Fields, cellToText } from '../../tables/cell.js';
import { type ColumnTypes, declareTable, noteType, noteTypes } from '../../tables/declare.js';
import { columnNamed } from '../../quantities/derived.js';
import type { TableHeader } from '../../tables/document.js';
import { findColumn } from '../../tables/fields.js';
import { instrumentsIn } from '../../tables/ids.js';
import type { ExistingIds } from '../../tables/renumber.js';
import { type Rows, cellAt, recordAt, rowsFromRecords } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { splitGps } from '../../time/gps.js';
import { parseTime } from '../../time/parse-time.js';
import { checkFound } from './choose.js';

/** At most one question is asked. */
export interface MetadataQuery extends SlideMatchOptions {
  timeSlides: boolean;
  searchSegments?: 'in' | 'out';
  /** Entries, as `TABLE:NAME=VALUE,...`. */
  find: readonly string[];
}

export interface MetadataAdditions extends SlideMatchOptions {
  /** Entries, as `TABLE:NAME=VALUE,...`. */
  add: readonly string[];
  recordProcess: boolean;
  comment?: string;
  addLfnTable: boolean;
  /** The input files of this run. */
  paths: readonly string[];
}

function addRows(metadata: MetadataTables, rows: Rows): void {
  const records = metadata.get(rows.table!) ?? [];
  for (let row = 0; row < rows.length; row++) records.push(recordAt(rows, row));
  metadata.set(rows.table!, records);
}

/** The rows of these tables, which must be there. */
async function* rowsOfTables(items: Items, tables: readonly string[]): AsyncGenerator<Rows> {
  const seen = new Set<string>();
  for await (const item of items) {
    if (item.kind === 'table') seen.add(item.name);
    if (item.kind === 'rows' && seen.add(item.table ?? 'rows') && tables.includes(item.table ?? ''))
      yield item;
  }
  checkFound('table', tables, seen);
}

async function readTables(items: Items, tables: readonly string[]): Promise<MetadataTables> {
  const metadata: MetadataTables = new Map();
  for await (const rows of rowsOfTables(items, tables)) addRows(metadata, rows);
  return metadata;
}

async function* timeSlides(items: Items): AsyncGenerator<Item> {
  const vectors = offsetVectors((await readTables(items, ['time_slide'])).get('time_slide') ?? []);
  const inOrder = (vector: Fields): Fields =>
    Object.fromEntries(Object.entries(vector).sort(([a], [b]) => (a < b ? -1 : 1)));
  yield rowsFromRecords([...vectors].map(([id, vector]) => ({ time_slide_id: id, ...inOrder(vector) })));
}

async function* foundIds(items: Items, query: MetadataQuery): AsyncGenerator<Item> {
  const entries = query.find.map(parseEntry);
  const tables = entries.map(({ table }) => table);
  const metadata = await readTables(items, tables);
  const found = entries.map((entry) =>
    findEntry(metadata, entry, query).map((id) => ({ [schemaOf(entry.table)!.id!]: id })),
  );
  yield* found.map((records) => rowsFromRecords(records));
}

/** A segment for each row and each of its instruments, in the rows' order and not coalesced. */
async function* searchSegments(items: Items, which: 'in' | 'out'): AsyncGenerator<Item> {
  for await (const rows of rowsOfTables(items, ['search_summary'])) {
    const [starts, ends] = ['start', 'end'].map((edge) => columnNamed(rows, `${which}_${edge}`));
    const ifos = findColumn(rows, 'ifos');
    const segments = Array.from({ length: rows.length }, (_, row) => {
      const prefixes = instrumentsIn(cellToText(ifos && cellAt(ifos, row))).map((ifo) => `${ifo}:`);
      const [start, end] = [cellAt(starts, row), cellAt(ends, row)];
      return (prefixes.length > 0 ? prefixes : ['']).map((prefix) => ({
        flag: `${prefix}search_${which}`,
        list: 'active',
        start,
        end,
      }));
    });
    yield rowsFromRecords(segments.flat());
  }
}

export function answerQuery(items: Items, query: MetadataQuery): Items {
  if (query.timeSlides) return timeSlides(items);
  return query.searchSegments ? searchSegments(items, query.searchSegments) : foundIds(items, query);
}

function userName(): string | null {
  try {
    return userInfo().username;
  } catch {
    // In a container the user may have no name.
    return null;
  }
}

const gpsSeconds = (unixMs: number): number => splitGps(parseTime(new Date(unixMs).toISOString()))[0];

function recordProcess(metadata: MetadataTables, { comment, paths }: MetadataAdditions): Cell {
  const program = 'gw-ligolw-cat';
  const who = {
    program,
    version: GWKIT_VERSION,
    comment: comment ?? null,
    node: hostname(),
    username: userName(),
  };
  const when = { start_time: gpsSeconds(performance.timeOrigin), end_time: gpsSeconds(Date.now()) };
  const id = appendEntry(metadata, 'process', [
    { ...blankEntry('process'), ...who, ...when, unix_procid: process.pid, is_online: 0, jobid: 0 },
  ]);
  const params: Fields[] = [];
  let awaitsValue = false;
  for (const word of process.argv.slice(2)) {
    const [, param, joined] = /^(--[\w-]+|-[a-z]$)(?:=(.*))?$/s.exec(word) ?? [];
    const value = param === undefined ? word : joined;
    const fields = value === undefined ? { type: null, value: null } : { type: 'lstring', value };
    if (param === undefined && awaitsValue && !paths.includes(word)) Object.assign(params.at(-1)!, fields);
    else params.push({ program, process_id: id, param: param ?? null, ...fields });
    awaitsValue = value === undefined;
  }
  metadata.set('process_params', [...(metadata.get('process_params') ?? []), ...params]);
  return id;
}

/** The document with entries added. The tables concerned move to its end. */
export async function* withEntries(
  items: Items,
  options: MetadataAdditions,
  earlier?: ExistingIds,
): AsyncGenerator<Item> {
  const entries = options.add.map(parseEntry);
  const tables = entries.flatMap(({ table }) =>
    table === 'experiment_summary' ? [table, 'time_slide'] : table,
  );
  if (options.recordProcess) tables.push('process', 'process_params');
  if (options.addLfnTable) tables.push('lfn');
  const metadata: MetadataTables = new Map();
  const headers = new Map<string, TableHeader>();
  // The root's end waits, so that the tables go inside it.
  let closing: Item | undefined;
  for await (const item of items) {
    if (closing) yield closing;
    closing = item.kind === 'close' ? item : undefined;
    if (item.kind === 'table' && tables.includes(item.name)) {
      headers.set(item.name, item);
      metadata.set(item.name, metadata.get(item.name) ?? []);
    } else if (item.kind === 'rows' && tables.includes(item.table ?? '')) addRows(metadata, item);
    else if (!closing) yield item;
  }
  // A database's entries are matched and numbered past, but are not written again.
  const stored = new Map(tables.map((table) => [table, earlier?.recordsOf(table) ?? []]));
  for (const [table, records] of stored)
    if (records.length > 0) metadata.set(table, [...records, ...(metadata.get(table) ?? [])]);
  const processId = options.recordProcess ? recordProcess(metadata, options) : null;
  for (const entry of entries) findOrAdd(metadata, entry, options, processId);
  for (const path of options.addLfnTable ? options.paths : [])
    appendEntry(metadata, 'lfn', [{ process_id: processId, name: basename(path) }]);
  for (const [table, records] of metadata) {
    const rows = rowsFromRecords(records.slice(stored.get(table)!.length), table);
    const types: ColumnTypes = new Map();
    for (const { name, type } of headers.get(table)?.columns ?? []) noteType(types, name, type);
    noteTypes(types, { ...rows, columns: rows.columns.filter(({ name }) => !types.has(name)) });
    yield { ...declareTable(table, types), comment: headers.get(table)?.comment };
    if (rows.length > 0) yield rows;
  }
  if (closing) yield closing;
}

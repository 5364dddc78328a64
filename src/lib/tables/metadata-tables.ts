/** Finding and adding entries of the small tables that describe a search. */
import { Failure, UsageError } from '../errors.js';
import { type Cell, type Fields, cellToNumber, cellToText, emptyFields, integerCell } from './cell.js';
import { suggest } from './fields.js';
import { type Id, idNumber, instrumentsIn } from './ids.js';
import { IDENTITY, comparisonKey } from './renumber.js';
import { schemaOf } from './schema.js';
import { STANDARD_TABLES } from './standard-tables.js';
import { coerceCell } from './types.js';

/** Some of a row's values or, for time_slide, an offset for each instrument. */
export interface MetadataEntry {
  table: string;
  values: Fields;
}

export interface SlideMatchOptions {
  /** A time slide may have more instruments than those asked for. */
  supersetOk: boolean;
  /** Of several equal entries, the first will do. */
  nonuniqueOk: boolean;
}

/** The rows of each table. */
export type MetadataTables = Map<string, Fields[]>;

/** From `TABLE:NAME=VALUE,...`. A value may hold commas, and an empty one is null. */
export function parseEntry(text: string): MetadataEntry {
  const [, table, list] = /^(\w+):(\w+=.*)$/s.exec(text) ?? [];
  if (table === undefined) throw new UsageError(`${text} is not of the form time_slide:H1=0,L1=5`);
  const schema = schemaOf(table);
  if (schema?.id === undefined) {
    const known = Object.keys(STANDARD_TABLES).filter((name) => STANDARD_TABLES[name].id);
    throw new UsageError(`${table} is not a standard table with IDs; ${suggest(table, known)}`);
  }
  const values = emptyFields();
  for (const pair of list.split(/,(?=\w+=)/)) {
    const [name, value] = pair.split(/=(.*)/s);
    const type = table === 'time_slide' ? 'real_8' : schema.columns.get(name)?.type;
    if (type === undefined)
      throw new UsageError(`no column ${name} in ${table}; ${suggest(name, [...schema.columns.keys()])}`);
    const spelt = name === 'instruments' || name === 'ifos' ? instrumentsIn(value).sort().join() : value;
    try {
      values[name] = value === '' && table !== 'time_slide' ? null : coerceCell(spelt, type);
    } catch (error) {
      throw error instanceof Failure ? new UsageError(`${name}: ${error.message}`) : error;
    }
  }
  return { table, values };
}

function idOf(table: string, row: Fields): Id {
  const name = schemaOf(table)!.id!;
  if ((row[name] ?? null) === null) throw new Failure(`a row of ${table} has no ${name}`);
  return idNumber(row[name]!);
}

/** Each slide's offset in seconds, by instrument. */
export function offsetVectors(rows: readonly Fields[]): Map<Id, Record<string, number>> {
  const vectors = new Map<Id, Record<string, number>>();
  for (const row of rows) {
    const id = idOf('time_slide', row);
    const vector = vectors.get(id) ?? emptyFields<number>();
    const [instrument, offset] = [cellToText(row.instrument), cellToNumber(row.offset)];
    if (instrument === '' || offset === undefined || instrument in vector)
      throw new Failure(`time slide ${id} must have one offset for each of its instruments`);
    vector[instrument] = offset;
    vectors.set(id, vector);
  }
  return vectors;
}

function matches(
  metadata: MetadataTables,
  { table, values }: MetadataEntry,
  { supersetOk, nonuniqueOk }: SlideMatchOptions,
): Id[] {
  const rows = metadata.get(table) ?? [];
  const wanted = Object.entries(values);
  const isSlide = ([, vector]: [Id, Record<string, number>]): boolean =>
    wanted.every(([ifo, offset]) => vector[ifo] === offset) &&
    (supersetOk || Object.keys(vector).length === wanted.length);
  const isRow = (row: Fields): boolean =>
    wanted.every(([name, cell]) => comparisonKey(name, row[name]) === comparisonKey(name, cell));
  if (table !== 'time_slide') return [...new Set(rows.filter(isRow).map((row) => idOf(table, row)))];
  const ids = [...offsetVectors(rows)].filter(isSlide).map(([id]) => id);
  if (ids.length > 1 && !nonuniqueOk)
    throw new Failure(
      `the time slides ${ids.slice(0, 8).join(', ')} all match; --nonunique-ok takes the first`,
    );
  return ids.slice(0, 1);
}

export function findEntry(metadata: MetadataTables, entry: MetadataEntry, matching: SlideMatchOptions): Id[] {
  const ids = matches(metadata, entry, matching);
  if (ids.length > 0) return ids;
  const wanted = Object.entries(entry.values).map(([name, cell]) => `${name}=${cellToText(cell)}`);
  throw new Failure(`no entry of ${entry.table} has ${wanted.join(', ')}; --add makes one`);
}

/** Every standard column of the table, null but for the process that makes the entry. */
export function blankEntry(table: string, processId: Cell = null): Fields {
  const names = [...schemaOf(table)!.columns.keys()];
  return Object.fromEntries(names.map((name) => [name, name === 'process_id' ? processId : null]));
}

/** Appends rows under one new ID, which it returns. */
export function appendEntry(metadata: MetadataTables, table: string, rows: readonly Fields[]): Id {
  const old = metadata.get(table) ?? [];
  const last = old.map((row) => idOf(table, row)).reduce((a, b) => (a > b ? a : b), -1);
  const id = integerCell(BigInt(last) + 1n);
  metadata.set(table, [...old, ...rows.map((row) => ({ ...row, [schemaOf(table)!.id!]: id }))]);
  return id;
}

/** A summary with no datatype stands for those of a search without injections, for one slide or for all. */
function summariesFor(metadata: MetadataTables, { table, values }: MetadataEntry): MetadataEntry[] {
  const asked = values.time_slide_id ?? undefined;
  const slides = [...offsetVectors(metadata.get('time_slide') ?? [])].filter(([id]) => (asked ?? id) === id);
  if (slides.length === 0) throw new Failure('there is no such time slide to summarise; add it first');
  return slides.flatMap(([id, vector]) => {
    const isZeroLag = Object.values(vector).every((offset) => offset === 0);
    const datatypes = isZeroLag ? ['all_data', 'playground', 'exclude_play'] : ['slide'];
    return datatypes.map((datatype) => ({ table, values: { ...values, time_slide_id: id, datatype } }));
  });
}

/** Adds the entry unless an equal one is there. */
export function findOrAdd(
  metadata: MetadataTables,
  entry: MetadataEntry,
  matching: SlideMatchOptions,
  processId: Cell,
): void {
  const { table, values } = entry;
  if (table === 'experiment_summary' && values.datatype === undefined) {
    return summariesFor(metadata, entry).forEach((each) => findOrAdd(metadata, each, matching, processId));
  }
  const keys = table === 'time_slide' ? undefined : IDENTITY.get(table);
  const identity = keys ? Object.fromEntries(keys.map((name) => [name, values[name] ?? null])) : values;
  if (matches(metadata, { table, values: identity }, matching).length > 0) return;
  const blank = blankEntry(table, processId);
  const slide = Object.entries(values).map(([instrument, offset]) => ({ instrument, offset }));
  appendEntry(
    metadata,
    table,
    (table === 'time_slide' ? slide : [values]).map((row) => ({ ...blank, ...row })),
  );
}

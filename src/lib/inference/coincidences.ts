/** The joins between a search's coincidence tables that rates and limits need. */
import { Failure } from '../errors.js';
import { type Cell, cellToJson, cellToText } from '../tables/cell.js';
import { findColumn, numbersOf, requireColumn } from '../tables/fields.js';
import { groupBy } from '../tables/group-by.js';
import { type Rows, cellAt, cellsOf, filterRows, withColumn } from '../tables/rows.js';

/** The batches of each table of one document. A table that is declared but empty has none. */
export type DocumentTables = ReadonlyMap<string, readonly Rows[]>;

export const COINC_TABLES = ['coinc_inspiral', 'multi_burst', 'coinc_ringdown'];
export const JOINED_TABLES = ['coinc_event', 'time_slide', 'experiment_map', 'experiment_summary'];

/** A column as text, to be compared as IDs. */
export function keysOf(rows: Rows, ...names: string[]): string[] {
  return cellsOf(requireColumn(rows, ...names)).map(cellToText);
}

/** Documents that were put end to end reuse their IDs, and a join would mix up their rows. */
function repeatedCoinc(id: string): Failure {
  return new Failure(`the coincidence ${id} appears twice; pass each document as a separate file`);
}

function* keyRows(tables: DocumentTables, table: string, ...names: string[]): Generator<string[]> {
  for (const rows of tables.get(table) ?? []) {
    const columns = names.map((name) => keysOf(rows, name));
    for (let row = 0; row < rows.length; row++) yield columns.map((keys) => keys[row]);
  }
}

/** The coincidences of one kind of data, by pipedown's experiment tables. */
function coincsOfDatatype(tables: DocumentTables, datatype: string): Set<string> {
  const summaries = [...keyRows(tables, 'experiment_summary', 'experiment_summ_id', 'datatype')];
  const wanted = new Set(summaries.filter(([, kind]) => kind === datatype).map(([id]) => id));
  if (wanted.size === 0) {
    const known = [...new Set(summaries.map(([, kind]) => kind))].join(', ') || 'none';
    throw new Failure(`experiment_summary has no datatype ${datatype}; it has ${known}`);
  }
  const links = [...keyRows(tables, 'experiment_map', 'experiment_summ_id', 'coinc_event_id')];
  return new Set(links.filter(([summary]) => wanted.has(summary)).map(([, coinc]) => coinc));
}

/** For each time slide, whether all its offsets are 0. */
function zeroLagSlides(tables: DocumentTables): Map<string, boolean> {
  const slides = new Map<string, boolean>();
  for (const rows of tables.get('time_slide') ?? []) {
    const offsets = numbersOf(rows, requireColumn(rows, 'offset'));
    keysOf(rows, 'time_slide_id').forEach((id, row) =>
      slides.set(id, slides.get(id) !== false && offsets[row] === 0),
    );
  }
  return slides;
}

/**
 * Which coincidences are wanted. Background is the time-slid ones or, in a document that has none, all.
 * A datatype chooses among pipedown's, which include injection runs; in other documents it means zero lag.
 */
export type LagSelection = { datatype: string; onUse?(): void } | 'zero' | 'background' | 'any';

/** The wanted rows of a table of coincidences, with `likelihood` and `instruments` from coinc_event. */
export function joinCoincs(tables: DocumentTables, table: string, lag: LagSelection): Rows[] {
  const slides = zeroLagSlides(tables);
  const hasSlides = [...slides.values()].includes(false);
  const byDatatype = typeof lag === 'object' && tables.get('experiment_map')?.length;
  const ofDatatype = byDatatype ? coincsOfDatatype(tables, lag.datatype) : undefined;
  if (byDatatype) lag.onUse?.();
  const events = new Map<string, { isWanted: boolean; likelihood: Cell; instruments: Cell }>();
  for (const rows of tables.get('coinc_event') ?? []) {
    const [likelihood, instruments] = ['likelihood', 'instruments'].map((name) => findColumn(rows, name));
    const slideIds = hasSlides ? keysOf(rows, 'time_slide_id') : undefined;
    keysOf(rows, 'coinc_event_id').forEach((id, row) => {
      const isZeroLag = slideIds === undefined || slides.get(slideIds[row]) === true;
      const isOfLag = lag === 'any' || (lag === 'background' ? !hasSlides || !isZeroLag : isZeroLag);
      const event = {
        isWanted: ofDatatype?.has(id) ?? isOfLag,
        likelihood: likelihood ? cellAt(likelihood, row) : null,
        instruments: instruments ? cellAt(instruments, row) : null,
      };
      // A repeat that says the same cannot mislead the join.
      if (events.has(id) && cellToJson(events.get(id)!) !== cellToJson(event)) throw repeatedCoinc(id);
      events.set(id, event);
    });
  }
  return (tables.get(table) ?? []).map((rows) => {
    const joined = keysOf(rows, 'coinc_event_id').map((id, row) => {
      const event = events.get(id);
      if (event) return event;
      throw new Failure(
        `coinc_event has no row ${id}, which ${table} refers to; give the whole document`,
        rows.place?.(row),
      );
    });
    const widened = (['likelihood', 'instruments'] as const).reduce(
      (wider, name) =>
        findColumn(rows, name)
          ? wider
          : withColumn(wider, { name, values: joined.map((event) => event[name]) }),
      rows,
    );
    return filterRows(widened, (row) => joined[row].isWanted);
  });
}

/** For each injection's ID, the IDs of the rows of `table` that share a coincidence with it. */
export function injectionLinks(tables: DocumentTables, table: string): Map<string, string[]> {
  const injectionOf = new Map<string, string>();
  const members: [coinc: string, id: string][] = [];
  for (const [coinc, name, id] of keyRows(
    tables,
    'coinc_event_map',
    'coinc_event_id',
    'table_name',
    'event_id',
  )) {
    if (name === 'sim_inspiral') {
      if (injectionOf.has(coinc)) throw repeatedCoinc(coinc);
      injectionOf.set(coinc, id);
    } else if (name === table) members.push([coinc, id]);
  }
  const groups = groupBy(members, ([coinc]) => injectionOf.get(coinc));
  groups.delete(undefined);
  return new Map([...groups].map(([injection, own]) => [injection!, own.map(([, id]) => id)]));
}

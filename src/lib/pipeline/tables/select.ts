/** The steps that select and change rows, in the order in which they act. */
import { withIlwdCharIds } from '../../formats/ligolw/id-style.js';
import { isRecordedTime } from '../../formats/search-summary.js';
import { type Item, type Items, isStructure, tableNameOf } from '../../formats/stream.js';
import { warn } from '../../log.js';
import type { Flag } from '../../segments/flag.js';
import { columnNamed } from '../../quantities/derived.js';
import { bareName } from '../../tables/document.js';
import { eventTimesOf } from '../../quantities/event-time.js';
import { findColumn } from '../../tables/fields.js';
import type { ExistingIds } from '../../tables/renumber.js';
import { type Column, type Rows, filterRows, withColumn } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { GPS_INFINITY, GPS_MINUS_INFINITY, type Gps } from '../../time/gps.js';
import {
  type ElementPattern,
  type PartNames,
  type RowRange,
  chooseParts,
  deleteElements,
  elementNamed,
  inRanges,
  hasPartNames,
} from './choose.js';
import type { MetadataAdditions } from './metadata.js';
import type { ClusterSettings } from './reorder.js';
import { type TableStep, applyStep } from './steps.js';

export interface Selection extends MetadataAdditions, PartNames, ClusterSettings {
  derive: readonly { name: string; expression: string }[];
  where: readonly string[];
  start?: Gps;
  end?: Gps;
  ifos: readonly string[];
  veto?: readonly Flag[];
  within?: readonly Flag[];
  /** The window, in nanoseconds. */
  cluster?: bigint;
  sort: readonly string[];
  rows: readonly RowRange[];
  columns: readonly string[];
  deleteTables: readonly string[];
  deleteColumns: readonly string[];
  deleteElements: readonly ElementPattern[];
}

export const addsEntries = ({ add, recordProcess, addLfnTable }: MetadataAdditions): boolean =>
  add.length > 0 || recordProcess || addLfnTable;

async function expressionSteps({ derive, where }: Selection): Promise<TableStep[]> {
  if (derive.length + where.length === 0) return [];
  const { compileExpression } = await import('../../quantities/expression.js');
  const steps: TableStep[] = [];
  for (const { name, expression } of derive) {
    const { column } = await compileExpression(expression);
    steps.push({ flag: `--derive ${name}`, apply: (rows) => withColumn(rows, column(rows, name)) });
  }
  for (const expression of where) {
    const { numbers } = await compileExpression(expression);
    const apply = (rows: Rows): Rows => {
      const truths = numbers(rows);
      return filterRows(rows, (row) => Boolean(truths[row]));
    };
    steps.push({ flag: '--where', apply });
  }
  return steps;
}

function spanStep({ start = GPS_MINUS_INFINITY, end = GPS_INFINITY, timeColumn }: Selection): TableStep {
  const apply = (rows: Rows): Rows => {
    // The entries of a cache were already filtered by their spans.
    if (rows.table === undefined && findColumn(rows, 'url') && findColumn(rows, 'observatory')) return rows;
    const times = eventTimesOf(rows, timeColumn);
    return filterRows(rows, (row) => times[row] >= start && times[row] < end);
  };
  return { flag: '--start or --end', apply, isForEvents: true };
}

async function eventSteps(options: Selection): Promise<TableStep[]> {
  const { ifos, veto, within, start, end, timeColumn } = options;
  const steps = (start ?? end) === undefined ? [] : [spanStep(options)];
  if (ifos.length === 0 && !veto && !within) return steps;
  const { filterByDetector, segmentCut } = await import('../../query/detector-cuts.js');
  const add = (flag: string, apply: TableStep['apply']): number =>
    steps.push({ flag, apply, isForEvents: true });
  if (ifos.length > 0) add('--ifo', (rows) => filterByDetector(rows, ifos));
  if (veto) add('--veto', segmentCut(veto, 'outside', timeColumn));
  if (within) add('--within', segmentCut(within, 'inside', timeColumn));
  return steps;
}

function columnStep(names: readonly string[]): TableStep {
  const pick = (rows: Rows, name: string): Column =>
    findColumn(rows, name) ?? columnNamed(rows, bareName(name));
  const apply = (rows: Rows): Rows => {
    const columns = new Map(names.map((name) => pick(rows, name)).map((column) => [column.name, column]));
    return { ...rows, columns: [...columns.values()] };
  };
  return { flag: '--column', apply, dropsOthers: true };
}

async function* filterItems(items: Items, isKept: (item: Item) => boolean): AsyncGenerator<Item> {
  for await (const item of items) if (isKept(item)) yield item;
}

async function* warningOfForeignColumns(items: Items): AsyncGenerator<Item> {
  for await (const item of items) {
    if (item.kind === 'table' || item.kind === 'rows') {
      const table = tableNameOf(item);
      const foreign = item.columns.find(({ name }) => schemaOf(table)?.columns.has(name) === false);
      if (foreign)
        warn(`${foreign.name} is not a standard column of ${table}, so igwn-ligolw may refuse this XML`);
    }
    yield item;
  }
}

async function* warningOfSearchedTime(items: Items): AsyncGenerator<Item> {
  for await (const item of items) {
    if (item.kind === 'rows' && item.length > 0 && isRecordedTime(item))
      warn('triggers were cut by time, but the searched time is unchanged; veto that time in gw-coinc too');
    yield item;
  }
}

export interface Destination {
  format: string;
  /** IDs are written as `process:process_id:0`. */
  oldStyle?: boolean;
  /** What a database that is added to holds already. */
  earlier?: ExistingIds;
}

export async function* applySelection(
  items: Items,
  options: Selection,
  { format, oldStyle, earlier }: Destination,
): AsyncGenerator<Item> {
  const { columns, cluster, sort, rows } = options;
  const areChosen = hasPartNames(options);
  if (addsEntries(options)) items = (await import('./metadata.js')).withEntries(items, options, earlier);
  if (areChosen) items = chooseParts(items, options, format === 'xml');
  for (const step of [...(await expressionSteps(options)), ...(await eventSteps(options))])
    items = applyStep(items, step, areChosen);
  if ((options.veto ?? options.within ?? options.start ?? options.end) !== undefined)
    items = warningOfSearchedTime(items);
  if (cluster !== undefined || sort.length > 0) {
    const { clustering, reorder, sorting } = await import('./reorder.js');
    if (cluster !== undefined) items = reorder(items, await clustering(cluster, options), areChosen);
    if (sort.length > 0) items = reorder(items, await sorting(sort), areChosen);
  }
  if (rows.length > 0) items = inRanges(items, rows);
  if (oldStyle) items = withIlwdCharIds(items);
  if (columns.length > 0) {
    const tables = filterItems(items, ({ kind }) => areChosen || kind === 'table' || kind === 'rows');
    items = applyStep(tables, columnStep(columns), areChosen);
  }
  const deletions = [
    ...options.deleteElements,
    ...options.deleteTables.map((name) => elementNamed('Table', name)),
    ...options.deleteColumns.map((name) => elementNamed('Column', name)),
  ];
  if (deletions.length > 0) items = deleteElements(items, deletions);
  if (format === 'xml') items = warningOfForeignColumns(items);
  const isRowsOnly = (areChosen || columns.length > 0) && (format === 'ndjson' || format === 'json');
  yield* isRowsOnly ? filterItems(items, (item) => !isStructure(item)) : items;
}

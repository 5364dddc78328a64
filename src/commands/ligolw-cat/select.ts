/** The options that select and change, in the order in which they act. */
import type { Job } from '../../lib/cli/job.js';
import { inOldStyle } from '../../lib/formats/ligolw/id-style.js';
import { type Item, type Items, isStructure, tableNameOf } from '../../lib/formats/stream.js';
import { warn } from '../../lib/log.js';
import type { Flag } from '../../lib/segments/flag.js';
import { columnNamed } from '../../lib/quantities/derived.js';
import { bareName } from '../../lib/tables/document.js';
import { eventTimesOf } from '../../lib/quantities/event-time.js';
import { findColumn } from '../../lib/tables/fields.js';
import type { Earlier } from '../../lib/tables/renumber.js';
import { type Column, type Rows, filterRows, withColumn } from '../../lib/tables/rows.js';
import { schemaOf } from '../../lib/tables/schema.js';
import { GPS_INFINITY, GPS_MINUS_INFINITY } from '../../lib/time/gps.js';
import { chosen, cut, inRanges } from './choose.js';
import { type Options, addsEntries, namesParts } from './options.js';
import { type Step, applyStep } from './steps.js';

async function expressionSteps({ derive, where }: Options): Promise<Step[]> {
  if (derive.length + where.length === 0) return [];
  const { compileExpression } = await import('../../lib/quantities/expression.js');
  const steps: Step[] = [];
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

function spanStep({ start = GPS_MINUS_INFINITY, end = GPS_INFINITY, timeColumn }: Options): Step {
  const apply = (rows: Rows): Rows => {
    // The entries of a cache were sieved by their spans.
    if (rows.table === undefined && findColumn(rows, 'url') && findColumn(rows, 'observatory')) return rows;
    const times = eventTimesOf(rows, timeColumn);
    return filterRows(rows, (row) => times[row] >= start && times[row] < end);
  };
  return { flag: '--start or --end', apply, isForEvents: true };
}

async function readFlagFiles(job: Job, paths: readonly string[]): Promise<Flag[]> {
  const { readFlags } = await import('../../lib/formats/segments/read.js');
  const flags: Flag[] = [];
  for await (const input of job.sideInputs(paths)) flags.push(...(await readFlags(input)));
  return flags;
}

async function eventSteps(job: Job, options: Options): Promise<Step[]> {
  const { ifos, veto, within, start, end, timeColumn } = options;
  const steps = (start ?? end) === undefined ? [] : [spanStep(options)];
  if (ifos.length + veto.length + within.length === 0) return steps;
  const { ofDetectors, segmentCut } = await import('../../lib/query/detector-cuts.js');
  const add = (flag: string, apply: Step['apply']): number => steps.push({ flag, apply, isForEvents: true });
  if (ifos.length > 0) add('--ifo', (rows) => ofDetectors(rows, ifos));
  if (veto.length > 0) add('--veto', segmentCut(await readFlagFiles(job, veto), 'outside', timeColumn));
  if (within.length > 0) add('--within', segmentCut(await readFlagFiles(job, within), 'inside', timeColumn));
  return steps;
}

function columnStep(names: readonly string[]): Step {
  const pick = (rows: Rows, name: string): Column =>
    findColumn(rows, name) ?? columnNamed(rows, bareName(name));
  const apply = (rows: Rows): Rows => {
    const columns = new Map(names.map((name) => pick(rows, name)).map((column) => [column.name, column]));
    return { ...rows, columns: [...columns.values()] };
  };
  return { flag: '--column', apply, dropsOthers: true };
}

async function* keeping(items: Items, isKept: (item: Item) => boolean): AsyncGenerator<Item> {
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

export interface Selecting {
  /** Of the output. */
  format: string;
  paths: readonly string[];
  oldStyle: boolean;
  earlier?: Earlier;
}

export async function* selected(
  job: Job,
  given: Items,
  options: Options,
  { format, paths, oldStyle, earlier }: Selecting,
): AsyncGenerator<Item> {
  const { columns, deleteTables, deleteColumns, deleteElements, cluster, sort, rows } = options;
  const areChosen = namesParts(options);
  let items = given;
  if (addsEntries(options)) items = (await import('./books.js')).withEntries(items, options, paths, earlier);
  if (areChosen) items = chosen(items, options, format === 'xml');
  for (const step of [...(await expressionSteps(options)), ...(await eventSteps(job, options))])
    items = applyStep(items, step, areChosen);
  if (cluster !== undefined || sort.length > 0) {
    const { clustering, reorder, sorting } = await import('./reorder.js');
    if (cluster !== undefined) items = reorder(items, await clustering(options), areChosen);
    if (sort.length > 0) items = reorder(items, await sorting(sort.flat()), areChosen);
  }
  if (rows.length > 0) items = inRanges(items, rows);
  if (oldStyle) items = inOldStyle(items);
  if (columns.length > 0) {
    const tables = keeping(items, ({ kind }) => areChosen || kind === 'table' || kind === 'rows');
    items = applyStep(tables, columnStep(columns), areChosen);
  }
  if (deleteTables.length + deleteColumns.length + deleteElements.length > 0) items = cut(items, options);
  if (format === 'xml') items = warningOfForeignColumns(items);
  const isRowsOnly = (areChosen || columns.length > 0) && (format === 'ndjson' || format === 'json');
  yield* isRowsOnly ? keeping(items, (item) => !isStructure(item)) : items;
}

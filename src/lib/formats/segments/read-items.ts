/** Flags and segment lists among tables and records. */
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { findQuantity } from '../../quantities/names.js';
import type { Flag } from '../../segments/flag.js';
import type { Cell, Fields } from '../../tables/cell.js';
import { findColumn } from '../../tables/fields.js';
import { type Rows, cellAt, recordAt } from '../../tables/rows.js';
import { parseJson } from '../ndjson/json.js';
import { isSummary, searchedFlags, spansIn } from '../search-summary.js';
import type { Item, Items, Layout, ReadOptions } from '../stream.js';
import { asPlainRows } from '../table-choice.js';
import { type FlagCollector, type SourceLocation, createFlagCollector } from './collector.js';
import { flagFromJson } from './json.js';
import { metadataFromFields, textIn } from './metadata.js';
import { createTableJoiner, isSegmentTable } from './read-tables.js';
import { collectRows, listInTableName } from './rows.js';

const DEFINER_ADVICE = 'this is a veto definer, so make its segments with gw-segments vetoes';

/** A container that has no nested cells, such as XML or CSV, keeps them as JSON text. */
function unpacked(cell: Cell | undefined): Cell | undefined {
  return typeof cell === 'string' && /^(\[[[\]]|\{["}])/.test(cell) ? parseJson(Buffer.from(cell)) : cell;
}

function holdsJsonFlags(rows: Rows): boolean {
  const column = rows.columns.find(({ name }) => ['active', 'known', 'segments'].includes(name));
  if (rows.length === 0) return column !== undefined && !findQuantity(rows, 'start');
  return column !== undefined && Array.isArray(unpacked(cellAt(column, 0)));
}

/** A definer's spans say when a flag would be a veto, not when it was active. */
function isDefiner(rows: Rows): boolean {
  return ['ifo', 'name', 'category', 'start_time', 'start_pad'].every((name) => findColumn(rows, name));
}

/** As gw-filter writes them to a format that has no names for tables. */
function isTriggers(rows: Rows): boolean {
  const names = rows.columns.map(({ name }) => name);
  return (
    ['end_time', 'snr', 'template_duration'].every((name) => names.includes(name)) &&
    !findQuantity(rows, 'start')
  );
}

function collectJson(into: FlagCollector, rows: Rows, place: SourceLocation): void {
  for (let row = 0; row < rows.length; row++) {
    const fields = Object.entries(recordAt(rows, row)).map(([name, cell]) => [name, unpacked(cell)]);
    const flag = flagFromJson(Object.fromEntries(fields) as Fields);
    into.declare(flag.name, flag.metadata);
    for (const list of ['active', 'known'] as const) into.add(flag.name, list, flag[list], () => place(row));
  }
}

/** The flags among any items; `source` names them in messages. */
export async function flagsInItems(items: Items, source: string, reading: ReadOptions = {}): Promise<Flag[]> {
  const collector = createFlagCollector();
  const joiner = createTableJoiner(collector);
  const others = new Set<string>();
  let holdsSegments = false;
  let depth = 0;
  const summaries: Rows[] = [];

  /** False if the item has nothing to do with segments. */
  function take(item: Item): boolean {
    if (item.kind === 'open') depth++;
    if (item.kind === 'close' && --depth === 0) joiner.finish();
    if (item.kind === 'table') return isSegmentTable(item.name);
    if (item.kind === 'tagged' && item.tag === 'flag') {
      collector.declare(textIn(item.fields.flag), metadataFromFields(item.fields));
      return true;
    }
    if (item.kind !== 'rows') return false;
    const place = item.place ?? (() => source);
    if (isSummary(item)) {
      summaries.push(item);
      return false;
    }
    if (isSegmentTable(item.table)) joiner.add(item, place);
    // Many tables, such as process, have a start_time and an end_time without being segments.
    else if (item.table !== undefined && !findColumn(item, 'start') && !listInTableName(item)) return false;
    else if (isDefiner(item)) throw new Failure(`contains no segments; ${DEFINER_ADVICE}`, source);
    else if (holdsJsonFlags(item)) collectJson(collector, item, place);
    else if (isTriggers(item)) return false;
    else collectRows(collector, item, place, reading.ignoreDuration);
    return true;
  }

  for await (const item of items) {
    if (take(item)) holdsSegments = true;
    else others.add((item.kind === 'rows' && item.table) || item.kind);
  }
  joiner.finish();
  // If a document has segment tables, they take precedence over its search summary.
  if (!holdsSegments && summaries.length > 0) return searchedFlags(summaries.flatMap(spansIn));
  if (!holdsSegments && others.size > 0) {
    const advice = others.has('veto_definer')
      ? DEFINER_ADVICE
      : 'give a segment list, or a document with a segment table, or triggers from gw-filter --record-segments';
    throw new Failure(`contains no segments; ${advice}`, source);
  }
  return collector.flags();
}

export const layout: Layout<Flag> = {
  takesTable: true,
  async *read(input, readItems) {
    if (input.options.path !== undefined)
      warn('--input-path has no effect, since the file is not HDF5', input.name);
    // A document's segment table means nothing without its definers and summaries.
    const items =
      input.options.table === 'segment'
        ? readItems({ ...input, options: { ...input.options, tables: undefined } })
        : asPlainRows(readItems(input), input);
    yield* await flagsInItems(items, input.name, input.options);
  },
};

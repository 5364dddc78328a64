/** Taking parts of a document by name, and cutting parts out. */
import { Failure } from '../../errors.js';
import { arrayAsRows } from '../../formats/ligolw/print.js';
import { type Item, type Items, tableNameOf } from '../../formats/stream.js';
import { warn } from '../../log.js';
import { type Cell, parseNumber } from '../../tables/cell.js';
import { type Attributes, type Leaf, bareName } from '../../tables/document.js';
import { findColumn, pairedTimesOf, suggest } from '../../tables/fields.js';
import { type Column, type Rows, filterRows, rowsFromRecords } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { splitGps } from '../../time/gps.js';

export type RowRange = [start: number, end: number];

export interface ElementPattern {
  tag: string;
  attributes: [name: string, value: string][];
}

export type PartNames = Record<'tables' | 'arrays' | 'params', readonly string[]>;

export const hasPartNames = ({ tables, arrays, params }: PartNames): boolean =>
  tables.length + arrays.length + params.length > 0;

/** Rows of no table, as from CSV, become rows of this one, and their `time` fills its pair of columns. */
export async function* assignToTable(items: Items, table: string): AsyncGenerator<Item> {
  const name = schemaOf(table)?.time;
  for await (const item of items) {
    if (item.kind !== 'rows' || item.table !== undefined) {
      yield item;
      continue;
    }
    const time = name === undefined || findColumn(item, name) ? undefined : findColumn(item, 'time');
    const pairs = time ? Array.from(pairedTimesOf(item, time), splitGps) : [];
    const pair = [name!, `${name}_ns`].map((part, index): Column => ({
      name: part,
      type: 'int_4s',
      values: pairs.map((both) => both[index]),
    }));
    yield { ...item, table, columns: item.columns.flatMap((column) => (column === time ? pair : column)) };
  }
}

export function leafValue({ attributes: { Type = 'lstring' }, text }: Leaf): Cell {
  if (text === '') return null;
  return /string|char/.test(Type) ? text : (parseNumber(text) ?? text);
}

export function checkFound(what: string, wanted: readonly string[], seen: ReadonlySet<string>): void {
  const missing = wanted.find((name) => !seen.has(name));
  if (missing !== undefined) throw new Failure(`no ${what} ${missing}; ${suggest(missing, [...seen])}`);
}

/** The tables named, with their headers; the arrays and params named, as rows unless they are to stay whole. */
export async function* chooseParts(
  items: Items,
  { tables, arrays, params }: PartNames,
  staysWhole: boolean,
): AsyncGenerator<Item> {
  const seen = { table: new Set<string>(), array: new Set<string>(), param: new Set<string>() };
  const wanted = new Set(tables);
  let isEmpty = true;
  for await (const item of items) {
    isEmpty = false;
    if (item.kind === 'table' || item.kind === 'rows') {
      const name = tableNameOf(item) ?? '';
      if (name !== '') seen.table.add(name);
      // In LIGO_LW a name may be given with or without its prefixes.
      const written = item.kind === 'table' ? item.attributes.Name?.replace(/:table$/, '') : undefined;
      for (const given of tables.filter(
        (each) => written && (each === written || each === bareName(written)),
      )) {
        seen.table.add(given);
        wanted.add(name);
      }
      if (wanted.has(name) && (item.kind === 'table' || item.length > 0)) yield item;
    } else if (item.kind === 'array') {
      const name = bareName(item.attributes.Name, 'array');
      seen.array.add(name);
      if (arrays.includes(name)) yield staysWhole ? item : arrayAsRows(item);
    } else if (item.kind === 'leaf' && item.tag !== 'Comment') {
      const name = bareName(item.attributes.Name, 'param');
      seen.param.add(name);
      if (!params.includes(name)) continue;
      const unit = item.attributes.Unit ?? null;
      yield staysWhole ? item : rowsFromRecords([{ name, value: leafValue(item), unit }]);
    }
  }
  // A filter upstream may have left no rows at all.
  if (isEmpty) return;
  checkFound('table', tables, seen.table);
  checkFound('array', arrays, seen.array);
  checkFound('param', params, seen.param);
}

export async function* inRanges(items: Items, ranges: readonly RowRange[]): AsyncGenerator<Item> {
  const counts = new Map<string | undefined, number>();
  for await (const item of items) {
    if (item.kind === 'table') counts.delete(item.name);
    if (item.kind !== 'rows') {
      yield item;
      continue;
    }
    const first = counts.get(item.table) ?? 0;
    counts.set(item.table, first + item.length);
    const rows = filterRows(item, (row) =>
      ranges.some(([start, end]) => first + row >= start && first + row < end),
    );
    if (rows.length > 0) yield rows;
  }
}

function isLike(pattern: ElementPattern, tag: string, attributes: Attributes): boolean {
  const bare = (name: string | undefined): string => bareName(name, tag.toLowerCase() as 'table');
  const hasValue = ([name, value]: [string, string]): boolean =>
    attributes[name] === value || (name === 'Name' && bare(attributes.Name) === bare(value));
  return pattern.tag === tag && pattern.attributes.every(hasValue);
}

export const elementNamed = (tag: string, name: string): ElementPattern => ({
  tag,
  attributes: [['Name', name]],
});

/** Warns of each pattern that matches nothing. */
export async function* deleteElements(
  items: Items,
  patterns: readonly ElementPattern[],
): AsyncGenerator<Item> {
  const unused = new Set(patterns);
  const isCut = (tag: string, attributes: Attributes): boolean =>
    patterns.filter((pattern) => isLike(pattern, tag, attributes)).map((pattern) => unused.delete(pattern))
      .length > 0;
  let table: { name: string; isCut: boolean; cutColumns: string[] } | undefined;
  let depthInCut = 0;

  function rest(rows: Rows): Rows | undefined {
    const declared = table?.name === rows.table ? table : undefined;
    if (declared?.isCut ?? isCut('Table', { Name: rows.table })) return undefined;
    const isKept = ({ name }: Column): boolean =>
      !declared?.cutColumns.includes(name) && !isCut('Column', { Name: name });
    return { ...rows, columns: rows.columns.filter(isKept) };
  }

  for await (const item of items) {
    if (item.kind === 'open' && (depthInCut > 0 || isCut(item.tag, item.attributes))) depthInCut++;
    if (depthInCut > 0) {
      if (item.kind === 'close') depthInCut--;
    } else if (item.kind === 'table') {
      const columns = item.columns.filter(({ attributes }) => !isCut('Column', attributes));
      const cutColumns = item.columns.filter((column) => !columns.includes(column)).map(({ name }) => name);
      table = { name: item.name, isCut: isCut('Table', item.attributes), cutColumns };
      const comment = item.comment !== undefined && isCut('Comment', {}) ? undefined : item.comment;
      if (!table.isCut) yield { ...item, columns, comment };
    } else if (item.kind === 'rows') yield* [rest(item) ?? []].flat();
    else if (item.kind !== 'array' && item.kind !== 'leaf') yield item;
    else if (!isCut(item.kind === 'leaf' ? item.tag : 'Array', item.attributes)) yield item;
  }
  for (const { tag, attributes } of unused)
    warn(`there is no ${[tag, ...attributes.map((pair) => pair.join('='))].join(' ')} to delete`);
}

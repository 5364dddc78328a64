/** Several documents as one. Rows wait in a spool, since a reference may come before the row that it names. */
import { warn } from '../../log.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { releaseBuffer } from '../../io/spare-buffers.js';
import { type ColumnTypes, declareColumns, declareTable, noteType, noteTypes } from '../../tables/declare.js';
import { type Leaf, type Structure, type TableHeader, bareName } from '../../tables/document.js';
import { idNumber, tablesWithId } from '../../tables/ids.js';
import {
  type ExistingIds,
  type Renumbering,
  type InputIdMaps,
  createRenumbering,
} from '../../tables/renumber.js';
import { type Rows, isTokens, withColumns } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { type SpooledRows, createSpool } from '../spool.js';
import type { Item, Items } from '../stream.js';

export interface Document {
  name: string;
  /** In today's style. */
  items: Items;
}

export interface MergeOptions {
  renumbers: boolean;
  earlier?: ExistingIds;
  /** One ID for equal time slides, coinc definers and experiments. */
  deduplicate?: boolean;
  /** Only these tables' rows are wanted; of the others, only the IDs count. */
  tables?: readonly string[];
  /** Non-standard tables are expected, and need no warning. */
  expectsForeignTables?: boolean;
  /** Whatever takes the rows is done with each batch when it asks for the next, so their memory can be used again. */
  areUsedAtOnce?: boolean;
}

const DEDUPLICATED = ['time_slide', 'coinc_definer', 'experiment'];

interface MergedTable {
  kind: 'merged';
  name?: string;
  header?: TableHeader;
  types: ColumnTypes;
  /** A batch of no rows, which keeps the columns of a table that is empty in every input. */
  blank?: Rows;
  parts: { batches: SpooledRows[]; scope: InputIdMaps; file: string }[];
}

type Entry = MergedTable | { kind: 'structure'; item: Structure; scope: InputIdMaps };

function mergedHeader({ name, header, types }: MergedTable): TableHeader | undefined {
  if (!header) return undefined;
  const own = new Map(header.columns.map((column) => [column.name, column]));
  const columns = declareColumns(name!, types).map((column) => {
    const first = own.get(column.name);
    const Type = types.get(column.name)!;
    return first ? { ...first, type: Type, attributes: { ...first.attributes, Type } } : column;
  });
  return { ...declareTable(name!, types), ...header, columns };
}

/** An SNR series names its trigger in a Param. */
function renumberedParam(leaf: Leaf, scope: InputIdMaps, renumbering: Renumbering): Leaf {
  const owners = tablesWithId(bareName(leaf.attributes.Name, 'param'));
  if (owners.length === 0 || leaf.tag !== 'Param' || !/^-?\d+$/.test(leaf.text)) return leaf;
  const owner = owners.find((table) => scope.has(table)) ?? owners[0];
  return { ...leaf, text: String(renumbering.reference(owner, idNumber(leaf.text), scope)) };
}

function giveBackTokens({ columns }: Rows): void {
  const tokens = columns.map(({ values }) => values).find(isTokens);
  if (tokens) [tokens.bytes, tokens.bounds].forEach(releaseBuffer);
}

function warnOfMoved(table: string): void {
  warn(
    `some references match no ${table} row in their own input, and were given unused IDs; if they refer to another input's rows, pass --preserve-ids`,
  );
}

export async function* mergeDocuments(
  documents: AsyncIterable<Document>,
  options: MergeOptions,
): AsyncGenerator<Item> {
  const renumbering = options.renumbers ? createRenumbering(warnOfMoved, options.earlier) : undefined;
  const spool = createSpool();
  const entries: Entry[] = [];
  const tables = new Map<string | undefined, MergedTable>();
  let hasRoot = false;

  function tableFor(name: string | undefined, header?: TableHeader): MergedTable {
    // Nothing is known of a foreign table's IDs, so each stays apart.
    const staysApart = header !== undefined && !schemaOf(name) && !options.tables;
    if (staysApart && tables.has(name) && !options.expectsForeignTables)
      warn(
        `${name} is not a standard table, so it is not merged across inputs; --non-lsc-tables-ok silences this warning`,
      );
    if (staysApart || !tables.has(name)) {
      tables.set(name, { kind: 'merged', name, types: new Map(), parts: [] });
      entries.push(tables.get(name)!);
    }
    const table = tables.get(name)!;
    table.header ??= header;
    for (const { name: column, type } of header?.columns ?? []) noteType(table.types, column, type);
    return table;
  }

  async function* gather({ name: file, items }: Document): AsyncGenerator<Item> {
    const scope: InputIdMaps = new Map();
    const held = new Map<string, Rows[]>();
    const isRoot: boolean[] = [];
    let declared: { table: string; names: Set<string> } | undefined;
    const store = (rows: Rows): void => {
      const table = tableFor(rows.table);
      renumbering?.enter(rows, scope);
      if (rows.length === 0 && !table.blank?.columns.length) table.blank = rows;
      if (rows.length === 0 || (options.tables && !options.tables.includes(rows.table ?? ''))) return;
      const isDeclared = (name: string): boolean =>
        declared?.table === rows.table && declared!.names.has(name);
      noteTypes(table.types, {
        ...rows,
        columns: rows.columns.filter(({ name }) => !declared || !isDeclared(name)),
      });
      table.parts.push({ batches: spool.keep(rows), scope, file });
      // The batch as the reader made it shares its tokens with no other.
      if (rows.columns.some((column, index) => column === rows.origin?.columns[index])) giveBackTokens(rows);
    };
    for await (const item of items) {
      if (item.kind === 'rows') {
        const waits = renumbering && options.deduplicate && DEDUPLICATED.includes(item.table ?? '');
        if (waits) held.set(item.table!, [...(held.get(item.table!) ?? []), item]);
        else store(item);
      } else if (item.kind === 'table') {
        tableFor(item.name, item);
        declared = { table: item.name, names: new Set(item.columns.map(({ name }) => name)) };
      } else if (item.kind === 'series' || item.kind === 'spectrum' || item.kind === 'tagged') yield item;
      else {
        // The roots become one; a root with a name, such as psd, keeps it as a child of that one.
        if (item.kind === 'open') isRoot.push(isRoot.length === 0 && item.attributes.Name === undefined);
        const isDropped = item.kind === 'close' ? isRoot.pop() : item.kind === 'open' && isRoot.at(-1);
        hasRoot = true;
        if (!isDropped) entries.push({ kind: 'structure', item, scope });
      }
    }
    for (const batches of held.values()) renumbering!.withoutRepeats(batches, scope).forEach(store);
  }

  async function* replay(table: MergedTable): AsyncGenerator<Item> {
    const header = mergedHeader(table);
    const names = [...table.types.keys()];
    if (header) yield header;
    else if (table.parts.length === 0)
      yield table.blank ?? { kind: 'rows', table: table.name, length: 0, columns: [] };
    for (const { batches, scope, file } of table.parts) {
      for (const batch of batches) {
        const kept = batch();
        const rows = { ...kept, place: kept.place ?? (() => file) };
        const present = new Set(rows.columns.map(({ name }) => name));
        const lacking = names.filter((name) => !present.has(name));
        if (lacking.length > 0) {
          const some = `${lacking.slice(0, 4).join(', ')}${lacking.length > 4 ? ` and ${lacking.length - 4} more` : ''}`;
          warn(`some rows${table.name ? ` of ${table.name}` : ''} lack ${some}; filled with nulls`);
        }
        yield withColumns(renumbering?.renumbered(rows, scope, header) ?? rows, names);
        if (options.areUsedAtOnce) giveBackTokens(kept);
        await yieldToEventLoop();
      }
    }
  }

  for await (const document of documents) yield* gather(document);
  if (hasRoot) yield { kind: 'open', tag: 'LIGO_LW', attributes: {} };
  for (const entry of entries) {
    if (entry.kind === 'merged') yield* replay(entry);
    else if (entry.item.kind === 'leaf' && renumbering)
      yield renumberedParam(entry.item, entry.scope, renumbering);
    else yield entry.item;
  }
  if (hasRoot) yield { kind: 'close', tag: 'LIGO_LW' };
  spool.close();
}

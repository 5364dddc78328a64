/** New IDs for the rows of several inputs, and the references between them. All IDs are in today's style. */
import { type Cell, type Fields, cellToJson, cellToNumber, cellToText, integerCell } from './cell.js';
import type { TableHeader } from './document.js';
import { findColumn, requireColumn } from './fields.js';
import { type Id, IdMap, idNumber, idTableOf, idsOf, instrumentsIn, ownerByRow } from './ids.js';
import { type Column, type Rows, filterRows, recordAt } from './rows.js';
import { schemaOf } from './schema.js';

/** One input's old IDs, by table. */
export type InputIdMaps = Map<string, IdMap>;

/** What a database holds already, when the new rows are to join it. */
export interface ExistingIds {
  /** By table: one past its highest ID, and past any that a reference names, so that none comes to point at a new row. */
  nextIds: ReadonlyMap<string, bigint>;
  /** For small tables; none if there is no such table. */
  recordsOf(table: string): Fields[];
}

export interface Renumbering {
  /** Notes new values for the rows' own IDs, in row order; equal old IDs stay equal. */
  enter(rows: Rows, scope: InputIdMaps): void;
  /** All of one input's rows of a table, less those that say what earlier ones did and so take their IDs. */
  withoutRepeats(batches: readonly Rows[], scope: InputIdMaps): Rows[];
  /** Call these only after every input's rows are entered. */
  renumbered(rows: Rows, scope: InputIdMaps, header?: TableHeader): Rows;
  reference(table: string, old: Id, scope: InputIdMaps): Id;
}

/** The columns that tell whether two entries of a table are the same. */
export const IDENTITY = new Map<string, readonly string[]>([
  ['time_slide', ['instrument', 'offset']],
  ['coinc_definer', ['search', 'search_coinc_type']],
  [
    'experiment',
    ['search_group', 'search', 'lars_id', 'instruments', 'gps_start_time', 'gps_end_time', 'comments'],
  ],
  ['experiment_summary', ['experiment_id', 'time_slide_id', 'veto_def_name', 'datatype', 'sim_proc_id']],
]);

/** Equal for cells that mean the same in this column. */
export function comparisonKey(name: string, cell: Cell | undefined): string {
  if (cell === null || cell === undefined) return 'null';
  if (name === 'offset') return String(cellToNumber(cell));
  if (name === 'instruments' || name === 'ifos') return cellToJson(instrumentsIn(cellToText(cell)).sort());
  return cellToJson(/_id$/.test(name) && /:\d+$/.test(cellToText(cell)) ? idNumber(cell) : cell);
}

function idColumn(rows: Rows): Column | undefined {
  const name = schemaOf(rows.table)?.id;
  const column = name === undefined ? undefined : findColumn(rows, name);
  return column?.type === 'blob' ? undefined : column;
}

/** For each ID among these rows of a table, a key that is equal for entries that say the same. */
function contentsOf(table: string, records: readonly Fields[]): Map<Id, string> {
  const contents = new Map<Id, Set<string>>();
  for (const record of records) {
    const cell = record[schemaOf(table)!.id!] ?? null;
    if (cell === null) continue;
    const content = IDENTITY.get(table)!.map((name) => comparisonKey(name, record[name]));
    contents.set(idNumber(cell), (contents.get(idNumber(cell)) ?? new Set<string>()).add(content.join()));
  }
  return new Map([...contents].map(([id, content]) => [id, JSON.stringify([...content].sort())]));
}

/** `onMoved` hears of dangling references that had to change. */
export function createRenumbering(onMoved: (table: string) => void, earlier?: ExistingIds): Renumbering {
  const counts = new Map<string, { rows: number; dangling: number }>();
  const entries = new Map<string, Map<string, number>>();

  function countOf(table: string): { rows: number; dangling: number } {
    if (!counts.has(table)) counts.set(table, { rows: 0, dangling: 0 });
    return counts.get(table)!;
  }

  function mapOf(scope: InputIdMaps, table: string): IdMap {
    if (!scope.has(table)) scope.set(table, new IdMap());
    return scope.get(table)!;
  }

  function idAt(table: string, index: number): Id {
    const first = earlier?.nextIds.get(table);
    return first ? integerCell(first + BigInt(index)) : index;
  }

  function enter(rows: Rows, scope: InputIdMaps): void {
    const column = idColumn(rows);
    if (!column) return;
    const [map, count] = [mapOf(scope, rows.table!), countOf(rows.table!)];
    const ids = idsOf(rows, column);
    for (let row = 0; row < ids.length; row++) {
      const old = ids[row];
      if (old !== null && map.get(old) === undefined) map.set(old, count.rows++);
    }
  }

  /** The index of each entry seen so far, by its content. Those of earlier rows are negative. */
  function entriesOf(table: string): Map<string, number> {
    if (!entries.has(table)) {
      const stored = [...contentsOf(table, earlier?.recordsOf(table) ?? [])].reverse();
      const first = BigInt(idAt(table, 0));
      entries.set(table, new Map(stored.map(([id, content]) => [content, Number(BigInt(id) - first)])));
    }
    return entries.get(table)!;
  }

  function withoutRepeats(batches: readonly Rows[], scope: InputIdMaps): Rows[] {
    const table = batches[0].table!;
    const ids = batches.map((rows) => idsOf(rows, requireColumn(rows, schemaOf(table)!.id!)));
    const records = batches.flatMap((rows) =>
      Array.from({ length: rows.length }, (_, row) => recordAt(rows, row)),
    );
    const known = entriesOf(table);
    const repeated = new Set<Id | null>();
    for (const [id, content] of contentsOf(table, records)) {
      if (known.has(content)) repeated.add(id);
      else known.set(content, countOf(table).rows++);
      mapOf(scope, table).set(id, known.get(content)!);
    }
    return batches.map((rows, batch) => filterRows(rows, (row) => !repeated.has(ids[batch][row])));
  }

  function reference(table: string, old: Id, scope: InputIdMaps): Id {
    const known = scope.get(table)?.get(old);
    if (known !== undefined) return idAt(table, known);
    // A dangling reference stays as it is, unless it would then point at a row of another input.
    const count = countOf(table);
    if (old < 0 || old >= idAt(table, count.rows)) return old;
    onMoved(table);
    const index = count.rows + count.dangling++;
    mapOf(scope, table).set(old, index);
    return idAt(table, index);
  }

  function references(rows: Rows, column: Column, owner: string, scope: InputIdMaps): (Id | null)[] {
    const ownerAt = ownerByRow(rows, owner);
    const ids = idsOf(rows, column);
    // Most IDs are in one map, and are the index that it holds.
    const map = earlier ? undefined : scope.get(owner);
    for (let row = 0; row < ids.length; row++) {
      const old = ids[row];
      if (old !== null) ids[row] = map?.get(old) ?? reference(ownerAt(row), old, scope);
    }
    return ids;
  }

  function renumbered(rows: Rows, scope: InputIdMaps, header?: TableHeader): Rows {
    const own = idColumn(rows);
    const columns = rows.columns.map((column) => {
      const owner =
        column === own
          ? rows.table
          : idTableOf(
              rows.table,
              column.name,
              header?.columns.find(({ name }) => name === column.name),
            );
      if (owner === undefined || column.type === 'blob') return column;
      return { name: column.name, type: 'int_8s', values: references(rows, column, owner, scope) };
    });
    return { ...rows, columns };
  }

  return { enter, withoutRepeats, reference, renumbered };
}

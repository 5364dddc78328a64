/** Rows as the thread that fills a database takes them: under the database's names, with their types, and parsed. */
import { Failure, quote } from '../../errors.js';
import { type ColumnTypes, noteTypes } from '../../tables/declare.js';
import type { Rows } from '../../tables/rows.js';
import { UNNAMED_TABLE } from '../table-stream.js';
import { bindingsOf } from './cells.js';
import type { InsertBatch } from './table.js';

/** SQL does not tell `snr` from `SNR`. */
const folded = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

interface Table {
  name: string;
  /** Of its columns, by their folded names. */
  spellings: Map<string, string>;
  types: ColumnTypes;
}

function withStoredNames(rows: Rows, { name: table, spellings }: Table): Rows {
  const seen = new Set<string>();
  const columns = rows.columns.map((column) => {
    const key = folded(column.name);
    if (seen.size === seen.add(key).size)
      throw new Failure(
        `two columns named ${quote(column.name)} differ only in case, which SQL ignores; rename one`,
      );
    if (!spellings.has(key)) spellings.set(key, column.name);
    return { ...column, name: spellings.get(key)! };
  });
  return { ...rows, table, columns };
}

/** `stored` names the columns that each table has already. */
export function createBatcher(stored: ReadonlyMap<string, readonly string[]>): (rows: Rows) => InsertBatch {
  const tables = new Map<string, Table>();
  return (given) => {
    const name = given.table ?? UNNAMED_TABLE;
    if (!tables.has(folded(name))) {
      const [, columns = []] = [...stored].find(([older]) => folded(older) === folded(name)) ?? [];
      const spellings = new Map(columns.map((column) => [folded(column), column]));
      tables.set(folded(name), { name, spellings, types: new Map() });
    }
    const table = tables.get(folded(name))!;
    const rows = withStoredNames(given, table);
    noteTypes(table.types, rows);
    const names = rows.columns.map((column) => column.name);
    return { table: table.name, names, types: table.types, bindings: bindingsOf(rows, table.types) };
  };
}

/** What new rows must know of a database that has rows already: its columns, and where their numbering starts. */
import type { Fields } from '../../tables/cell.js';
import { NAMED_IN_ROW, idTableOf } from '../../tables/ids.js';
import type { ExistingIds } from '../../tables/renumber.js';
import { type Connection, connect, quoteName } from './connection.js';
import { storedColumns, storedNames } from './layout.js';

export interface IdState extends ExistingIds {
  nextIds: Map<string, bigint>;
  /** The database has IDs of the old style, `table:column:N`. */
  ilwdChar: boolean;
}

export interface Contents {
  ids: IdState;
  /** The names of each table's columns. */
  columns: Map<string, string[]>;
}

function reading<Value>(path: string, read: (connection: Connection) => Value): Value {
  const connection = connect(path, 'read');
  try {
    return read(connection);
  } finally {
    connection.close();
  }
}

function recordsOf(connection: Connection, table: string): Fields[] {
  const names = storedColumns(connection, table).map(({ name }) => name);
  if (names.length === 0) return [];
  const rows = connection.run(`SELECT ${names.map(quoteName).join(', ')} FROM ${quoteName(table)}`);
  return rows.map((cells) => Object.fromEntries(names.map((name, index) => [name, cells[index]])));
}

function noteContents(connection: Connection, { ids: state, columns: names }: Contents): void {
  for (const table of storedNames(connection, 'table')) {
    const columns = storedColumns(connection, table);
    names.set(
      table,
      columns.map(({ name }) => name),
    );
    for (const { name, declared } of columns) {
      const owner = idTableOf(table, name);
      const isMapped = owner === NAMED_IN_ROW;
      if (owner === undefined || (isMapped && !columns.some(({ name }) => name === 'table_name'))) continue;
      const isOld = declared.toUpperCase() === 'TEXT';
      state.ilwdChar ||= isOld;
      const number = isOld ? `substr(${name}, length(rtrim(${name}, '0123456789')) + 1)` : name;
      const highest = isOld ? `max(CAST(${number} AS INTEGER))` : `CAST(max(${number}) AS INTEGER)`;
      const sql = `SELECT ${highest}${isMapped ? ', table_name' : ''} FROM ${quoteName(table)}`;
      for (const [id, named] of connection.run(isMapped ? `${sql} GROUP BY table_name` : sql)) {
        if (id === null) continue;
        const [target, next] = [isMapped ? String(named) : owner, BigInt(id as number | bigint) + 1n];
        if (next > (state.nextIds.get(target) ?? 0n)) state.nextIds.set(target, next);
      }
    }
  }
}

/** `copy` is scanned now, while it is still as `original` is. Records, if wanted later, come from that. */
export function readContents(copy: string, original: string): Contents {
  const earlierRecords = (table: string): Fields[] =>
    reading(original, (connection) => recordsOf(connection, table));
  const contents = {
    ids: { nextIds: new Map(), ilwdChar: false, recordsOf: earlierRecords },
    columns: new Map(),
  };
  reading(copy, (connection) => noteContents(connection, contents));
  return contents;
}

/** Where the numbering of new rows must start in a database that has rows already. */
import type { Fields } from '../../tables/cell.js';
import { NAMED_IN_ROW, idTableOf } from '../../tables/ids.js';
import type { Earlier } from '../../tables/renumber.js';
import { type Connection, quoteName } from './connection.js';
import { storedColumns, storedNames } from './layout.js';

export interface IdState extends Earlier {
  nextIds: Map<string, bigint>;
  /** The database has IDs of the old style, `table:column:N`. */
  ilwdChar: boolean;
}

function recordsOf(connection: Connection, table: string): Fields[] {
  const names = storedColumns(connection, table).map(({ name }) => name);
  if (names.length === 0) return [];
  const rows = connection.run(`SELECT ${names.map(quoteName).join(', ')} FROM ${quoteName(table)}`);
  return rows.map((cells) => Object.fromEntries(names.map((name, index) => [name, cells[index]])));
}

export function readIdState(connection: Connection): IdState {
  const state: IdState = {
    nextIds: new Map(),
    ilwdChar: false,
    recordsOf: (table) => recordsOf(connection, table),
  };
  for (const table of storedNames(connection, 'table')) {
    const columns = storedColumns(connection, table);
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
  return state;
}

/** One table of a database being filled: its definition, which follows what the rows turn out to need, and its rows. */
import { Failure, quote } from '../../errors.js';
import { warn } from '../../io/log.js';
import { type ColumnTypes, noteTypes } from '../../tables/declare.js';
import { atRow } from '../../tables/fields.js';
import { type Rows, cellAt } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { rowBinder } from './bind.js';
import { type Connection, ConstraintFailure, quoteName } from './connection.js';
import { definedName, sqlType, standardKey, storedColumns, typeOfDeclared } from './layout.js';

/** What to do when the IDs of a new table cannot be its key. With an older table it is always a failure. */
export type KeyPolicy = 'fail' | 'warn' | 'ignore';

export interface TableLoader {
  /** The table exists from the first batch on, which may be empty. */
  add(rows: Rows): void;
}

/** SQL does not tell `snr` from `SNR`. */
export const folded = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

const isText = (type: string | undefined): boolean => sqlType(type) === 'TEXT';

/** The first row from `row` on that has nothing in this column, or the end. */
function firstNull(rows: Rows, name: string, row: number): number {
  const column = rows.columns.find((candidate) => candidate.name === name);
  while (column && row < rows.length && cellAt(column, row) !== null) row++;
  return row;
}

export function tableLoader(connection: Connection, table: string, policy: KeyPolicy): TableLoader {
  const { call, run } = connection;
  const stored = storedColumns(connection, table);
  // A table from before is never made again, since it may have rules and indexes of its owner's.
  const isOlder = stored.length > 0;
  let key = stored.filter(({ isKey }) => isKey).map(({ name }) => name);
  const declared = new Map(stored.map(({ name, declared }) => [name, declared]));
  const types: ColumnTypes = new Map();
  let hasRows = isOlder && run(`SELECT 1 FROM ${quoteName(table)} LIMIT 1`).length > 0;

  /** A column of nulls alone takes the standard's type, if there is one. */
  const declaration = (name: string): string =>
    sqlType(types.get(name) ?? schemaOf(table)?.columns.get(name)?.type);

  function create(): void {
    const parts = [...types.keys()].map((name) => `${definedName(connection, name)} ${declaration(name)}`);
    if (key.length > 0) parts.push(`PRIMARY KEY (${key.join(', ')})`);
    run(`CREATE TABLE ${definedName(connection, table)} (${parts.join(', ')})`);
    for (const name of types.keys()) declared.set(name, declaration(name));
  }

  function recreate(): void {
    const names = [...declared.keys()].map(quoteName).join(', ');
    run(`ALTER TABLE ${quoteName(table)} RENAME TO "gwkit draft"`);
    create();
    run(
      `INSERT INTO ${quoteName(table)} (${names}) SELECT ${names} FROM "gwkit draft"; DROP TABLE "gwkit draft"`,
    );
  }

  function checkFits(name: string, type: string | undefined): void {
    const held = typeOfDeclared(table, name, declared.get(name) ?? '');
    // SQLite would turn numbers into text, or text such as 007 into a number.
    if (type === undefined || held === undefined || isText(held) === isText(type)) return;
    const advice = [held, type].includes('ilwd:char')
      ? 'the styles of their IDs differ'
      : 'their types differ';
    throw new Failure(
      `${table}.${name} is ${declared.get(name)} in the database and ${type} here; ${advice}, so make a new database from both`,
    );
  }

  function define(): void {
    if (declared.size === 0) {
      key = standardKey(table).every((name) => types.has(name)) ? standardKey(table) : [];
      return create();
    }
    if (isOlder) types.forEach((type, name) => checkFits(name, type));
    else if ([...declared].some(([name, type]) => type !== declaration(name))) recreate();
    for (const name of types.keys()) {
      if (declared.has(name)) continue;
      if (hasRows) warn(`the earlier rows of ${table} have no ${name}; it is null in them`);
      run(`ALTER TABLE ${quoteName(table)} ADD COLUMN ${definedName(connection, name)} ${declaration(name)}`);
      declared.set(name, declaration(name));
    }
  }

  function giveUpKey(problem: string): void {
    if (isOlder || policy === 'fail') {
      const advice =
        policy === 'fail' ? 'leave out --preserve-ids' : 'make a new database from all the inputs';
      throw new Failure(
        `${problem}, but it is the table's key; give each row an ID of its own, or ${advice}`,
      );
    }
    if (policy === 'warn') warn(`${problem}, so the table has no primary key`);
    key = [];
    recreate();
  }

  /** Inserts from `row` on. Returns the row at which the key had to be given up, or the end. */
  function insertFrom(rows: Rows, row: number): number {
    const names = rows.columns.map(({ name }) => quoteName(name)).join(', ');
    const marks = rows.columns.map(() => '?').join(', ');
    const statement = connection.prepare(`INSERT INTO ${quoteName(table)} (${names}) VALUES (${marks})`);
    const bind = rowBinder(
      connection,
      statement,
      rows.columns.map((column) => ({ column, type: types.get(column.name) })),
    );
    const firstUnkeyed = Math.min(...key.map((name) => firstNull(rows, name, row)));
    const id = `${table}.${key.join('+')}`;
    try {
      for (; row < rows.length; row++) {
        // SQLite would invent an ID in place of a null.
        if (row === firstUnkeyed) {
          giveUpKey(`${id} is missing from a row`);
          break;
        }
        bind(row);
        try {
          connection.step(statement);
          call._sqlite3_reset(statement);
        } catch (error) {
          if (!(error instanceof ConstraintFailure) || !error.message.includes(`UNIQUE`) || key.length === 0)
            throw error;
          giveUpKey(`${id} repeats`);
          break;
        }
      }
    } catch (error) {
      throw atRow(error, rows, row);
    } finally {
      call._sqlite3_finalize(statement);
    }
    return row;
  }

  function withStoredNames(rows: Rows): Rows {
    const spellings = new Map([...declared.keys()].map((name) => [folded(name), name]));
    const seen = new Set<string>();
    const columns = rows.columns.map((column) => {
      if (seen.size === seen.add(folded(column.name)).size)
        throw new Failure(
          `two columns are ${quote(column.name)} but for case, which SQL ignores; rename one`,
        );
      return { ...column, name: spellings.get(folded(column.name)) ?? column.name };
    });
    return { ...rows, table, columns };
  }

  return {
    add(given) {
      if (given.columns.length === 0) return;
      const rows = withStoredNames(given);
      noteTypes(types, rows);
      define();
      const lacking = stored.find(({ name }) => !types.has(name));
      if (lacking && rows.length > 0)
        warn(`the new rows of ${table} have no ${lacking.name}; nulls stand in`);
      for (let row = 0; row < rows.length;) row = insertFrom(rows, row);
      hasRows ||= rows.length > 0;
    },
  };
}

/** One table of a database being filled: its definition, which follows what the rows turn out to need, and its rows. */
import { Failure } from '../../errors.js';
import type { ColumnTypes } from '../../tables/declare.js';
import { schemaOf } from '../../tables/schema.js';
import { type Bindings, type Cursor, insertRows } from './bindings.js';
import { type Connection, RepeatedKey, quoteName } from './connection.js';
import { definedName, sqlType, standardKey, storedColumns, typeOfDeclared } from './layout.js';

/** What to do when the IDs of a new table cannot be its key. With an older table it is always a failure. */
export type KeyPolicy = 'fail' | 'warn' | 'ignore';

export interface InsertBatch {
  table: string;
  /** Of its columns, as the table spells them. */
  names: string[];
  /** Of the columns of this batch and the table's earlier ones. */
  types: ColumnTypes;
  bindings: Bindings;
}

export interface TableLoader {
  /** Makes the table fit the batch, which may be empty. */
  define(batch: InsertBatch): void;
  /** After a failure, the cursor is at the row that caused it. */
  insert(batch: InsertBatch, cursor: Cursor): void;
}

const isText = (type: string | undefined): boolean => sqlType(type) === 'TEXT';

export function tableLoader(
  connection: Connection,
  table: string,
  policy: KeyPolicy,
  warn: (message: string) => void,
): TableLoader {
  const { call, run } = connection;
  const stored = storedColumns(connection, table);
  // A table from before is never made again, since it may have rules and indexes of its owner's.
  const isOlder = stored.length > 0;
  let key = stored.filter(({ isKey }) => isKey).map(({ name }) => name);
  const declared = new Map(stored.map(({ name, declared }) => [name, declared]));
  let types: ColumnTypes = new Map();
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

  function fitColumns(): void {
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

  /** Inserts from the cursor on. Returns what is wrong with the key, if a row stopped it for that. */
  function insertFrom({ names, bindings }: InsertBatch, cursor: Cursor): string | undefined {
    const id = `${table}.${key.join('+')}`;
    // SQLite would invent an ID in place of a null.
    const required = key.map((name) => names.indexOf(name) + 1);
    const [columns, marks] = [names.map(quoteName).join(', '), names.map(() => '?').join(', ')];
    const statement = connection.prepare(`INSERT INTO ${quoteName(table)} (${columns}) VALUES (${marks})`);
    try {
      const isWhole = !required.includes(0) && insertRows(connection, statement, bindings, required, cursor);
      return isWhole ? undefined : `${id} is missing from a row`;
    } catch (error) {
      if (error instanceof RepeatedKey && key.length > 0) return `${id} repeats`;
      throw error;
    } finally {
      call._sqlite3_finalize(statement);
    }
  }

  return {
    define(batch) {
      types = batch.types;
      fitColumns();
      const lacking = stored.find(({ name }) => !types.has(name));
      if (lacking && batch.bindings.rowCount > 0)
        warn(`the new rows of ${table} have no ${lacking.name}; filled with nulls`);
    },
    insert(batch, cursor) {
      while (cursor.row < batch.bindings.rowCount) {
        const problem = insertFrom(batch, cursor);
        if (problem !== undefined) giveUpKey(problem);
        hasRows = true;
      }
    },
  };
}

/** Our build of SQLite has no UTF-16, so such a database is first copied, row by row, to one in UTF-8. */
import { closeSync, openSync } from 'node:fs';
import { Failure, locate } from '../../errors.js';
import { type Connection, connect, quoteName } from './connection.js';
import { type StoredRecord, type StoredValue, recordsOfTree } from './records.js';

/** SQLITE_TRANSIENT: the library copies the bytes. */
const COPY = -1;
/** What table_xinfo calls `hidden`. */
const [PLAIN, VIRTUAL] = [0, 2];

function bind({ call, stage }: Connection, statement: number, position: number, value: StoredValue): number {
  if (value === null) return call._sqlite3_bind_null(statement, position);
  if (typeof value === 'bigint') return call._sqlite3_bind_int64(statement, position, value);
  if (typeof value === 'number') return call._sqlite3_bind_double(statement, position, value);
  const bytes = Buffer.from(value);
  const bindBytes = typeof value === 'string' ? call._sqlite3_bind_text : call._sqlite3_bind_blob;
  return bindBytes(statement, position, stage(bytes), bytes.length, COPY);
}

function copyRows(connection: Connection, table: string, records: Iterable<StoredRecord>): void {
  const stored = connection
    .run(`PRAGMA table_xinfo(${quoteName(table)})`)
    .map(([, name, , , , key, hidden]) => ({ name: quoteName(String(name)), key: Number(key), hidden }))
    .filter(({ hidden }) => hidden !== VIRTUAL);
  const keys = stored.filter(({ key }) => key > 0).sort((a, b) => a.key - b.key);
  const keysFirst = [...keys, ...stored.filter(({ key }) => key === 0)];
  // A key that has no index of its own is the rowid, and its place in a record is empty.
  const isIndexed = connection
    .run(`PRAGMA index_list(${quoteName(table)})`)
    .some((index) => index[3] === 'pk');
  const alias = isIndexed ? undefined : keys[0];
  // A row from before a column was added is shorter, and takes the default.
  const inserts = new Map<number, number>();
  for (const { rowid, values } of records) {
    const cells = (rowid === undefined ? keysFirst : stored)
      .slice(0, values.length)
      .map((column, at) => ({ ...column, value: column === alias ? rowid! : values[at] }))
      .filter(({ hidden }) => hidden === PLAIN);
    if (rowid !== undefined && !alias) cells.push({ name: '_rowid_', key: 0, hidden: PLAIN, value: rowid });
    if (!inserts.has(cells.length)) {
      const [names, marks] = [cells.map(({ name }) => name), cells.map(() => '?')];
      inserts.set(
        cells.length,
        connection.prepare(`INSERT INTO ${quoteName(table)} (${names}) VALUES (${marks})`),
      );
    }
    const insert = inserts.get(cells.length)!;
    cells.forEach(({ value }, at) => connection.check(bind(connection, insert, at + 1, value)));
    connection.step(insert);
    connection.call._sqlite3_reset(insert);
  }
  for (const insert of inserts.values()) connection.call._sqlite3_finalize(insert);
}

/** `header` is the first bytes of the file at `from`, and `name` is for messages. */
export function copyAsUtf8(from: string, header: Buffer, to: string, name: string): void {
  const fd = openSync(from, 'r');
  const connection = connect(to, 'write');
  try {
    const schema = [...recordsOfTree(fd, header, 1)]
      .map(({ values: [type, name, , root, sql] }) => ({ type, name: String(name), root: Number(root), sql }))
      .filter(({ name, sql }) => !name.startsWith('sqlite_') && /^CREATE\s/i.test(String(sql)));
    connection.run('PRAGMA ignore_check_constraints = ON; BEGIN');
    // Tables come first, so that no trigger fires while they are filled.
    for (const entry of schema.sort((a, b) => Number(b.type === 'table') - Number(a.type === 'table'))) {
      if (entry.type === 'table' && entry.root === 0)
        throw new Failure(
          'is in UTF-16 and has a virtual table; convert it: sqlite3 FILE .dump | sqlite3 NEW',
        );
      const statement = connection.prepare(String(entry.sql));
      connection.step(statement);
      connection.call._sqlite3_finalize(statement);
      if (entry.type === 'table') copyRows(connection, entry.name, recordsOfTree(fd, header, entry.root));
    }
    connection.run('COMMIT');
  } catch (error) {
    if (!(error instanceof RangeError)) throw locate(error, name);
    throw new Failure(`the database is damaged (${error.message}); download or regenerate it`, name);
  } finally {
    connection.close();
    closeSync(fd);
  }
}

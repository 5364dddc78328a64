/** Fills a database on a thread of its own, while the main one reads the next rows and answers signals. */
import { Failure } from '../../errors.js';
import { serveTasks } from '../../io/workers.js';
import { type Connection, connect, quoteName } from './connection.js';
import { INDEXES, storedColumns } from './layout.js';
import { type InsertBatch, type KeyPolicy, type TableLoader, tableLoader } from './table.js';

export interface DraftDatabase {
  path: string;
  policy: KeyPolicy;
}

/** Of one batch. */
export interface BatchResult {
  warnings: string[];
  /** Why a row could not go in. */
  refusal?: { row: number; message: string };
}

function finish(connection: Connection): void {
  // Last, since sorting once is far quicker than keeping an index in order.
  for (const [index, table, ...columns] of INDEXES) {
    const present = storedColumns(connection, table).map(({ name }) => name);
    if (!columns.every((name) => present.includes(name))) continue;
    connection.run(`CREATE INDEX IF NOT EXISTS ${index} ON ${quoteName(table)} (${columns.join(', ')})`);
  }
  // With no table SQLite would leave an empty file.
  if (connection.run('SELECT 1 FROM sqlite_schema').length === 0) connection.run('PRAGMA user_version = 0');
  connection.run('COMMIT');
  connection.close();
}

// The task after the last batch is undefined.
serveTasks(({ path, policy }: DraftDatabase) => {
  const connection = connect(path, 'write');
  const loaders = new Map<string, TableLoader>();
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  connection.run('BEGIN');

  function add(batch: InsertBatch): BatchResult['refusal'] {
    if (!loaders.has(batch.table))
      loaders.set(batch.table, tableLoader(connection, batch.table, policy, warn));
    const loader = loaders.get(batch.table)!;
    loader.define(batch);
    const cursor = { row: 0 };
    try {
      loader.insert(batch, cursor);
      return undefined;
    } catch (error) {
      if (error instanceof Failure) return { row: cursor.row, message: error.message };
      throw error;
    }
  }

  return (batch: InsertBatch | undefined): BatchResult => {
    const refusal = batch ? add(batch) : void finish(connection);
    return { refusal, warnings: warnings.splice(0) };
  };
});

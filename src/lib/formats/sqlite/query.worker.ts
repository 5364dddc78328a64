/** Runs SQL on a thread of its own, since one step can take hours and signals must still be answered. */
import { serveTasks } from '../../io/workers.js';
import type { Cell } from '../../tables/cell.js';
import { BadSyntax, MissingTable, batchesOf, connect } from './connection.js';

export interface Query {
  path: string;
  /** For messages. */
  name?: string;
  sql: string;
}

/** An error's class does not cross between threads, so a usage error comes as a result. */
export type QueryResult = { names: string[]; cells: Cell[][] } | { syntaxError: string };

function* results({ path, name, sql }: Query): Generator<QueryResult, undefined> {
  const connection = connect(path, 'read', name);
  try {
    for (const statement of connection.statements(sql)) {
      const names = connection.columnNames(statement);
      for (const cells of batchesOf(connection, statement)) if (names.length > 0) yield { names, cells };
    }
  } catch (error) {
    if (error instanceof MissingTable)
      error.message += '; --list shows the tables, and rows without a table name are in the table "rows"';
    if (!(error instanceof BadSyntax)) throw error;
    yield { syntaxError: error.message };
  }
}

serveTasks((query: Query) => {
  const batches = results(query);
  return () => batches.next().value;
});

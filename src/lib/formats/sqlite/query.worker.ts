/** Runs SQL on a thread of its own, since one step can take hours and signals must still be answered. */
import { serveTasks } from '../../io/workers.js';
import type { Cell } from '../../tables/cell.js';
import { batchesOf, connect } from './connection.js';

export interface Query {
  path: string;
  /** For messages. */
  name?: string;
  sql: string;
}

export interface ResultBatch {
  names: string[];
  cells: Cell[][];
}

function* results({ path, name, sql }: Query): Generator<ResultBatch, undefined> {
  const connection = connect(path, 'read', name);
  for (const statement of connection.statements(sql)) {
    const names = connection.columnNames(statement);
    for (const cells of batchesOf(connection, statement)) if (names.length > 0) yield { names, cells };
  }
}

serveTasks((query: Query) => {
  const batches = results(query);
  return () => batches.next().value;
});

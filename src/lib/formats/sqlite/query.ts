/** SQL over any input. The database is open only for reading, and no other file is within its reach. */
import { UsageError } from '../../errors.js';
import { startPool } from '../../io/workers.js';
import { type Rows, rowsFromColumns } from '../../tables/rows.js';
import { containerOf } from '../containers.js';
import type { Input, Items } from '../stream.js';
import type { Query, QueryResult } from './query.worker.js';
import { makeScratchFile, readablePath } from './workspace.js';

/** A join gives some names twice: the second `snr` becomes `snr_2`. */
function distinctNames(names: readonly string[]): string[] {
  const taken = new Set(names);
  return names.map((name, index) => {
    if (names.indexOf(name) === index) return name;
    let count = 2;
    while (taken.has(`${name}_${count}`)) count++;
    taken.add(`${name}_${count}`);
    return `${name}_${count}`;
  });
}

async function* runQuery(query: Query): AsyncGenerator<Rows> {
  const pool = startPool<Query, undefined, QueryResult | undefined>('query', 1, query);
  try {
    for (let batch: QueryResult | undefined; (batch = await pool.run(undefined));) {
      if ('syntaxError' in batch) throw new UsageError(`${batch.syntaxError}; correct the query`);
      const { cells } = batch;
      yield rowsFromColumns(
        distinctNames(batch.names).map((name, index) => ({ name, values: cells[index] })),
      );
    }
  } finally {
    await pool.close();
  }
}

export async function* queryDatabase(input: Input, sql: string): AsyncGenerator<Rows> {
  yield* runQuery({ path: await readablePath(input, 'query'), name: input.name, sql });
}

export async function* queryItems(items: Items, sql: string): AsyncGenerator<Rows> {
  const { fillDraft } = await import('./write.js');
  const { withOrderedNumbers } = await import('./ordered-columns.js');
  yield* runQuery({
    path: await makeScratchFile((path) =>
      fillDraft({ path, policy: 'ignore' }, withOrderedNumbers(items, sql)),
    ),
    sql,
  });
}

/** A database is queried as it is, with its views and indexes. Any other input's `items` fill a scratch one. */
export function queryInput(input: Input, sql: string, items: () => Items): AsyncGenerator<Rows> {
  return containerOf(input).isDatabase ? queryDatabase(input, sql) : queryItems(items(), sql);
}

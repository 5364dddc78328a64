/** The table that `FILE::TABLE` or a label names. */
import { Failure, locate } from '../errors.js';
import { suggest } from '../tables/fields.js';
import { type Input, type Item, type Items, tableNameOf } from './stream.js';
import { UNNAMED_TABLE, rowsIn } from './table-stream.js';

export function noSuchTable(name: string, known: Iterable<string | undefined>, what = 'table'): Failure {
  const names = [...known].filter((other) => other !== undefined);
  return new Failure(
    `no ${what} ${name}; ${names.length > 0 ? suggest(name, names) : 'the file has no named tables'}`,
  );
}

/** Leaves out the tables that `options.tables` does not list, and fails at the end if `options.table` was not met. */
export async function* chosenTable(items: Items, { name, options }: Input): AsyncGenerator<Item> {
  const { table, tables } = options;
  const seen = new Set<string | undefined>();
  for await (const item of items) {
    const isTable = item.kind === 'rows' || item.kind === 'table';
    const own = tableNameOf(item);
    if (isTable) seen.add(own);
    if (!isTable || !tables || own === table || tables.includes(own!)) yield item;
  }
  if (!seen.has(table)) throw locate(noSuchTable(table!, seen), name);
}

/** For layouts that look for plain rows: those of the chosen table count, and those that a writer had to name. */
export async function* asPlainRows(items: Items, { options }: Input): AsyncGenerator<Item> {
  const plain = options.table ?? UNNAMED_TABLE;
  for await (const item of items) {
    if (tableNameOf(item) !== plain) yield item;
    else yield { ...rowsIn(item)!, table: undefined };
  }
}

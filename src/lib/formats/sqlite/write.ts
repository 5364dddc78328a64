/** Items into a database, new or old. Only tables are stored. */
import { statSync } from 'node:fs';
import { warn } from '../../io/log.js';
import { breathe } from '../../io/scratch.js';
import { openSource } from '../../io/source.js';
import { type FileMaker, updateTarget } from '../../io/target.js';
import type { Items } from '../stream.js';
import { UNNAMED_TABLE, tablesAsRows } from '../table-stream.js';
import { type Connection, connect, quoteName } from './connection.js';
import { checkNoJournal } from './files.js';
import { type IdState, readIdState } from './ids.js';
import { INDEXES, storedColumns } from './layout.js';
import { type KeyPolicy, type TableLoader, folded, tableLoader } from './table.js';
import { copyDatabase, readablePath, throughScratch } from './workspace.js';

async function load(connection: Connection, items: Items, policy: KeyPolicy): Promise<void> {
  const loaders = new Map<string, TableLoader>();
  const onLeftOut = (): void => {
    if (policy !== 'ignore') warn('a database holds only tables; the rest (arrays, params) is left out');
  };
  connection.run('BEGIN');
  for await (const rows of tablesAsRows(items, onLeftOut)) {
    const table = rows.table ?? UNNAMED_TABLE;
    if (!loaders.has(folded(table))) loaders.set(folded(table), tableLoader(connection, table, policy));
    loaders.get(folded(table))!.add(rows);
    await breathe();
  }
  // Last, since sorting once is far quicker than keeping an index in order.
  for (const [index, table, ...columns] of INDEXES) {
    const present = storedColumns(connection, table).map(({ name }) => name);
    if (!columns.every((name) => present.includes(name))) continue;
    connection.run(`CREATE INDEX IF NOT EXISTS ${index} ON ${quoteName(table)} (${columns.join(', ')})`);
    await breathe();
  }
  // With no table SQLite would leave an empty file.
  if (connection.run('SELECT 1 FROM sqlite_schema').length === 0) connection.run('PRAGMA user_version = 0');
  connection.run('COMMIT');
}

/** Adds to the draft at `path`, or creates it. */
export async function fillDraft(
  path: string,
  supply: (ids: IdState) => Items,
  policy: KeyPolicy,
): Promise<void> {
  const connection = connect(path, 'write');
  try {
    await load(connection, supply(readIdState(connection)), policy);
  } finally {
    connection.close();
  }
}

export function writeSqlite(items: Items): FileMaker {
  return throughScratch((path) => fillDraft(path, () => items, 'warn'));
}

/** The work is done on a copy, which then takes the place of `target`. */
export function updateDatabase(
  target: string,
  supply: (ids: IdState) => Items,
  { replace, preserveIds }: { replace: boolean; preserveIds: boolean },
): Promise<void> {
  return updateTarget(target, async (exists) => {
    checkNoJournal(target, target);
    const source = exists && !replace && statSync(target).size > 0 ? await openSource(target) : undefined;
    const original = source && (await readablePath(source));
    return throughScratch(async (path) => {
      if (original !== undefined) copyDatabase(original, path);
      await source?.close();
      await fillDraft(path, supply, preserveIds ? 'fail' : 'warn');
    });
  });
}

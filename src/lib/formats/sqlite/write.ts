/** Items into a database, new or old. Only tables are stored. */
import { existsSync, statSync } from 'node:fs';
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { openSource } from '../../io/source.js';
import { type FileMaker, updateTarget } from '../../io/target.js';
import { mapInWorkers } from '../../io/workers.js';
import type { Rows } from '../../tables/rows.js';
import type { Items } from '../stream.js';
import { tablesAsRows } from '../table-stream.js';
import { createBatcher } from './batches.js';
import type { Contents, IdState } from './contents.js';
import type { DraftDatabase, BatchResult } from './load.worker.js';
import { guardFor, waitUntilFree } from './other-users.js';
import type { InsertBatch } from './table.js';
import { copyDatabase, readablePath, throughScratch } from './workspace.js';

const NOTHING_YET: Contents = {
  ids: { nextIds: new Map(), ilwdChar: false, recordsOf: () => [] },
  columns: new Map(),
};

/** Adds to the draft, or creates it. */
export async function fillDraft(
  draft: DraftDatabase,
  items: Items,
  { columns } = NOTHING_YET,
): Promise<void> {
  const batchOf = createBatcher(columns);
  const places: Rows['place'][] = [];
  const onLeftOut = (): void => {
    if (draft.policy !== 'ignore')
      warn('only tables are written to a database; arrays and params are omitted');
  };
  async function* tasks(): AsyncGenerator<InsertBatch | undefined> {
    for await (const rows of tablesAsRows(items, onLeftOut)) {
      if (rows.columns.length === 0) continue;
      places.push(rows.place);
      yield batchOf(rows);
      await yieldToEventLoop();
    }
    yield undefined;
  }
  const buffersOf = (batch?: InsertBatch): ArrayBuffer[] =>
    batch ? [batch.bindings.codes.buffer, batch.bindings.numbers.buffer] : [];
  for await (const { warnings, refusal } of mapInWorkers<DraftDatabase, InsertBatch | undefined, BatchResult>(
    'load',
    1,
    draft,
    tasks(),
    buffersOf,
  )) {
    const place = places.shift();
    for (const warning of warnings) warn(warning);
    if (refusal) throw new Failure(refusal.message, place?.(refusal.row));
  }
}

export function writeSqlite(items: Items): FileMaker {
  const make = throughScratch((path) => fillDraft({ path, policy: 'warn' }, items));
  return Object.assign(make, { guard: guardFor('replace') });
}

/** The work is done on a copy, which then takes the place of `target`. */
export function updateDatabase(
  target: string,
  supply: (ids: IdState) => Items,
  { replace, preserveIds }: { replace: boolean; preserveIds: boolean },
): Promise<void> {
  // Logs beside no database are left over from one that was removed.
  const useOf = (exists: boolean): 'add' | 'replace' => (exists && !replace ? 'add' : 'replace');
  async function revise(exists: boolean): Promise<FileMaker> {
    const source = exists && !replace && statSync(target).size > 0 ? await openSource(target) : undefined;
    const original = source && (await readablePath(source));
    const make = throughScratch(async (path) => {
      let contents = NOTHING_YET;
      if (original !== undefined) {
        await copyDatabase(original, path);
        contents = (await import('./contents.js')).readContents(path, original);
      }
      await source?.close();
      await fillDraft({ path, policy: preserveIds ? 'fail' : 'warn' }, supply(contents.ids), contents);
    });
    return Object.assign(make, { guard: guardFor(useOf(exists)) });
  }
  return updateTarget(target, revise, (path) => waitUntilFree(useOf(existsSync(path)), path, target));
}

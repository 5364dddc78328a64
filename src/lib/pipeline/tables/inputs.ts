/** How several inputs become one stream, and what happens to their files. */
import { rmSync, statSync } from 'node:fs';
import { Failure } from '../../errors.js';
import type { CacheFilter } from '../../formats/cache.js';
import { withIntegerIds } from '../../formats/ligolw/id-style.js';
import type { Document, MergeOptions } from '../../formats/ligolw/merge.js';
import { containerOf, readItems } from '../../formats/registry.js';
import type { Input, Item, Items } from '../../formats/stream.js';
import { explainSystemError } from '../../io/system-error.js';
import { warn } from '../../log.js';
import { schemaOf } from '../../tables/schema.js';
import { STANDARD_TABLES } from '../../tables/standard-tables.js';
import { assignToTable } from './choose.js';

export type InputSequence = AsyncIterable<Input> | Iterable<Input>;

export interface DocumentReadOptions {
  /** For an input that is a LAL cache. */
  sieve?: CacheFilter;
  /** A standard table that departs from its schema is a failure. */
  constrainLscTables?: boolean;
  /** The table for rows that name none. */
  defaultTable?: string;
  /** IDs stay as they are written, unless the inputs are merged. */
  keepsIdStyle?: boolean;
}

/** How an input will be read, in the words of messages. `isQueried` says that it is the only input of an SQL query. */
export function inputUse(input: Input, isQueried: boolean): 'directly queried' | 'LAL cache' | 'table' {
  const { isDatabase, listsFiles } = containerOf(input);
  return isQueried && isDatabase ? 'directly queried' : listsFiles ? 'LAL cache' : 'table';
}

export async function* readDocument(input: Input, reading: DocumentReadOptions): AsyncGenerator<Item> {
  if (containerOf(input).listsFiles) {
    const { cacheRows, readCache, filterCache } = await import('../../formats/cache.js');
    return yield cacheRows(filterCache(await readCache(input), reading.sieve ?? {}));
  }
  let depth = 0;
  let roots = 0;
  for await (const item of readItems(input)) {
    if (item.kind === 'open' && depth++ === 0 && ++roots === 2)
      warn(
        'the input has several concatenated documents, whose IDs may clash; to merge them, pass the files separately',
        input.name,
      );
    if (item.kind === 'close') depth--;
    if (item.kind === 'table' && reading.constrainLscTables) {
      const [fault] = (await import('./inspect.js')).schemaFaults(item);
      if (fault) throw new Failure(fault.message, input.name);
    }
    yield item;
  }
}

/** To renumber a table's references, the tables that they name must be read too. */
function withReferencedTables(input: Input): Input {
  const { tables } = input.options;
  const { skipsTables, prefixesColumns } = containerOf(input);
  if (!tables || !skipsTables) return input;
  const named = tables.flatMap((table) =>
    [...(schemaOf(table)?.columns.values() ?? [])].flatMap(({ references }) => references ?? []),
  );
  const mayNameAny = tables.some(
    (name) => name === 'coinc_event_map' || (prefixesColumns && !schemaOf(name)),
  );
  const others = mayNameAny ? Object.keys(STANDARD_TABLES) : named;
  return { ...input, options: { ...input.options, tables: [...tables, ...others] } };
}

/** With `merging`, tables of one name become one; otherwise the inputs just follow each other. */
export async function* joinInputs(
  inputs: InputSequence,
  reading: DocumentReadOptions,
  merging?: MergeOptions,
): AsyncGenerator<Item> {
  async function* documents(): AsyncGenerator<Document> {
    for await (const input of inputs) {
      let items: Items = readDocument(merging ? withReferencedTables(input) : input, reading);
      if (reading.defaultTable !== undefined) items = assignToTable(items, reading.defaultTable);
      yield { name: input.name, items: reading.keepsIdStyle && !merging ? items : withIntegerIds(items) };
    }
  }
  if (merging) yield* (await import('../../formats/ligolw/merge.js')).mergeDocuments(documents(), merging);
  else for await (const { items } of documents()) yield* items;
}

/** Deletes the ordinary files among the inputs, but none that is one of `spared` under any name. */
export function removeInputs(paths: readonly string[], spared: readonly (string | undefined)[]): void {
  const identity = (path: string | undefined): string | undefined => {
    const status =
      path === undefined || path === '-'
        ? undefined
        : statSync(path, { throwIfNoEntry: false, bigint: true });
    return status?.isFile() ? `${status.dev} ${status.ino}` : undefined;
  };
  const kept = new Set([undefined, ...spared.map(identity)]);
  for (const path of paths.filter((input) => !input.startsWith('/dev/') && !kept.has(identity(input)))) {
    try {
      rmSync(path, { force: true });
    } catch (error) {
      throw explainSystemError(error, path);
    }
  }
}

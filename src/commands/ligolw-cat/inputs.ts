/** Which files are read, and how they become one stream. */
import { rmSync, statSync } from 'node:fs';
import type { Job } from '../../lib/cli/job.js';
import { startProgress } from '../../lib/cli/progress.js';
import { Failure, UsageError } from '../../lib/errors.js';
import type { Sieve } from '../../lib/formats/cache.js';
import { inTodaysStyle } from '../../lib/formats/ligolw/id-style.js';
import type { Document } from '../../lib/formats/ligolw/merge.js';
import { readItems } from '../../lib/formats/registry.js';
import type { Input, Item, Items } from '../../lib/formats/stream.js';
import { detail, warn } from '../../lib/log.js';
import { openSource } from '../../lib/io/source.js';
import { explainSystemError } from '../../lib/io/system-error.js';
import type { Earlier } from '../../lib/tables/renumber.js';
import { schemaOf } from '../../lib/tables/schema.js';
import { STANDARD_TABLES } from '../../lib/tables/standard-tables.js';
import { type Options, addsEntries } from './options.js';

function sieveOf({ observatory, description, start, end, exactMatch }: Options): Sieve {
  return { observatory, description, start, end, exact: exactMatch };
}

/** The operands, then the files of the caches, then the trigger files. Empty for stdin. */
export async function inputPaths(operands: readonly string[], options: Options): Promise<string[]> {
  const { inputCaches, triggerDir, channel, etg, start, end } = options;
  const isUrl = (operand: string): boolean => /^[a-z]+:\/\//.test(operand);
  if (inputCaches.length === 0 && triggerDir === undefined && !operands.some(isUrl)) return [...operands];
  const { pathOfEntry, readCache, sieveCache } = await import('../../lib/formats/cache.js');
  let paths = operands.map((url) => (isUrl(url) ? pathOfEntry({ url }) : url));
  for (const path of inputCaches) {
    const source = await openSource(path);
    paths = paths.concat(sieveCache(await readCache(source), sieveOf(options)).map(pathOfEntry));
    await source.close();
  }
  if (triggerDir !== undefined) {
    const { findTriggerFiles } = await import('./trigger-files.js');
    const found = findTriggerFiles({
      base: triggerDir,
      channel: channel!,
      generator: etg,
      start: start!,
      end: end!,
    });
    paths = paths.concat(found.map(pathOfEntry));
  }
  if (paths.length === 0)
    throw new Failure('no file is left to read; check the cache and its sieve', inputCaches[0]);
  return paths;
}

/** The only tables whose rows matter, if there are such. */
function wantedTables(options: Options): readonly string[] | undefined {
  const { tables, arrays, sql, timeSlides, searchSegments, find } = options;
  if (sql !== undefined || addsEntries(options) || arrays.length > 0 || options.list || options.check)
    return undefined;
  if (timeSlides || searchSegments) return [timeSlides ? 'time_slide' : 'search_summary'];
  if (find.length > 0) return find.map((entry) => entry.split(':')[0]);
  return tables.length > 0 ? tables : undefined;
}

export async function* openInputs(
  job: Job,
  options: Options,
  paths: readonly string[],
): AsyncGenerator<Input> {
  const ifo = options.channel?.slice(0, 2) ?? (options.ifos.length === 1 ? options.ifos[0] : undefined);
  const progress = startProgress('reading', paths.length > 1 ? paths.length : 0, 'files');
  for await (const input of job.withOperands(paths).inputs({ tables: wantedTables(options), ifo })) {
    detail(`reading ${input.name}`);
    yield input;
    progress.advance();
  }
  progress.stop();
}

/** To renumber a table's references, the tables that they name must be read too. */
function withReferenced(input: Input): Input {
  const { tables } = input.options;
  if (!tables || !['xml', 'sqlite', 'hdf5'].includes(input.format)) return input;
  const named = tables.flatMap((table) =>
    [...(schemaOf(table)?.columns.values() ?? [])].flatMap(({ references }) => references ?? []),
  );
  // Only XML's prefixes can make a reference of a column that is not standard.
  const mayNameAny = tables.some(
    (table) => table === 'coinc_event_map' || (input.format === 'xml' && !schemaOf(table)),
  );
  const others = mayNameAny ? Object.keys(STANDARD_TABLES) : named;
  return { ...input, options: { ...input.options, tables: [...tables, ...others] } };
}

async function* itemsOf(input: Input, options: Options): AsyncGenerator<Item> {
  if (input.format === 'cache') {
    const { cacheRows, readCache, sieveCache } = await import('../../lib/formats/cache.js');
    return yield cacheRows(sieveCache(await readCache(input), sieveOf(options)));
  }
  if ((options.observatory ?? options.description) !== undefined && options.inputCaches.length === 0)
    throw new UsageError('--observatory and --description sieve a LAL cache; name one, or use --ifo');
  let depth = 0;
  let roots = 0;
  for await (const item of readItems(input)) {
    if (item.kind === 'open' && depth++ === 0 && ++roots === 2)
      warn(
        'several documents follow one another here, and their IDs may clash; to merge them, name the files',
        input.name,
      );
    if (item.kind === 'close') depth--;
    if (item.kind === 'table' && options.constrainLscTables) {
      const [fault] = (await import('./inspect.js')).schemaFaults(item);
      if (fault) throw new Failure(fault.message, input.name);
    }
    yield item;
  }
}

export async function* documentsOf(inputs: AsyncIterable<Input>, options: Options): AsyncGenerator<Document> {
  for await (const input of inputs) yield { name: input.name, items: itemsOf(input, options) };
}

export interface Joining {
  /** Whether tables of one name become one; otherwise the inputs just follow each other. */
  merges: boolean;
  earlier?: Earlier;
}

export async function* joined(
  inputs: AsyncIterable<Input>,
  options: Options,
  { merges, earlier }: Joining,
): AsyncGenerator<Item> {
  const { tables, sql, deduplicate, preserveIds, ilwdcharCompat, nonLscTablesOk } = options;
  const { adopted } = await import('./choose.js');
  const named = (items: Items): Items =>
    tables.length === 1 && sql === undefined ? adopted(items, tables[0]) : items;
  if (!merges) {
    for await (const { items } of documentsOf(inputs, options))
      yield* ilwdcharCompat ? named(items) : inTodaysStyle(named(items));
    return;
  }
  async function* documents(): AsyncGenerator<Document> {
    for await (const input of inputs)
      yield { name: input.name, items: inTodaysStyle(named(itemsOf(withReferenced(input), options))) };
  }
  const { mergeDocuments } = await import('../../lib/formats/ligolw/merge.js');
  yield* mergeDocuments(documents(), {
    renumbers: !preserveIds,
    earlier,
    deduplicate,
    tables: wantedTables(options),
    expectsForeignTables: nonLscTablesOk,
  });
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

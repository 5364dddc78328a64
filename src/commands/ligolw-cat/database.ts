/** The options for databases and HDF5 tables, and what they do. */
import type { Job } from '../../lib/cli/job.js';
import { type OptionValues, flag, option, text } from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { formatNamed, openInput, readItems, suffixOf, wrongKind } from '../../lib/formats/registry.js';
import type { IdState } from '../../lib/formats/sqlite/contents.js';
import { workInScratch } from '../../lib/formats/sqlite/workspace.js';
import type { Input, Item, Items, Writer } from '../../lib/formats/stream.js';
import { isFolder } from '../../lib/io/folder.js';
import { writeTarget } from '../../lib/io/target.js';
import { schemaOf } from '../../lib/tables/schema.js';

const CONDOR_SCRATCH = '_CONDOR_SCRATCH_DIR';

export const DATABASE_OPTIONS = {
  sql: option('--sql <query>', 'the rows of this SQLite query over the input, which it cannot change', text),
  database: option(
    '--database <file>',
    'add the inputs to this SQLite file, with new IDs; also -d FILE',
    text,
  ),
  replace: flag('--replace', 'start the database afresh'),
  preserveIds: flag('-p, --preserve-ids', 'keep the IDs of the inputs; in a database, a clash is an error'),
  extract: option('-x, --extract <file>', 'then write the database here as XML; - is stdout', text),
  tmpSpace: option(
    '--tmp-space <folder>',
    `work on a copy in this folder; by default in $${CONDOR_SCRATCH}, if set`,
    text,
  ),
  hdf5Path: option(
    '--hdf5-path <path>',
    "where in HDF5 output the table goes; by default under the table's name",
    text,
  ),
};

export type DatabaseValues = OptionValues<typeof DATABASE_OPTIONS>;

const isDatabaseName = (value: string): boolean =>
  value.length > 1 && /[\p{L}\d]/u.test(value) && !['tab', 'space', '\\t'].includes(value);
const isScratchName = (value: string): boolean =>
  value.includes('/') || value === CONDOR_SCRATCH || (!schemaOf(value) && isFolder(value));

/** -d, -t and -r are ligolw_print's, except in a call that names a database, where they can be ligolw_sqlite's. */
export function respellSqliteFlags(argv: readonly string[]): string[] {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const respell = (
    words: string[],
    letter: string,
    long: string,
    fits: (value: string) => boolean,
  ): string[] =>
    words.flatMap((word, index) => {
      // Switches may stand before the letter, as in -vrd FILE.
      const [, switches, attached] = new RegExp(`^-([pqrv]*)${letter}(.*)$`).exec(word) ?? [];
      if (switches === undefined || !fits(attached || (words[index + 1] ?? ''))) return [word];
      return [...(switches ? [`-${switches}`] : []), attached ? `${long}=${attached}` : long];
    });
  const words = respell(argv.slice(0, end), 'd', '--database', isDatabaseName);
  if (!words.some((word) => /^--database(=|$)/.test(word))) return [...argv];
  const respelt = respell(words, 't', '--tmp-space', isScratchName).flatMap((word, index, all) => {
    if (!/^-[pqv]*r[pqv]*$/.test(word) || /^[\d,:-]*:[\d,:-]*$/.test(all[index + 1] ?? '')) return [word];
    return [...(word === '-r' ? [] : [word.replace('r', '')]), '--replace'];
  });
  return [...respelt, ...argv.slice(end)];
}

/** Call before any input is opened. */
export function prepareDatabaseOptions(job: Job, options: DatabaseValues): void {
  const { database, extract, replace, sql, tmpSpace, hdf5Path } = options;
  if (database === undefined && (replace || extract !== undefined))
    throw new UsageError(
      `${replace ? '--replace' : '--extract'} needs --database; to convert a file, use -o`,
    );
  if (database === '-') throw new UsageError('--database needs a file; for stdout, use --to sqlite');
  if (database !== undefined && sql === undefined && job.shared.output !== undefined)
    throw new UsageError('--database is the output; for a copy of it as well, use --extract in place of -o');
  if (hdf5Path !== undefined && !job.outputFormat().startsWith('hdf5'))
    throw new UsageError('--hdf5-path is for HDF5 output; to choose a table of the input, use -t PATH');
  if (tmpSpace === undefined) return;
  const folder = tmpSpace === CONDOR_SCRATCH ? process.env[CONDOR_SCRATCH] : tmpSpace;
  if (!folder) throw new UsageError(`$${CONDOR_SCRATCH} is not set; give --tmp-space a folder`);
  if (!isFolder(folder)) throw new Failure('no such folder; check --tmp-space', folder);
  workInScratch(folder);
}

async function* readDatabase(path: string, read: (input: Input) => Items): AsyncGenerator<Item> {
  const input = await openInput(path);
  try {
    if (input.format !== 'sqlite') throw wrongKind(input, 'a database');
    yield* read(input);
  } finally {
    await input.close();
  }
}

export async function fillDatabase(options: DatabaseValues, supply: (ids: IdState) => Items): Promise<void> {
  const { updateDatabase } = await import('../../lib/formats/sqlite/write.js');
  await updateDatabase(options.database!, supply, options);
}

export async function extractDatabase(
  database: string,
  target: string,
  refined: (items: Items, format: string) => Items,
): Promise<void> {
  const named = formatNamed(suffixOf(target) ?? '');
  const { name, writer } = named?.writer ? named : formatNamed('xml')!;
  await writeTarget(target, await (await writer!())(refined(readDatabase(database, readItems), name)));
}

export async function queryFile(database: string, sql: string): Promise<Items> {
  const { queryDatabase } = await import('../../lib/formats/sqlite/query.js');
  return readDatabase(database, (input) => queryDatabase(input, sql));
}

/** One database is queried as it is, with its views and indexes. Anything else is merged into a scratch one. */
export async function* queryInputs(
  sql: string,
  inputs: AsyncIterable<Input>,
  merged: (inputs: AsyncIterable<Input>) => Items,
  inputCount: number,
): AsyncGenerator<Item> {
  const { queryDatabase, queryItems } = await import('../../lib/formats/sqlite/query.js');
  if (inputCount > 1) return yield* queryItems(merged(inputs), sql);
  for await (const input of inputs) {
    const alone = async function* (): AsyncGenerator<Input> {
      yield input;
    };
    yield* input.format === 'sqlite' ? queryDatabase(input, sql) : queryItems(merged(alone()), sql);
  }
}

export function hdf5Writers({ hdf5Path }: DatabaseValues): Record<string, Writer> {
  const writer =
    (layout: 'compound' | 'columns'): Writer =>
    async (items) =>
      (await import('../../lib/formats/hdf5/write.js')).writeHdf5(items, layout, hdf5Path);
  return { hdf5: writer('compound'), 'hdf5-columns': writer('columns') };
}

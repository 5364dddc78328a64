import type { Job, Output } from '../../lib/cli/job.js';
import { chooseOutputFormat } from '../../lib/cli/output-format.js';
import { startProgress } from '../../lib/cli/progress.js';
import { Failure, UsageError } from '../../lib/errors.js';
import type { CacheFilter } from '../../lib/formats/cache.js';
import type { MergeOptions } from '../../lib/formats/ligolw/merge.js';
import { formatNamed, readAll, readItems } from '../../lib/formats/registry.js';
import { formatForRewriting } from '../../lib/formats/rewrite.js';
import type { IdState } from '../../lib/formats/sqlite/contents.js';
import { workInScratch } from '../../lib/formats/sqlite/workspace.js';
import type { Input, Item, Items } from '../../lib/formats/stream.js';
import { isFolder } from '../../lib/io/folder.js';
import { drainPipes } from '../../lib/io/source.js';
import { writeTarget } from '../../lib/io/target.js';
import { detail, note } from '../../lib/log.js';
import { hasPartNames } from '../../lib/pipeline/tables/choose.js';
import {
  inputUse,
  type InputSequence,
  joinInputs,
  readDocument,
  removeInputs,
} from '../../lib/pipeline/tables/inputs.js';
import { type Selection, addsEntries, applySelection } from '../../lib/pipeline/tables/select.js';
import { queriedTables, wantedTables } from '../../lib/pipeline/tables/wanted.js';
import type { Flag } from '../../lib/segments/flag.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { CONDOR_SCRATCH, type Options } from './options.js';

/** The options, with the files that they name read. */
type Request = Omit<Options, 'veto' | 'within' | 'sort'> & Selection & { sieve: CacheFilter };

/** The operands, then the files of the caches, then the trigger files. Empty for stdin. */
async function inputPaths(job: Job, options: Options, sieve: CacheFilter): Promise<readonly string[]> {
  const { inputCaches, triggerDir, channel, etg, start, end } = options;
  const isUrl = (operand: string): boolean => /^[a-z]+:\/\//.test(operand);
  if (inputCaches.length === 0 && triggerDir === undefined && !job.operands.some(isUrl)) return job.operands;
  const { pathOfEntry, readCache, filterCache } = await import('../../lib/formats/cache.js');
  let paths = job.operands.map((url) => (isUrl(url) ? pathOfEntry({ url }) : url));
  for await (const input of job.sideInputs(inputCaches, { from: 'cache' }))
    paths = paths.concat(filterCache(await readCache(input), sieve).map(pathOfEntry));
  if (triggerDir !== undefined) {
    const { findTriggerFiles } = await import('../../lib/pipeline/tables/trigger-files.js');
    const search = { base: triggerDir, channel: channel!, generator: etg, start: start!, end: end! };
    paths = paths.concat(findTriggerFiles(search).map(pathOfEntry));
  }
  if (paths.length > 0) return paths;
  throw new Failure(
    'no file is left to read; check the cache and the options that filter it',
    inputCaches[0],
  );
}

async function readFlagFiles(job: Job, paths: readonly string[]): Promise<Flag[] | undefined> {
  const flags: Flag[] = [];
  for await (const input of job.sideInputs(paths)) flags.push(...(await readAll('flags', input)));
  return paths.length > 0 ? flags : undefined;
}

/** `isQueried` says that a database will go straight to SQLite. */
async function* openInputs(job: Job, request: Request, isQueried = false): AsyncGenerator<Input> {
  const { paths, channel, ifos, inputCaches } = request;
  const ifo = channel?.slice(0, 2) ?? (ifos.length === 1 ? ifos[0] : undefined);
  const progress = startProgress('reading', paths.length > 1 ? paths.length : 0, 'files');
  for await (const input of job
    .withOperands(paths)
    .inputs({ tables: wantedTables(request), columns: request.columns, ifo })) {
    detail(`reading ${input.name}`);
    const use = inputUse(input, isQueried);
    job.setContext('input', use === 'table' && inputCaches.length > 0 ? 'LAL cache' : use);
    yield input;
    progress.advance();
  }
  progress.stop();
}

function join(
  inputs: InputSequence,
  request: Request,
  merges: boolean,
  more?: Pick<MergeOptions, 'earlier' | 'areUsedAtOnce'>,
): Items {
  const { deduplicate, preserveIds, nonLscTablesOk: expectsForeignTables, sql } = request;
  const defaultTable = request.tables.length === 1 && sql === undefined ? request.tables[0] : undefined;
  const reading = { ...request, defaultTable, keepsIdStyle: request.ilwdcharCompat };
  const merging = { renumbers: !preserveIds, deduplicate, expectsForeignTables, ...more };
  return joinInputs(inputs, reading, merges ? { ...merging, tables: wantedTables(request) } : undefined);
}

function outputOf({ delimiter, hdf5Path }: Request): Output {
  const hdf5 = (layout: 'compound' | 'columns') => async (items: Items) =>
    (await import('../../lib/formats/hdf5/write.js')).writeHdf5(items, layout, hdf5Path);
  const txt = async (items: Items): Promise<AsyncIterable<Buffer>> =>
    (await import('../../lib/formats/ligolw/print.js')).printItems(items, delimiter ?? ',');
  return {
    writers: { txt, hdf5: hdf5('compound'), 'hdf5-columns': hdf5('columns') },
    defaultFormat: delimiter === undefined ? undefined : 'txt',
  };
}

async function inspect(job: Job, request: Request): Promise<number> {
  const { checkDocument, listContents } = await import('../../lib/pipeline/tables/inspect.js');
  const { check, where, columns, tables: names } = request;
  const output = outputOf(request);
  // In a stream each record keeps its own fields; text columns need the same ones in all.
  const keepsFields = job.outputFormat(output) === 'ndjson' && where.length + columns.length === 0;
  job.setContext('inputs', 'unmerged');
  let faults = 0;
  async function* records(): AsyncGenerator<Item> {
    for await (const input of openInputs(job, request)) {
      const document = { name: input.name, items: readDocument(input, request) };
      const all = await (check ? checkDocument : listContents)(document);
      const found = all.filter(({ table, name }) => !names.length || names.includes(String(table ?? name)));
      if (check) faults += found.length;
      if (keepsFields) yield* found.map((record) => rowsFromRecords([record]));
      else if (found.length > 0) yield rowsFromRecords(found);
    }
  }
  await job.write(applySelection(records(), { ...request, tables: [] }, { format: 'ndjson' }), output);
  if (faults > 0) note(`found ${faults} ${faults === 1 ? 'kind' : 'kinds'} of problem`);
  return faults > 0 ? 1 : 0;
}

async function* query(job: Job, request: Request, sql: string, merges: boolean): AsyncGenerator<Item> {
  const { queryInput, queryItems } = await import('../../lib/formats/sqlite/query.js');
  if (request.paths.length > 1)
    return yield* queryItems(join(openInputs(job, request), request, merges), sql);
  for await (const input of openInputs(job, request, true))
    yield* queryInput(input, sql, () => join([input], request, merges));
}

/** `target` is the job whose output is written, if that is another one. */
async function convert(job: Job, request: Request, target = job): Promise<void> {
  const { sql, paths, ilwdcharCompat: oldStyle } = request;
  const output = outputOf(request);
  const format = target.outputFormat(output);
  job.setContext('output', format);
  const asksMetadata = queriedTables(request).length > 0;
  const isQuery = sql !== undefined || asksMetadata;
  // ligolw_print takes its files one by one, with their own IDs; options that rely on IDs need them merged.
  const isPrint = format === 'txt' && !isQuery && !addsEntries(request) && !request.removeInput;
  const merges = (paths.length > 1 && !isPrint) || request.deduplicate;
  job.setContext('inputs', merges ? 'merged' : 'unmerged');
  // These writers, and the steps that select rows, copy whatever they keep.
  const areUsedAtOnce = ['xml', 'csv', 'tsv'].includes(format) && !isQuery && !addsEntries(request);
  let items =
    sql === undefined
      ? join(openInputs(job, request), request, merges, { areUsedAtOnce })
      : query(job, request, sql, merges);
  if (asksMetadata)
    items = (await import('../../lib/pipeline/tables/metadata.js')).answerQuery(items, request);
  await target.write(applySelection(items, request, { format, oldStyle }), output);
}

async function rewriteEach(job: Job, request: Request): Promise<void> {
  const { paths } = request;
  if (paths.length === 0 || paths.includes('-'))
    throw new UsageError('--in-place needs files and cannot rewrite stdin; name the input files');
  for await (const input of job.withOperands(paths).inputs()) {
    const format = formatForRewriting(input);
    const target = job.withOutput(input.name, job.shared.to ?? format);
    await convert(job, { ...request, paths: [input.name] }, target);
  }
}

async function store(job: Job, request: Request, database: string): Promise<void> {
  const { extract, sql, ilwdcharCompat } = request;
  const output = outputOf(request);
  const format = sql === undefined && request.hdf5Path === undefined ? '' : job.outputFormat(output);
  const extractFormat = chooseOutputFormat({ output: extract }, [], 'xml');
  // With no input named, stdin is read only if there is nothing else to do.
  const fills = request.paths.length > 0 || addsEntries(request) || (extract ?? sql) === undefined;
  if (fills) {
    const { updateDatabase } = await import('../../lib/formats/sqlite/write.js');
    const supply = (earlier: IdState): Items => {
      const destination = { format: 'sqlite', oldStyle: earlier.ilwdChar || ilwdcharCompat, earlier };
      return applySelection(join(openInputs(job, request), request, true, { earlier }), request, destination);
    };
    // Other jobs wait while this one adds, so it must not itself wait for a slow command, or for one of them.
    await drainPipes(request.paths.length > 0 ? request.paths : ['-']);
    await updateDatabase(database, supply, request);
  } else {
    job.setContext('input', 'no');
    job.setContext('inputs', 'no');
  }
  // The options that select act on the rows that go in or, if none do, on those that come out.
  async function* stored(read: (input: Input) => Items, format: string): AsyncGenerator<Item> {
    for await (const input of job.sideInputs([database], { from: 'sqlite' }))
      yield* fills ? read(input) : applySelection(read(input), request, { format, oldStyle: ilwdcharCompat });
  }
  if (extract !== undefined) {
    const writer = await formatNamed(extractFormat)!.writer!();
    await writeTarget(extract, await writer(stored(readItems, extractFormat)));
  }
  if (sql === undefined) return;
  const { queryDatabase } = await import('../../lib/formats/sqlite/query.js');
  const rows = stored((input) => queryDatabase(input, sql), format);
  await job.write(rows, output);
}

function checkValues(options: Options): void {
  const { start, end, database, recordProcess, tables: names } = options;
  if (start !== undefined && end !== undefined && start >= end)
    throw new UsageError('--start must be before --end');
  if (database === '-') throw new UsageError('--database needs a file; for stdout, use --to sqlite');
  if (recordProcess && hasPartNames(options) && !names.some((name) => name.startsWith('process')))
    throw new UsageError(
      '-t leaves out the row that --record-process adds; drop other tables with --delete-table instead',
    );
}

function useTmpSpace(given: string): void {
  const folder = given === CONDOR_SCRATCH ? process.env[CONDOR_SCRATCH] : given;
  if (!folder) throw new UsageError(`$${CONDOR_SCRATCH} is not set; give --tmp-space a folder`);
  if (!isFolder(folder)) throw new Failure('no such folder; check --tmp-space', folder);
  workInScratch(folder);
}

export async function run(job: Job, options: Options): Promise<number> {
  const { triggerDir, sql, database, extract, tmpSpace } = options;
  checkValues(options);
  if (tmpSpace !== undefined) useTmpSpace(tmpSpace);
  const sieve = { ...options, exact: options.exactMatch };
  const request: Request = {
    ...options,
    sieve,
    paths: await inputPaths(job, options, sieve),
    // Every kind of trigger file can give this table.
    tables: triggerDir !== undefined && !hasPartNames(options) && !sql ? ['sngl_burst'] : options.tables,
    veto: await readFlagFiles(job, options.veto),
    within: await readFlagFiles(job, options.within),
    sort: options.sort.flat(),
  };
  if (options.list || options.check) return inspect(job, request);
  if (database !== undefined) await store(job, request, database);
  else await (options.inPlace ? rewriteEach : convert)(job, request);
  const outputs = [job.shared.output ?? '/dev/stdout', database, extract];
  if (options.removeInput) removeInputs(request.paths, [...outputs, ...options.removeInputExcept]);
  return 0;
}

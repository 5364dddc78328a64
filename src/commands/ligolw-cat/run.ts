import { closeSync, openSync, readSync } from 'node:fs';
import type { Job, Output } from '../../lib/cli/job.js';
import { Failure, UsageError } from '../../lib/errors.js';
import type { Input, Item, Items } from '../../lib/formats/stream.js';
import { compressionOfContent, compressionOfPath } from '../../lib/io/compression.js';
import { note, warn } from '../../lib/log.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import {
  extractDatabase,
  fillDatabase,
  hdf5Writers,
  prepareDatabaseOptions,
  queryFile,
  queryInputs,
} from './database.js';
import { documentsOf, inputPaths, joined, openInputs, removeInputs } from './inputs.js';
import { type Options, addsEntries, checkOptions, namesParts } from './options.js';
import { selected } from './select.js';

function outputOf(options: Options): Output {
  const print = async (items: Items): Promise<AsyncIterable<Buffer>> =>
    (await import('../../lib/formats/ligolw/print.js')).printItems(items, options.delimiter ?? ',');
  return {
    writers: { txt: print, ...hdf5Writers(options) },
    defaultFormat: options.delimiter === undefined ? undefined : 'txt',
  };
}

/** The options that turn a bookkeeping table into an answer. */
async function* answered(items: Items, options: Options): AsyncGenerator<Item> {
  const { timeSlides, searchSegments, find } = options;
  if (!timeSlides && !searchSegments && find.length === 0) return yield* items;
  const books = await import('./books.js');
  yield* timeSlides
    ? books.timeSlides(items)
    : searchSegments
      ? books.searchSegments(items, searchSegments)
      : books.foundIds(items, options);
}

async function inspect(job: Job, options: Options, paths: readonly string[]): Promise<number> {
  const { checkDocument, listContents } = await import('./inspect.js');
  const output = outputOf(options);
  let faults = 0;
  async function* records(): AsyncGenerator<Item> {
    for await (const document of documentsOf(openInputs(job, options, paths), options)) {
      const all = await (options.check ? checkDocument : listContents)(document);
      const found = all.filter(
        ({ table, name }) => options.tables.length === 0 || options.tables.includes(String(table ?? name)),
      );
      if (options.check) faults += found.length;
      // In a stream each record keeps its own fields; text columns need the same ones in all.
      const batches =
        job.outputFormat(output) === 'ndjson' && !options.where.length && !options.columns.length
          ? found.map((record) => [record])
          : [found];
      for (const batch of batches) if (batch.length > 0) yield rowsFromRecords(batch);
    }
  }
  await job.write(
    selected(job, records(), { ...options, tables: [] }, { format: 'ndjson', paths, oldStyle: false }),
    output,
  );
  if (faults > 0) note(`found ${faults} ${faults === 1 ? 'kind' : 'kinds'} of fault`);
  return faults > 0 ? 1 : 0;
}

async function convert(job: Job, options: Options, paths: readonly string[]): Promise<void> {
  const output = outputOf(options);
  const format = job.outputFormat(output);
  if (options.delimiter !== undefined && format !== 'txt')
    throw new UsageError(
      `--delimiter is for --to txt, not ${format}; to read text with another one, use --input-delimiter`,
    );
  const { sql } = options;
  const isAnswer =
    sql !== undefined ||
    options.timeSlides ||
    options.searchSegments !== undefined ||
    options.find.length > 0;
  if (isAnswer && namesParts(options))
    throw new UsageError(
      '-t, -a and --param choose from a document, and this call makes rows of its own; leave them out',
    );
  // ligolw_print takes its files one by one, with their own IDs; whatever goes by ID needs them merged.
  const isPrint = format === 'txt' && !isAnswer && !addsEntries(options) && !options.removeInput;
  const merges = (paths.length > 1 && !isPrint) || options.deduplicate;
  const merged = (inputs: AsyncIterable<Input>): Items => joined(inputs, options, { merges });
  const inputs = openInputs(job, options, paths);
  const items =
    sql === undefined ? answered(merged(inputs), options) : queryInputs(sql, inputs, merged, paths.length);
  await job.write(selected(job, items, options, { format, paths, oldStyle: options.ilwdcharCompat }), output);
}

/** An input is expanded by its content, but output is compressed by its name. */
function warnIfCompressionIsLost(path: string): void {
  const head = Buffer.alloc(16);
  const fd = openSync(path, 'r');
  readSync(fd, head);
  closeSync(fd);
  const held = compressionOfContent(head);
  if (held && !compressionOfPath(path))
    warn(
      `holds ${held.name} data, but is written back uncompressed; a name that ends in ${held.suffix} prevents that`,
      path,
    );
}

async function rewriteEach(job: Job, options: Options, paths: readonly string[]): Promise<void> {
  if (paths.length === 0 || paths.includes('-')) throw new UsageError('--in-place needs files; name them');
  for await (const { name: path, format, head } of job.withOperands(paths).inputs()) {
    // Text columns would lose their comments and their spelling.
    if (!['xml', 'ndjson', 'json'].includes(format))
      throw new Failure('--in-place rewrites only XML, NDJSON and JSON; use -o', path);
    const to = job.shared.to ?? (/^\s*\[/.test(head.toString()) ? 'json' : format);
    warnIfCompressionIsLost(path);
    await convert(job.withOperands([path]).withOutput(path, to), options, [path]);
  }
}

async function store(job: Job, options: Options, paths: readonly string[]): Promise<void> {
  const output = outputOf(options);
  const { extract, sql, ilwdcharCompat } = options;
  // With no input named, stdin is read only if there is nothing else to do.
  const fills = paths.length > 0 || addsEntries(options) || (extract === undefined && sql === undefined);
  if (fills) {
    await fillDatabase(options, (earlier) => {
      const items = joined(openInputs(job, options, paths), options, { merges: true, earlier });
      const oldStyle = earlier.ilwdChar || ilwdcharCompat;
      return selected(job, items, options, { format: 'sqlite', paths, oldStyle, earlier });
    });
  } else if (options.replace) {
    throw new UsageError('--replace with no input would empty the database; name the inputs, or - for stdin');
  }
  // The options that select act on the rows that go in or, if none do, on those that come out.
  const refined = (items: Items, format: string): Items =>
    fills ? items : selected(job, items, options, { format, paths, oldStyle: ilwdcharCompat });
  if (extract !== undefined) await extractDatabase(options.database!, extract, refined);
  if (sql !== undefined)
    await job.write(refined(await queryFile(options.database!, sql), job.outputFormat(output)), output);
}

export async function run(job: Job, given: Options): Promise<number> {
  checkOptions(given, job.shared.output);
  prepareDatabaseOptions(job, given);
  // Every kind of trigger file can give this table.
  const options =
    given.triggerDir !== undefined && !namesParts(given) && !given.sql
      ? { ...given, tables: ['sngl_burst'] }
      : given;
  const paths = await inputPaths(job.operands, options);
  if (options.list || options.check) return inspect(job, options, paths);
  await (options.inPlace ? rewriteEach : options.database === undefined ? convert : store)(
    job,
    options,
    paths,
  );
  if (options.removeInput) {
    const outputs = [job.shared.output ?? '/dev/stdout', options.database, options.extract];
    removeInputs(paths, [...outputs, ...options.removeInputExcept]);
  }
  return 0;
}

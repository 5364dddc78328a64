import type { Job } from '../../lib/cli/job.js';
import { startProgress } from '../../lib/cli/progress.js';
import { isGiven } from '../../lib/cli/refuse.js';
import { UsageError, locate } from '../../lib/errors.js';
import { readItems } from '../../lib/formats/registry.js';
import { onlyRows } from '../../lib/formats/stream.js';
import { yieldToEventLoop } from '../../lib/io/scratch.js';
import type { Fields } from '../../lib/tables/cell.js';
import { constantColumns } from '../../lib/tables/constant-columns.js';
import { requireColumn } from '../../lib/tables/fields.js';
import {
  type Column,
  type Rows,
  rowsFromColumns,
  rowsFromRecords,
  sliceRows,
  withColumn,
} from '../../lib/tables/rows.js';
import type { Options } from './options.js';
import { holdsPoints, pointsOfRows, rowsOfPoints } from './positions.js';
import { type Subject, fieldsBeside, nameBeside, refuseFor } from './subject.js';

const ROWS_AT_A_TIME = 1 << 14;

/** The labels that are not columns of the input. */
const OWN_LABELS = ['file', 'label', 'parameter'];

const namesOf = (columns: readonly Column[]): string[] => columns.map(({ name }) => name);

/** Calls `use` for each distribution of each input; its failures are laid at that input. */
async function collect<Result>(
  job: Job,
  options: Options,
  use: (subject: Subject) => Result,
): Promise<Result[]> {
  const results: Result[] = [];
  const progress = startProgress('reading', job.operands.length > 1 ? job.operands.length : 0, 'files');
  for await (const input of job.inputs({
    tables: options.table === undefined ? undefined : [options.table],
  })) {
    const file: Fields = job.operands.length > 1 ? { file: input.name } : {};
    try {
      const subjects =
        input.format === 'fits'
          ? [await (await import('./sky-map.js')).skyMapSubject(input, options)]
          : (await import('./tables.js')).tableSubjects(input, options);
      for await (const subject of subjects) {
        results.push(use({ ...subject, labels: { ...file, ...subject.labels } }));
        await yieldToEventLoop();
      }
    } catch (error) {
      throw locate(error, input.name);
    }
    progress.advance();
  }
  progress.stop();
  return results;
}

function* inBatches(subject: Subject, columns: Column[]): Generator<Rows> {
  const own = OWN_LABELS.filter((name) => name in subject.labels);
  const whole = rowsFromColumns(columns.map((column) => ({ ...column, name: nameBeside(own, column.name) })));
  const labels = fieldsBeside(namesOf(whole.columns), subject.labels);
  for (let start = 0; start < whole.length; start += ROWS_AT_A_TIME) {
    const rows = sliceRows(whole, start, start + ROWS_AT_A_TIME);
    yield { ...rows, columns: [...constantColumns(labels, rows.length), ...rows.columns] };
  }
}

/** A result replaces a column of the same name, unless that is a coordinate of the point. */
function searched(subject: Subject, rows: Rows, options: Options): Rows {
  const found = subject.search(pointsOfRows(subject, rows, options));
  const added = [...constantColumns(fieldsBeside(namesOf(found), subject.labels), rows.length), ...found];
  const taken = namesOf(added).filter((name) => subject.coordinates.names.includes(name));
  const columns = rows.columns.map((column) => ({ ...column, name: nameBeside(taken, column.name) }));
  return added.reduce(withColumn, { ...rows, columns });
}

async function* searchCatalogue(job: Job, path: string, options: Options): AsyncGenerator<Rows> {
  const subjects = await collect(job, options, (subject) => subject);
  for await (const input of job.sideInputs([path], { needsColumnNames: true })) {
    let passedOver: Rows | undefined;
    let isSearched = false;
    for await (const rows of onlyRows(readItems(input))) {
      // Of a document, the tables that have positions are the catalogue.
      if (rows.table !== undefined && !holdsPoints(subjects[0], rows)) {
        if (!passedOver || rows.columns.length > passedOver.columns.length) passedOver = rows;
        continue;
      }
      isSearched = true;
      // Without its table's name, a row with new columns is not taken for one of the standard table.
      for (const subject of rows.length > 0 ? subjects : [])
        yield searched(subject, { ...rows, table: undefined }, options);
    }
    if (passedOver && !isSearched) requireColumn(passedOver, subjects[0].coordinates.names[0]);
  }
}

function checkUsage(job: Job, options: Options): void {
  const { catalogue, at, emit } = options;
  const sizes = ['levels', 'percents', 'areas', 'heights', 'rule', 'interval'] as const;
  if (catalogue !== undefined) refuseFor(options, 'a search of --catalogue', 'at');
  if (catalogue !== undefined || at.length > 0) {
    if (emit !== 'regions')
      throw new UsageError(`--emit ${emit} does not apply to a search for points; leave it out`);
    refuseFor(options, 'a search for points', ...sizes, 'moments');
  }
  if (emit === 'info' || emit === 'pdf') refuseFor(options, `--emit ${emit}`, ...sizes, 'modes');
  if (emit === 'cells') refuseFor(options, '--emit cells', 'volume', 'modes');
  if (options.moments.length === 0) refuseFor(options, 'anything but --moment', 'about');
  if (!isGiven(options.density ?? options.weight))
    refuseFor(options, 'anything but --density or --weight', 'log');
  if (catalogue === '-' && (job.operands.length === 0 || job.operands.includes('-')))
    throw new UsageError('the catalogue and the input cannot both be stdin; name one of them');
}

export async function run(job: Job, options: Options): Promise<void> {
  checkUsage(job, options);
  job.outputFormat();
  const { catalogue, at, emit } = options;
  if (catalogue !== undefined) return job.write(searchCatalogue(job, catalogue, options));
  if (at.length > 0)
    return job.write(
      await collect(job, options, (subject) => searched(subject, rowsOfPoints(subject, at), options)),
    );
  if (emit === 'cells' || emit === 'pdf') {
    const tables = await collect(job, options, (subject) => inBatches(subject, subject.table()));
    return job.write(
      (function* () {
        for (const batches of tables) yield* batches;
      })(),
    );
  }
  // Only a lone distribution is drawn, so the samples of the others need not be kept.
  let first: Subject | undefined;
  const records = await collect(job, options, (subject) => {
    if (subject.illustrate) first ??= subject;
    return (emit === 'info' ? [subject.info()] : subject.regions()).map((record) => ({
      ...fieldsBeside(Object.keys(record), subject.labels),
      ...record,
    }));
  });
  const isDrawn = emit === 'regions' && records.length === 1;
  await job.write([rowsFromRecords(records.flat())], {
    illustrate: () => (isDrawn ? first?.illustrate?.(records[0][0]) : undefined),
  });
}

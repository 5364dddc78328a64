import type { Job } from '../../lib/cli/job.js';
import { startProgress } from '../../lib/cli/progress.js';
import { UsageError, locate } from '../../lib/errors.js';
import { kindOf, readAs } from '../../lib/formats/registry.js';
import type { Input } from '../../lib/formats/stream.js';
import { yieldToEventLoop } from '../../lib/io/scratch.js';
import { labelledRows } from '../../lib/pipeline/credible/cell-rows.js';
import { findAxis, rowsOfPoints, searchRows } from '../../lib/pipeline/credible/points.js';
import { type Posterior, nonClashingFields } from '../../lib/pipeline/credible/posterior.js';
import type { Fields } from '../../lib/tables/cell.js';
import { type Rows, rowsFromRecords } from '../../lib/tables/rows.js';
import { tablesWith } from '../../lib/tables/tables-with.js';
import type { Options } from './options.js';

/** Calls `use` for each posterior of each input; a failure names that input. */
async function collect<Result>(
  job: Job,
  options: Options,
  use: (posterior: Posterior) => Result,
): Promise<Result[]> {
  const { table, levels, percents, volume, at, burnIn, weight } = options;
  const request = {
    ...options,
    levels: [...levels, ...percents.map((percent) => Number((percent / 100).toPrecision(15)))],
  };
  async function* posteriorsIn(input: Input): AsyncGenerator<Posterior> {
    if ((await kindOf(input)) === 'sky map') {
      job.setContext('input', 'sky map');
      const { skyMapPosterior } = await import('../../lib/pipeline/credible/sky-map.js');
      yield await skyMapPosterior(input, request, volume || at.some((point) => point.length === 3));
    } else {
      const { tablePosteriors } = await import('../../lib/pipeline/credible/tables.js');
      const batches = readAs('samples', input, { table, burnIn, hasOwnWeights: weight !== undefined });
      yield* tablePosteriors(batches, request, input.name, (kind) => job.setContext('table', kind));
    }
  }
  const results: Result[] = [];
  const progress = startProgress('reading', job.operands.length > 1 ? job.operands.length : 0, 'files');
  for await (const input of job.inputs({ tables: table === undefined ? undefined : [table] })) {
    const file: Fields = job.operands.length > 1 ? { file: input.name } : {};
    try {
      for await (const posterior of posteriorsIn(input)) {
        job.setContext('input', posterior.kind);
        results.push(use({ ...posterior, labels: { ...file, ...posterior.labels } }));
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

/** The cells or the density of each posterior. */
async function* tableRows(job: Job, options: Options): AsyncGenerator<Rows> {
  const tables = await collect(job, options, ({ labels, table }) => ({ labels, columns: table() }));
  for (const { labels, columns } of tables) yield* labelledRows(labels, columns);
}

async function* searchCatalogue(job: Job, path: string, options: Options): AsyncGenerator<Rows> {
  const posteriors = await collect(job, options, (posterior) => posterior);
  const [{ coordinates }] = posteriors;
  for await (const input of job.sideInputs([path], { needsColumnNames: true })) {
    const batches = readAs('samples', input);
    for await (const rows of tablesWith(batches, coordinates.names[0], (rows) =>
      Boolean(findAxis(coordinates, rows, 0)),
    ))
      // Without its table's name, a row with new columns is not taken for one of the standard table.
      for (const posterior of posteriors)
        yield searchRows(posterior, { ...rows, table: undefined }, options.degrees);
  }
}

export async function run(job: Job, options: Options): Promise<void> {
  const { catalogue, at, emit, degrees } = options;
  if (catalogue === '-' && (job.operands.length === 0 || job.operands.includes('-')))
    throw new UsageError('the catalogue and the input cannot both be stdin; give one of them as a file');
  job.setContext('level', options.heights.length > 0 ? 'no' : 'the default');
  job.outputFormat();
  if (catalogue !== undefined) return job.write(searchCatalogue(job, catalogue, options));
  if (at.length > 0)
    return job.write(
      await collect(job, options, (each) => searchRows(each, rowsOfPoints(each, at), degrees)),
    );
  if (emit === 'cells' || emit === 'pdf') return job.write(tableRows(job, options));
  // Only a lone distribution is drawn, so the samples of the others need not be kept.
  let first: Posterior | undefined;
  const records = await collect(job, options, (posterior) => {
    if (posterior.illustrate) first ??= posterior;
    return (emit === 'info' ? [posterior.info()] : posterior.regions()).map((record) => ({
      ...nonClashingFields(Object.keys(record), posterior.labels),
      ...record,
    }));
  });
  const isDrawn = emit === 'regions' && records.length === 1;
  await job.write([rowsFromRecords(records.flat())], {
    illustrate: () => (isDrawn ? first?.illustrate?.(records[0][0]) : undefined),
  });
}

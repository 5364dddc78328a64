/** The inputs and outputs that gw-population and gw-rate share: tables, draws, selections and bands. */
import { Failure, UsageError } from '../errors.js';
import { drawRows, figaroFile, labelWithFileName } from '../formats/draws.js';
import { writeNestedRecords } from '../formats/ndjson/nested.js';
import { readAll } from '../formats/registry.js';
import { noSuchLabel } from '../formats/samples/label.js';
import { readSampleRows } from '../formats/samples/read.js';
import type { Input } from '../formats/stream.js';
import { yieldToEventLoop } from '../io/scratch.js';
import { type BandRequest, bandsOfDensity, skyAxisIndices } from '../population/band-rows.js';
import type { Draws } from '../population/mixture.js';
import { marginalOf, valuesPerAxis, withParameterNames, requireDistinct } from '../population/parameters.js';
import { tableFunction, weightFunction } from '../population/selection-rows.js';
import type { SelectionModel } from '../population/selection.js';
import { type Space, pointColumns } from '../population/space.js';
import { isInDegrees, skyAxisOf } from '../sky/coordinates.js';
import { type Rows, rowsFromColumns } from '../tables/rows.js';
import { optionAngle } from './angle-options.js';
import type { Job } from './job.js';
import type { DrawsOptions, GridOptions, SelectionOptions } from './population-options.js';
import { type Progress, startProgress } from './progress.js';

/** The rows of the sample files or tables named as operands. */
export function inputRows(job: Job, label?: string): AsyncGenerator<Rows> {
  return placedRows(job.inputs(), label);
}

/** The rows of a side file, which must not be empty. */
export async function* sideRows(job: Job, path: string): AsyncGenerator<Rows> {
  let isEmpty = true;
  for await (const rows of placedRows(job.sideInputs([path], { needsColumnNames: true }))) {
    isEmpty = false;
    yield rows;
  }
  if (isEmpty) throw new Failure('has no rows; regenerate it', path);
}

async function* placedRows(inputs: AsyncIterable<Input>, label?: string): AsyncGenerator<Rows> {
  for await (const input of inputs)
    for await (const rows of readSampleRows(input, input.options.table ?? label))
      if (rows.length > 0) yield { ...rows, place: rows.place ?? (() => input.name) };
}

export async function readInputDensities(job: Job, { names, label }: DrawsOptions): Promise<Draws[]> {
  const densities: Draws[] = [];
  const seen: (string | undefined)[] = [];
  for await (const input of job.inputs()) {
    for (const draws of await readAll('draws', input)) {
      const full = labelWithFileName(job.operands, input.name, draws.label);
      seen.push(full);
      if (label === undefined || label === full || label === draws.label)
        densities.push({ ...withParameterNames(draws, names), label: full });
    }
  }
  if (densities.length === 0) throw noSuchLabel(label!, seen);
  return densities;
}

export async function readSingleDensity(job: Job, options: DrawsOptions): Promise<Draws> {
  const densities = await readInputDensities(job, options);
  if (densities.length === 1) return densities[0];
  throw new Failure(
    `there are ${densities.length} densities, the first ${densities[0].label}; choose one with --label`,
  );
}

/** Refuses a format that cannot hold draws, before the work; the function that it returns writes them. */
export function drawsWriter(job: Job): (densities: readonly Draws[]) => Promise<void> {
  const format = job.outputFormat({ writers: { figaro: () => [], pkl: () => [] } });
  if (format === 'pkl')
    throw new UsageError('cannot write pickle files; write a .json file, which FIGARO also loads');
  if (format === 'json' || format === 'figaro') return (densities) => job.print(figaroFile(densities));
  if (format === 'ndjson')
    return (densities) => job.write(drawRows(densities), { writers: { ndjson: writeNestedRecords } });
  throw new UsageError(`cannot write draws as ${format}; --to takes ndjson, or json for FIGARO's file`);
}

export async function loadSelectionFunction(
  job: Job,
  options: SelectionOptions,
  space: Space,
): Promise<SelectionModel | undefined> {
  const { selection, selectionTable: table, injections } = options;
  if (injections !== undefined) {
    const { foundInjections } = await import('../population/found-injections.js');
    const choices = {
      ...options,
      cosmology: options.cosmology!,
      total: options.totalInjections,
      density: options.injectionDensity,
    };
    return foundInjections(sideRows(job, injections), injections, space, choices);
  }
  if (table !== undefined) return tableFunction(sideRows(job, table), table, space);
  return selection === undefined ? undefined : weightFunction('--selection', selection, space.names);
}

export async function* bandRows(
  job: Job,
  densities: readonly Draws[],
  options: GridOptions & BandRequest,
): AsyncGenerator<Rows> {
  const { at, atFile, columns } = options;
  requireDistinct(columns);
  let given: Rows[] | undefined;
  if (atFile !== undefined) for await (const rows of sideRows(job, atFile)) (given ??= []).push(rows);
  for (const whole of densities) {
    const draws = marginalOf(whole, columns);
    const { names } = draws.space;
    job.setContext('parameters', skyAxisIndices(names) ? 'sky' : 'non-sky');
    if (at.length > 0) {
      // In one dimension, --at 1,2,3 is three points.
      const values =
        names.length === 1 ? at.flat() : at.flatMap((point) => valuesPerAxis('--at', point, names)!);
      const points = Float64Array.from(values, (value, index) => {
        const name = names[index % names.length];
        return optionAngle(
          value,
          (['ra', 'dec'] as const)[skyAxisOf(name)],
          options.degrees || isInDegrees(name),
        );
      });
      given = [rowsFromColumns(pointColumns(names, points))];
    }
    let progress: Progress | undefined;
    const start = (total: number): void => void (progress = startProgress('density', total, 'points'));
    for (const rows of bandsOfDensity(draws, given, options, start)) {
      yield rows;
      progress?.advance(rows.length);
      await yieldToEventLoop();
    }
    progress?.stop();
  }
}

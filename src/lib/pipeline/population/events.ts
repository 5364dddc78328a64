/** The inputs of a fit: each event's samples with their weights, or its draws. */
import { Failure, locate } from '../../errors.js';
import { labelWithFileName } from '../../formats/draws.js';
import { kindOf, readAll } from '../../formats/registry.js';
import { readSampleRows } from '../../formats/samples/read.js';
import type { Input } from '../../formats/stream.js';
import { fromLogarithms } from '../../inference/weights.js';
import { warn } from '../../log.js';
import { joinNumbers } from '../../numeric/arrays.js';
import { type Cosmology, exposureGpc3 } from '../../population/cosmology.js';
import { rowsToPoints, redshiftAxis, requireDistinct } from '../../population/parameters.js';
import type { PopulationEvents } from '../../population/fit-inputs.js';
import type { PointSet, AxisRange } from '../../population/space.js';
import { findQuantity, isNameOf } from '../../quantities/names.js';
import { numbersFrom } from '../../quantities/selector.js';
import {
  type WeightReader,
  type Weights,
  isWeightName,
  lnWeights,
  weightReader,
} from '../../quantities/weights.js';
import { cellToNumber, cellToText } from '../../tables/cell.js';
import { POSITIVE } from '../../tables/constraints.js';
import { findColumn, normalizeName, requireColumn } from '../../tables/fields.js';
import { groupBy } from '../../tables/group-by.js';
import { type Column, type Rows, cellAt, cellsOf, takeRows } from '../../tables/rows.js';
import { kindOfColumn } from '../../tables/whole-columns.js';

export interface EventChoices {
  /** The parameters; empty for all. */
  columns: readonly string[];
  bounds: readonly AxisRange[];
  hierarchical?: boolean;
  label?: string;
  /** The column that tells events apart. */
  by?: string;
  /** A column or an expression to divide out. */
  samplePrior?: string;
  includeDvdz?: boolean;
  redshiftName?: string;
  cosmology: Cosmology;
}

function eventColumn(rows: Rows, { by }: EventChoices): Column | undefined {
  return by === undefined ? findQuantity(rows, 'event') : requireColumn(rows, by);
}

function allParameters(rows: Rows, options: EventChoices): string[] {
  const others = [options.samplePrior, eventColumn(rows, options)?.name];
  const names = rows.columns
    .filter((column) => cellToNumber(cellAt(column, 0)) !== undefined || kindOfColumn(column) === 'number')
    .filter(({ name }) => !isWeightName(name))
    .map(({ name }) => name)
    .filter(
      (name) => !others.some((other) => other !== undefined && normalizeName(other) === normalizeName(name)),
    );
  if (names.length > 0 && names.length <= Math.max(3, options.bounds.length)) return names;
  if (names.length === 0) throw new Failure('no column contains numbers; the input must be samples');
  throw new Failure(
    `has ${names.length} columns of numbers; choose among ${names.slice(0, 8).join(', ')}${names.length > 8 ? ', ...' : ''} with -c`,
  );
}

/** The samples' own weights times the importance weights from their prior to a flat one, or one uniform in volume. */
async function lnWeightsOf(
  rows: Rows,
  own: Weights | undefined,
  names: readonly string[],
  options: EventChoices,
): Promise<Float64Array> {
  const lnOwn = own ? lnWeights(own) : new Float64Array(rows.length);
  if (options.samplePrior === undefined) return lnOwn;
  const priors = (await numbersFrom(options.samplePrior, POSITIVE))(rows);
  const z = options.includeDvdz && rowsToPoints(rows, [names[redshiftAxis(names, options.redshiftName)]]);
  return lnOwn.map(
    (lnWeight, row) => lnWeight + Math.log((z ? exposureGpc3(options.cosmology, z[row]) : 1) / priors[row]),
  );
}

function splitByEvent(rows: Rows, column: Column | undefined): [string | undefined, Rows][] {
  if (!column) return [[rows.table, rows]];
  const labels = cellsOf(column).map(cellToText);
  if (labels.includes(''))
    throw new Failure(
      `${column.name} is empty; name the event or drop the row`,
      rows.place?.(labels.indexOf('')),
    );
  return [...groupBy(labels.keys(), (row) => labels[row])].map(([label, own]) => [
    label,
    takeRows(rows, own),
  ]);
}

/** The points of a grid would be fitted as if they were samples of a flat density. */
function checkNotGrid(rows: Rows, options: EventChoices): void {
  const density = rows.columns.find(({ name }) => isNameOf(name, 'density', 'log_density'));
  if (density && ![options.samplePrior, ...options.columns].some((text) => text?.includes(density.name)))
    throw new Failure(
      `has a column ${density.name}, so it looks like a density, not samples; give samples, or drop that column`,
    );
}

async function readSampled(
  files: readonly string[],
  input: Input,
  options: EventChoices,
  events: PopulationEvents,
): Promise<void> {
  const parts = new Map<
    string | undefined,
    { points: PointSet[]; lnWeights: Float64Array[]; weigh: WeightReader }
  >();
  const analyses = new Set<string | undefined>();
  for await (const batch of readSampleRows(input, options.label)) {
    if (batch.length === 0) continue;
    // In PESummary's files the labels are analyses of one event.
    const { tablesAre } = batch.facts ?? {};
    if (tablesAre === 'analyses' || (files.length > 1 && tablesAre !== 'events')) analyses.add(batch.table);
    checkNotGrid(batch, options);
    if (options.hierarchical && options.samplePrior === undefined && findColumn(batch, 'prior'))
      warn('the column prior is not divided out; if it should be, give --sample-prior prior');
    if (events.names.length === 0) events.names = allParameters(batch, options);
    for (const [label, rows] of splitByEvent(batch, eventColumn(batch, options))) {
      const part = parts.get(label) ?? { points: [], lnWeights: [], weigh: await weightReader() };
      parts.set(label, part);
      part.points.push(rowsToPoints(rows, events.names));
      part.lnWeights.push(await lnWeightsOf(rows, part.weigh(rows), events.names, options));
    }
  }
  if (parts.size === 0) throw new Failure('has no samples; check or regenerate the file');
  if (options.hierarchical && analyses.size > 1)
    throw new Failure(
      `has the analyses ${[...analyses].slice(0, 4).join(', ')}, which would each count as an event; choose one with --label`,
    );
  for (const [label, part] of parts) {
    const where = parts.size > 1 ? `${input.name}: ${label}` : input.name;
    const weights = fromLogarithms(joinNumbers(part.lnWeights)).values;
    if (!weights.includes(1)) throw new Failure('every sample has zero weight; check the weights', where);
    events.sampled.push({
      label: labelWithFileName(files, input.name, parts.size > 1 ? label : undefined),
      where,
      points: joinNumbers(part.points),
      weights: weights.some((weight) => weight < 1) ? weights : undefined,
    });
  }
}

export async function readEvents(
  inputs: AsyncIterable<Input>,
  files: readonly string[],
  options: EventChoices,
): Promise<PopulationEvents> {
  requireDistinct(options.columns);
  requireDistinct(files);
  const events: PopulationEvents = { names: options.columns, sampled: [], drawn: [] };
  for await (const input of inputs) {
    try {
      if ((await kindOf(input)) !== 'draws') await readSampled(files, input, options, events);
      else if (!options.hierarchical)
        throw new Failure('contains draws, not samples; to fit a population to them, give --hierarchical');
      else
        for (const draws of await readAll('draws', input))
          events.drawn.push({ ...draws, label: labelWithFileName(files, input.name, draws.label) });
    } catch (error) {
      throw locate(error, input.name);
    }
  }
  if (events.sampled.length > 0 && events.drawn.length > 0)
    throw new Failure('some inputs are samples and some draws; fit the samples first, with the same bounds');
  return events;
}

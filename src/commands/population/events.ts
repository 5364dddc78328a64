/** The inputs of a fit: each event's samples with their weights, or its draws. */
import type { Job } from '../../lib/cli/job.js';
import { Failure, locate } from '../../lib/errors.js';
import { holdsDraws, readDraws } from '../../lib/formats/draws.js';
import { readSampleRows } from '../../lib/formats/samples/read.js';
import type { Input } from '../../lib/formats/stream.js';
import { DENSITY_NAMES, LOG_DENSITY_NAMES } from '../../lib/quantities/density-columns.js';
import { LOG_WEIGHT_NAMES, WEIGHT_NAMES, fromLogarithms } from '../../lib/inference/weights.js';
import { warn } from '../../lib/log.js';
import { joinNumbers } from '../../lib/numeric/arrays.js';
import { exposureGpc3 } from '../../lib/population/cosmology.js';
import type { Draws } from '../../lib/population/mixture.js';
import { type Points, interleave } from '../../lib/population/space.js';
import { cellToNumber, cellToText } from '../../lib/tables/cell.js';
import { FINITE, FROM_ZERO, LOGARITHM, POSITIVE, requireNumbers } from '../../lib/tables/constraints.js';
import { findColumn, looseName, requireColumn } from '../../lib/tables/fields.js';
import { type Column, type Rows, cellAt, takeRows } from '../../lib/tables/rows.js';
import { evaluateOn } from './columns.js';
import { labelAmong, redshiftAxis, requireDistinct } from './draws.js';
import type { PriorOptions } from './fit.js';

export interface SampledEvent {
  label?: string;
  /** The file, and the event if it has several. */
  where: string;
  points: Points;
  /** The largest is 1. */
  weights?: Float64Array;
}

export interface Events {
  names: readonly string[];
  sampled: SampledEvent[];
  drawn: Draws[];
}

function eventColumn(rows: Rows, { by }: PriorOptions): Column | undefined {
  return by === undefined ? findColumn(rows, 'event', 'label') : requireColumn(rows, by);
}

function allParameters(rows: Rows, options: PriorOptions): string[] {
  const others = [
    ...WEIGHT_NAMES,
    ...LOG_WEIGHT_NAMES,
    options.samplePrior,
    eventColumn(rows, options)?.name,
  ];
  const names = rows.columns
    .filter((column) => cellToNumber(cellAt(column, 0)) !== undefined)
    .map(({ name }) => name)
    .filter((name) => !others.some((other) => other !== undefined && looseName(other) === looseName(name)));
  if (names.length > 0 && names.length <= Math.max(3, options.bounds.length)) return names;
  if (names.length === 0) throw new Failure('no column holds numbers; give samples');
  throw new Failure(
    `has ${names.length} columns of numbers; choose among ${names.slice(0, 8).join(', ')}${names.length > 8 ? ', ...' : ''} with -c`,
  );
}

async function lnWeightsOf(
  rows: Rows,
  names: readonly string[],
  options: PriorOptions,
): Promise<Float64Array> {
  const [plain, logarithmic] = [WEIGHT_NAMES, LOG_WEIGHT_NAMES].map((known) => findColumn(rows, ...known));
  let own: Float64Array = new Float64Array(rows.length);
  if (logarithmic) own = requireNumbers(rows, LOGARITHM, logarithmic.name);
  else if (plain) own = requireNumbers(rows, FROM_ZERO, plain.name).map(Math.log);
  if (options.samplePrior === undefined) return own;
  const priors = await evaluateOn(rows, options.samplePrior, POSITIVE);
  const z =
    options.includeDvdz && requireNumbers(rows, FINITE, names[redshiftAxis(names, options.redshiftName)]);
  return own.map(
    (lnWeight, row) => lnWeight + Math.log((z ? exposureGpc3(options.cosmology, z[row]) : 1) / priors[row]),
  );
}

function splitByEvent(rows: Rows, column: Column | undefined): [string | undefined, Rows][] {
  if (!column) return [[rows.table, rows]];
  const groups = new Map<string, number[]>();
  for (let row = 0; row < rows.length; row++) {
    const label = cellToText(cellAt(column, row));
    if (label === '')
      throw new Failure(`${column.name} is empty; name the event or drop the row`, rows.place?.(row));
    if (!groups.get(label)?.push(row)) groups.set(label, [row]);
  }
  return [...groups].map(([label, indices]) => [label, takeRows(rows, indices)]);
}

/** The points of a grid would be fitted as if they were samples of a flat density. */
function refuseGrid(rows: Rows, options: PriorOptions): void {
  const density = findColumn(rows, ...DENSITY_NAMES, ...LOG_DENSITY_NAMES);
  if (density && ![options.samplePrior, ...options.columns].some((text) => text?.includes(density.name)))
    throw new Failure(
      `has a column ${density.name}, so it looks like a density, not samples; give samples, or drop that column`,
    );
}

async function readSampled(job: Job, input: Input, options: PriorOptions, events: Events): Promise<void> {
  const parts = new Map<
    string | undefined,
    { points: Points[]; lnWeights: Float64Array[]; weight?: string }
  >();
  const tables = new Set<string | undefined>();
  for await (const batch of readSampleRows(input, options.label)) {
    if (batch.length === 0) continue;
    tables.add(batch.table);
    refuseGrid(batch, options);
    if (options.hierarchical && options.samplePrior === undefined && findColumn(batch, 'prior'))
      warn('the column prior is not divided out; if it should be, give --sample-prior prior');
    if (events.names.length === 0) events.names = allParameters(batch, options);
    const weight = findColumn(batch, ...LOG_WEIGHT_NAMES, ...WEIGHT_NAMES)?.name;
    for (const [label, rows] of splitByEvent(batch, eventColumn(batch, options))) {
      const part = parts.get(label) ?? { points: [], lnWeights: [], weight };
      parts.set(label, part);
      if ((weight === undefined) !== (part.weight === undefined))
        throw new Failure(
          `only some rows have ${weight ?? part.weight}; give it to all or to none`,
          rows.place?.(0),
        );
      part.points.push(interleave(events.names.map((name) => requireNumbers(rows, FINITE, name))));
      part.lnWeights.push(await lnWeightsOf(rows, events.names, options));
    }
  }
  if (parts.size === 0) throw new Failure('has no samples; make it again');
  // In PESummary's files the labels are analyses of one event.
  if (
    options.hierarchical &&
    tables.size > 1 &&
    input.format !== 'netcdf' &&
    (input.format === 'hdf5' || job.operands.length > 1)
  )
    throw new Failure(
      `has the analyses ${[...tables].slice(0, 4).join(', ')}, which would each count as an event; choose one with --label`,
    );
  for (const [label, part] of parts) {
    const where = parts.size > 1 ? `${input.name}: ${label}` : input.name;
    const weights = fromLogarithms(joinNumbers(part.lnWeights)).values;
    if (!weights.includes(1)) throw new Failure('no sample has any weight; check the weights', where);
    events.sampled.push({
      label: labelAmong(job, input.name, parts.size > 1 ? label : undefined),
      where,
      points: joinNumbers(part.points),
      weights: weights.some((weight) => weight < 1) ? weights : undefined,
    });
  }
}

export async function readEvents(job: Job, options: PriorOptions): Promise<Events> {
  requireDistinct(options.columns);
  requireDistinct(job.operands);
  const events: Events = { names: options.columns, sampled: [], drawn: [] };
  for await (const input of job.inputs()) {
    try {
      if (!(await holdsDraws(input))) await readSampled(job, input, options, events);
      else if (!options.hierarchical)
        throw new Failure('holds draws, not samples; to fit a population to them, give --hierarchical');
      else
        for (const draws of await readDraws(input))
          events.drawn.push({ ...draws, label: labelAmong(job, input.name, draws.label) });
    } catch (error) {
      throw locate(error, input.name);
    }
  }
  if (events.sampled.length > 0 && events.drawn.length > 0)
    throw new Failure('some inputs are samples and some draws; fit the samples first, with the same bounds');
  return events;
}

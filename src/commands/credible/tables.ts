/** Turns the tables of an input into subjects: densities if they have a density column, and samples if not. */
import { Failure, UsageError } from '../../lib/errors.js';
import { readSampleRows } from '../../lib/formats/samples/read.js';
import type { Input } from '../../lib/formats/stream.js';
import {
  DENSITY_NAMES,
  LOG_DENSITY_NAMES,
  binColumns,
  coordinatesOf,
} from '../../lib/inference/density-columns.js';
import {
  distributionOfBins,
  distributionOfDensity,
  distributionOfSamples,
} from '../../lib/inference/distribution.js';
import type { Coordinate } from '../../lib/inference/grid.js';
import { binnedDensity, griddedDensity } from '../../lib/inference/gridded-density.js';
import { LOG_WEIGHT_NAMES, WEIGHT_NAMES, sortedSamples } from '../../lib/inference/samples.js';
import { smoothSamples } from '../../lib/inference/smoothed-samples.js';
import { fromLogarithms } from '../../lib/inference/weights.js';
import { note, warn } from '../../lib/io/log.js';
import { cellToJson } from '../../lib/tables/cell.js';
import { type Demand, FINITE, FROM_ZERO, LOGARITHM, checkNumbers } from '../../lib/tables/demands.js';
import { findColumn, requireColumn } from '../../lib/tables/fields.js';
import type { Rows } from '../../lib/tables/rows.js';
import { type Gathered, type Gatherer, type NumberRule, createGatherer, kindOf } from './gather.js';
import { gridSubject } from './grid.js';
import { lineSubject } from './line.js';
import type { Options } from './options.js';
import { type Subject, refuseFor } from './subject.js';

/** The column of a density or of weights. */
interface Amount {
  name: string;
  isLog: boolean;
}

interface Reading {
  add: Gatherer['add'];
  subjects(): Iterable<Subject>;
}

/** Below this many, the tails of a weighted set rest on a handful of samples. */
const FEW_EFFECTIVE_SAMPLES = 100;

function findAmount(
  rows: Rows,
  given: string | undefined,
  isLog: boolean,
  [plain, logs]: string[][],
): Amount | undefined {
  if (given === 'none') return undefined;
  const column = given === undefined ? findColumn(rows, ...plain, ...logs) : requireColumn(rows, given);
  const isNamedLog = findColumn({ ...rows, columns: column ? [column] : [] }, ...logs) !== undefined;
  return column && { name: column.name, isLog: isNamedLog || (isLog && given !== undefined) };
}

function ruleFor(name: string, demand: Demand): NumberRule {
  return { name, check: (values, rows) => checkNumbers(rows, name, values, demand) };
}

function amountRule({ name, isLog }: Amount): NumberRule {
  return ruleFor(
    name,
    isLog ? LOGARITHM : { ...FROM_ZERO, wanted: 'a number from 0 up (--log for logarithms)' },
  );
}

/** Takes the amount out of the columns. `scale` times the values is the amount as it was given. */
function takeAmount(
  columns: Gathered['columns'],
  { name, isLog }: Amount,
): { values: Float64Array; scale: number } {
  const values = columns.get(name)!;
  columns.delete(name);
  if (!isLog) return { values, scale: 1 };
  const scaled = fromLogarithms(values);
  return { values: scaled.values, scale: Math.exp(scaled.lnScale) };
}

function withLabels(subject: Subject, labels: Subject['labels']): Subject {
  return { ...subject, labels: { ...labels, ...subject.labels, ...labels } };
}

function densityLine(
  { name, values: x, edges }: Coordinate,
  values: Float64Array,
  scale: number,
  options: Options,
): Subject {
  const order = Int32Array.from(x.keys()).sort((a, b) => x[a] - x[b]);
  const sorted = (given: Float64Array): Float64Array => Float64Array.from(order, (row) => given[row]);
  const repeated = sorted(x).find((value, index, all) => value === all[index + 1]);
  if (repeated !== undefined)
    throw new Failure(
      `${name} is ${repeated} more than once; name every coordinate with -c, or set densities apart with --by`,
    );
  const bins = edges && { lower: sorted(edges.lower), upper: sorted(edges.upper) };
  const grid = bins
    ? binnedDensity(bins.lower, bins.upper, sorted(values))
    : griddedDensity(sorted(x), sorted(values));
  const facts = { integral: grid.integral * scale };
  return lineSubject(
    { name, distribution: (bins ? distributionOfBins : distributionOfDensity)(grid), facts, bins },
    options,
  );
}

function readDensities(first: Rows, amount: Amount, by: string[], options: Options): Reading {
  refuseFor(options, 'a density', 'weight', 'bandwidth');
  if (options.columns.length > 3)
    throw new UsageError('a density has at most three coordinates; name fewer with -c');
  const others = first.columns.filter(({ name }) => name !== amount.name && !by.includes(name));
  const isChosen = (name: string): boolean =>
    options.columns.some((chosen) => findColumn(first, chosen)?.name === name);
  const numeric = others.filter((column) => isChosen(column.name) || kindOf(column) === 'number');
  const texts = others.filter((column) => !numeric.includes(column) && kindOf(column) === 'text');
  // Gaps are harmless in a column that turns out to be no coordinate, so their places are only kept.
  const firstGaps = new Map<string, string | undefined>();
  const gapRule = (name: string): NumberRule => ({
    name,
    ifNull: NaN,
    check(values, rows) {
      const row = values.findIndex((value) => !Number.isFinite(value));
      if (row >= 0 && !firstGaps.has(name)) firstGaps.set(name, rows.place?.(row));
    },
  });
  const gatherer = createGatherer(
    [amountRule(amount), ...numeric.map(({ name }) => gapRule(name))],
    [...texts.map(({ name }) => name), ...by],
  );
  return {
    add: gatherer.add,
    *subjects() {
      const withoutAmount = (columns: Gathered['columns']): Gathered['columns'] =>
        new Map([...columns].slice(1));
      for (const { labels, columns } of gatherer.finish((all) =>
        binColumns(withoutAmount(all), options.columns),
      )) {
        const { values, scale } = takeAmount(columns, amount);
        if (values.length === 1 && texts.length > 0)
          throw new Failure(
            `only one row has ${cellToJson(labels)}, and text sets densities apart; correct it or drop that column`,
          );
        const coordinates = coordinatesOf(columns, options.columns);
        const bad = coordinates.find((coordinate) => !coordinate.values.every(Number.isFinite));
        if (bad)
          throw new Failure(
            `${bad.name} is empty or not finite; give it a value or drop the row`,
            firstGaps.get(bad.name),
          );
        const subject =
          coordinates.length === 1
            ? densityLine(coordinates[0], values, scale, options)
            : gridSubject(coordinates, values, scale, options);
        yield withLabels(subject, labels);
      }
    },
  };
}

/** A density under another name would otherwise give the plausible quantiles of its grid. */
function warnIfGrid(columns: Gathered['columns'], first: Rows, where: string): void {
  const [[name, x], [second] = []] = columns;
  const isRising = x.length >= 5 && x.every((value, row) => row === 0 || value > x[row - 1]);
  if (!isRising || second === undefined || first.columns.length > 3) return;
  warn(
    `taking the rows as samples, though ${name} only rises; if ${second} is a density, give --density ${second}`,
    where,
  );
}

/** Other commands' results have quantiles too, which mean nothing. */
function refuseResults(first: Rows): void {
  const has = (...names: string[]): boolean => findColumn(first, ...names) !== undefined;
  if (has('means') && has('covs'))
    throw new Failure('holds draws of a mixture, not samples; pipe them through gw-population eval');
  if (has('level') && has('upper', 'area', 'volume', 'pixel', 'cell'))
    throw new Failure(
      'holds credible intervals or regions, not samples; give the density (--emit pdf), or name a column with -c',
    );
}

function readSamples(first: Rows, by: string[], options: Options, where: string): Reading {
  if (options.columns.length === 0) refuseResults(first);
  const weight = findAmount(first, options.weight, options.log, [WEIGHT_NAMES, LOG_WEIGHT_NAMES]);
  if (weight && options.weight === undefined) note(`${where}: weighting the samples by ${weight.name}`);
  const names = new Set(options.columns.map((name) => requireColumn(first, name).name));
  const parameters: NumberRule[] =
    names.size > 0
      ? [...names].map((name) => ruleFor(name, FINITE))
      : first.columns
          .filter(
            (column) =>
              column.name !== weight?.name && !by.includes(column.name) && kindOf(column) === 'number',
          )
          .map(({ name }) => ({ name, ifNull: NaN }));
  if (parameters.length === 0)
    throw new Failure('no column holds numbers; give samples, a density or a sky map');
  if (weight && names.has(weight.name))
    throw new UsageError(`${weight.name} holds the weights; give --weight none to take it as a parameter`);
  const gatherer = createGatherer(weight ? [...parameters, amountRule(weight)] : parameters, by);
  return {
    add: gatherer.add,
    *subjects() {
      for (const { labels, columns } of gatherer.finish()) {
        const weights = weight && takeAmount(columns, weight).values;
        if (options.density === undefined) warnIfGrid(columns, first, where);
        for (const [name, values] of columns) {
          if (values.length < 2)
            throw new Failure('one row is not a set of samples; give more, or a density');
          if (!values.every(Number.isFinite)) {
            warn(`leaving out ${name}, which has empty or non-finite values`, where);
            continue;
          }
          const samples = sortedSamples(values, weights);
          const { effectiveCount } = samples;
          if (weights && effectiveCount < Math.min(FEW_EFFECTIVE_SAMPLES, values.length / 2))
            warn(
              `the weights leave only ${effectiveCount.toFixed(1)} effective samples, so the results are rough`,
              where,
            );
          const smoothed = smoothSamples(samples, options.bandwidth);
          if (smoothed?.isUnresolved && (options.interval === 'hpd' || options.interval === 'from-mode'))
            warn(
              `${name} has peaks too sharp for its range, so its intervals may be wider than they need be`,
              where,
            );
          const facts = { samples: values.length, effective_samples: weights && effectiveCount };
          const distribution = distributionOfSamples(samples, smoothed);
          const columnName = columns.size > 1 ? 'value' : name;
          yield withLabels(lineSubject({ name, distribution, facts, columnName }, options), labels);
        }
      }
    },
  };
}

function startReading(first: Rows, options: Options, where: string): Reading {
  const by = options.by.map((name) => requireColumn(first, name).name);
  const amount = findAmount(first, options.density, options.log, [DENSITY_NAMES, LOG_DENSITY_NAMES]);
  return amount ? readDensities(first, amount, by, options) : readSamples(first, by, options, where);
}

export async function* tableSubjects(input: Input, options: Options): AsyncGenerator<Subject> {
  const readings = new Map<string | undefined, Reading>();
  let passedOver: Rows | undefined;
  const [wanted] = options.columns;
  for await (const rows of readSampleRows(input, options.table)) {
    if (rows.length === 0) continue;
    if (!readings.has(rows.table)) {
      // Among the tables of a document, -c picks those that have the column.
      if (
        rows.table !== undefined &&
        wanted !== undefined &&
        !findColumn(rows, wanted, ...DENSITY_NAMES, ...LOG_DENSITY_NAMES)
      ) {
        if (!passedOver || rows.columns.length > passedOver.columns.length) passedOver = rows;
        continue;
      }
      readings.set(rows.table, startReading(rows, options, input.name));
    }
    readings.get(rows.table)!.add(rows);
  }
  if (readings.size === 0 && passedOver) requireColumn(passedOver, wanted);
  let count = 0;
  for (const [label, reading] of readings) {
    for (const subject of reading.subjects()) {
      count++;
      yield withLabels(subject, label === undefined ? {} : { label });
    }
  }
  if (count === 0) throw new Failure('has no rows of numbers; give samples, a density or a sky map');
}

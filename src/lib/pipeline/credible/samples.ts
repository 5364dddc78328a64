/** Rows of samples, as a posterior for each parameter. */
import { Failure, UsageError } from '../../errors.js';
import { isComplex } from '../../formats/samples/complex.js';
import { findDensity } from '../../quantities/density-columns.js';
import { distributionOfSamples } from '../../inference/distribution.js';
import { sortedSamples } from '../../inference/samples.js';
import { smoothSamples } from '../../inference/smoothed-samples.js';
import { note, warn } from '../../log.js';
import { columnNamed } from '../../quantities/derived.js';
import {
  absoluteWeights,
  isWeightName,
  lnWeights,
  relativeWeights,
  weightReader,
} from '../../quantities/weights.js';
import { cellToNumber } from '../../tables/cell.js';
import { FINITE, checkNumbers } from '../../tables/constraints.js';
import { findColumn, normalizeName } from '../../tables/fields.js';
import { type Column, type Rows, cellAt, withColumn } from '../../tables/rows.js';
import {
  type NumberRule,
  type WholeColumns,
  columnCollector,
  kindOfColumn,
} from '../../tables/whole-columns.js';
import { linePosterior } from './line.js';
import { type PosteriorCollector, type TableRequest, withLabels } from './posterior.js';

/** Below this many, the tails of a weighted set rest on a handful of samples. */
const FEW_EFFECTIVE_SAMPLES = 100;

/** A density under another name would otherwise give the plausible quantiles of its grid. */
function warnIfGrid(columns: WholeColumns['columns'], first: Rows, where: string): void {
  const [[name, x], [second] = []] = columns;
  const isRising = x.length >= 5 && x.every((value, row) => row === 0 || value > x[row - 1]);
  if (!isRising || second === undefined || first.columns.length > 3) return;
  warn(
    `reading the rows as samples, although ${name} only rises from row to row; if ${second} is a density, give --density ${second}`,
    where,
  );
}

/** Other commands' results have quantiles too, which mean nothing. */
function refuseResults(first: Rows): void {
  const has = (...names: string[]): boolean => findColumn(first, ...names) !== undefined;
  if (has('means') && has('covs'))
    throw new Failure('contains draws of a mixture, not samples; pipe them through gw-population eval');
  if (has('level') && has('upper', 'area', 'volume', 'pixel', 'cell'))
    throw new Failure(
      'contains credible intervals or regions, not samples; give the density (--emit pdf), or name a column with -c',
    );
}

/** A complex column is summarised by its modulus. */
function realName(first: Rows, column: Column, where: string): string {
  const modulus = isComplex(column) ? findColumn(first, `${column.name}_abs`) : undefined;
  if (modulus) note(`${where}: ${column.name} is complex, so its modulus is used`);
  return (modulus ?? column).name;
}

const CELLS_CHECKED = 64;

/** Whether a column that was not taken for a parameter may be one. Plain text and complex columns are not. */
function mayBeParameter(column: Column): boolean {
  if (isComplex(column)) return false;
  const { length } = column.values;
  for (let row = 0; row < length; row += Math.ceil(length / CELLS_CHECKED)) {
    const cell = cellAt(column, row);
    if (Array.isArray(cell) || (typeof cell !== 'boolean' && cellToNumber(cell) !== undefined)) return true;
  }
  return false;
}

export async function collectSamples(
  first: Rows,
  by: string[],
  request: TableRequest,
  where: string,
): Promise<PosteriorCollector> {
  if (request.columns.length === 0) refuseResults(first);
  const weigh = await weightReader(request);
  const weight = weigh(first);
  if (weight && request.weight === undefined) note(`${where}: weighting the samples by ${weight.name}`);
  const isWeight = (name: string): boolean =>
    weight !== undefined && normalizeName(name) === normalizeName(weight.name);
  const names = [...new Set(request.columns.map((name) => realName(first, columnNamed(first, name), where)))];
  const isParameter = (name: string): boolean =>
    !isWeight(name) && !(weight && isWeightName(name)) && !by.includes(name);
  const parameters: NumberRule[] =
    names.length > 0
      ? names.map((name) => ({ name, check: (values, rows) => checkNumbers(rows, name, values, FINITE) }))
      : first.columns
          .filter((column) => isParameter(column.name) && kindOfColumn(column) === 'number')
          .map(({ name }) => ({ name, ifNull: NaN }));
  if (parameters.length === 0)
    throw new Failure('no column contains numbers; the input must be samples, a density or a sky map');
  if (names.some(isWeight))
    throw new UsageError(
      `${weight!.name} contains the weights; pass --weight none to treat it as a parameter`,
    );
  const collector = columnCollector(weight ? [...parameters, { name: weight.name }] : parameters, by);
  const taken = new Set(parameters.map(({ name }) => name));
  return {
    add(rows) {
      const late = findDensity(rows, request.density);
      // The first rows settled how all are read, so such a column would be passed over.
      if (late)
        throw new Failure(
          `the rows before this one have no ${late.name}; add it to every row or remove it`,
          rows.place?.(0),
        );
      const weights = weigh(rows);
      for (const column of names.length > 0 ? [] : rows.columns)
        if (isParameter(column.name) && !taken.has(column.name) && mayBeParameter(column))
          warn(`leaving out ${column.name}, which does not have a single number in every row`, where);
      const columns = names.map((name) => columnNamed(rows, name));
      if (weight)
        columns.push({ name: weight.name, values: (weight.isLog ? lnWeights : absoluteWeights)(weights!) });
      collector.add(columns.reduce(withColumn, rows));
    },
    *posteriors() {
      for (const { labels, columns } of collector.finish()) {
        const weights = weight && relativeWeights([{ ...weight, values: columns.get(weight.name)! }]);
        if (weight) columns.delete(weight.name);
        if (request.density === undefined) warnIfGrid(columns, first, where);
        for (const [name, values] of columns) {
          if (values.length < 2)
            throw new Failure('one row is not a set of samples; give more rows, or a density');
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
          const smoothed = smoothSamples(samples, request.bandwidth);
          if (smoothed?.isUnresolved && (request.interval === 'hpd' || request.interval === 'from-mode'))
            warn(
              `${name} has peaks too sharp for its range, so its intervals may be wider than necessary`,
              where,
            );
          const facts = { samples: values.length, effective_samples: weights && effectiveCount };
          const distribution = distributionOfSamples(samples, smoothed);
          const columnName = columns.size > 1 ? 'value' : name;
          yield withLabels(linePosterior({ name, distribution, facts, columnName }, request), labels);
        }
      }
    },
  };
}

/** Rows of samples, as a subject for each parameter. */
import { Failure, UsageError } from '../../lib/errors.js';
import { DENSITY_NAMES, LOG_DENSITY_NAMES } from '../../lib/inference/density-columns.js';
import { distributionOfSamples } from '../../lib/inference/distribution.js';
import { sortedSamples } from '../../lib/inference/samples.js';
import { smoothSamples } from '../../lib/inference/smoothed-samples.js';
import { LOG_WEIGHT_NAMES, WEIGHT_NAMES } from '../../lib/inference/weights.js';
import { note, warn } from '../../lib/log.js';
import { FINITE } from '../../lib/tables/constraints.js';
import { findColumn, requireColumn } from '../../lib/tables/fields.js';
import type { Rows } from '../../lib/tables/rows.js';
import {
  type NumberRule,
  type WholeColumns,
  columnCollector,
  kindOfColumn,
} from '../../lib/tables/whole-columns.js';
import { lineSubject } from './line.js';
import type { Options } from './options.js';
import { type Reading, amountRule, findAmount, ruleFor, takeAmount } from './reading.js';
import { withLabels } from './subject.js';

/** Below this many, the tails of a weighted set rest on a handful of samples. */
const FEW_EFFECTIVE_SAMPLES = 100;

/** A density under another name would otherwise give the plausible quantiles of its grid. */
function warnIfGrid(columns: WholeColumns['columns'], first: Rows, where: string): void {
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

export function readSamples(first: Rows, by: string[], options: Options, where: string): Reading {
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
              column.name !== weight?.name && !by.includes(column.name) && kindOfColumn(column) === 'number',
          )
          .map(({ name }) => ({ name, ifNull: NaN }));
  if (parameters.length === 0)
    throw new Failure('no column holds numbers; give samples, a density or a sky map');
  if (weight && names.has(weight.name))
    throw new UsageError(`${weight.name} holds the weights; give --weight none to take it as a parameter`);
  const collector = columnCollector(weight ? [...parameters, amountRule(weight)] : parameters, by);
  return {
    add(rows) {
      const late =
        findAmount(rows, options.density, false, [DENSITY_NAMES, LOG_DENSITY_NAMES]) ??
        (weight ? undefined : findAmount(rows, options.weight, false, [WEIGHT_NAMES, LOG_WEIGHT_NAMES]));
      // The first rows settled how all are read, so such a column would be passed over.
      if (late)
        throw new Failure(
          `the rows before this one have no ${late.name}; give it to all or to none`,
          rows.place?.(0),
        );
      collector.add(rows);
    },
    *subjects() {
      for (const { labels, columns } of collector.finish()) {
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

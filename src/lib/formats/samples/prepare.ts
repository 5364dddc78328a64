/** What every table of samples goes through, whatever file it is in: burn-in, nested weights and complex columns. */
import { Failure } from '../../errors.js';
import { burnInRows, isRising, looksLikeNestedSamples } from '../../inference/sampler-output.js';
import { note, warn } from '../../log.js';
import { joinNumbers } from '../../numeric/arrays.js';
import { isWeightName, mayBeWeights } from '../../quantities/weights.js';
import { normalizeName, numbersOf } from '../../tables/fields.js';
import { type Column, type Rows, filterRows, sliceRows, withColumn } from '../../tables/rows.js';
import type { FileRows, Input, ReadOptions } from '../stream.js';
import { isComplex, withPolarColumns } from './complex.js';

const LN_LIKELIHOOD = [
  'logl',
  'loglikelihood',
  'lnlikelihood',
  'loglike',
  'lnlike',
  'lnl',
  'deltalogl',
  'loglr',
];
const LN_POSTERIOR = ['logpost', 'logposterior', 'lnpost', 'logprob', 'lnprob', 'logprobability', 'lp'];

function named(rows: Rows, names: readonly string[]): Column | undefined {
  return names.flatMap((wanted) => rows.columns.filter(({ name }) => normalizeName(name) === wanted))[0];
}

/** Undefined if the column is absent or holds text. Only a command that needs the column should fail on that. */
function numbersNamed(rows: Rows, names: readonly string[]): Float64Array | undefined {
  const column = named(rows, names);
  try {
    return column && numbersOf(rows, column, NaN);
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}

/** dynesty's `logwt` is left over, and already used, in samples that were drawn by it; those have been shuffled. */
function hasRawLogwt(first: Rows): boolean {
  if (!named(first, ['logwt'])) return false;
  const lnLikelihoods = numbersNamed(first, LN_LIKELIHOOD);
  if (!lnLikelihoods) return named(first, ['logvol']) !== undefined;
  // Samples that were drawn and not shuffled repeat their heavy points.
  const repeats = lnLikelihoods.filter(
    (value, row) => row > 0 && value === lnLikelihoods[row - 1] && value > lnLikelihoods[0],
  );
  return isRising(lnLikelihoods) && repeats.length < 0.05 * first.length;
}

/** LALInference counts the cycles in which it still adapts its proposals up to 0. */
function burnInCutter(first: FileRows, steps: number | undefined): ((rows: Rows) => Rows) | undefined {
  if (first.facts?.isBurnInCut) return undefined;
  const cycles = named(first, [...LN_POSTERIOR, ...LN_LIKELIHOOD]) && numbersNamed(first, ['cycle']);
  if (cycles && (steps !== undefined || cycles[0] < 0)) {
    return (rows) => {
      const own = numbersNamed(rows, ['cycle']);
      return own ? filterRows(rows, (row) => own[row] > (steps ?? 0)) : rows;
    };
  }
  let left = steps ?? 0;
  if (left === 0) return undefined;
  return (rows) => {
    const cut = Math.min(left, rows.length);
    left -= cut;
    return sliceRows(rows, cut, rows.length);
  };
}

export interface SamplePreparer {
  prepare(rows: FileRows): FileRows;
  /** Says what was cut, and warns of raw output that would pass for a posterior. */
  finish(): void;
}

function tablePreparer(first: FileRows, name: string, options: ReadOptions): SamplePreparer {
  const where = first.table === undefined ? name : `${name}: ${first.table}`;
  const complex = first.columns.filter(isComplex).map((column) => column.name);
  const hasWeights = options.hasOwnWeights || first.columns.some((column) => isWeightName(column.name));
  const takesLogwt = !hasWeights && hasRawLogwt(first);
  if (!hasWeights && !takesLogwt && !first.facts?.tablesAre && named(first, ['logwt']))
    warn(
      'logwt is not used, since the rows are not in the order of a nested run; if they are not resampled yet, rename it log_weight',
      where,
    );
  const unused =
    hasWeights || takesLogwt ? undefined : first.columns.find((column) => mayBeWeights(column.name));
  if (unused)
    warn(
      `${unused.name} is not used; if it weights the samples, rename it ${/^l/i.test(unused.name) ? 'log_weight' : 'weight'}`,
      where,
    );
  const cut = burnInCutter(first, options.burnIn);
  const watched = hasWeights || takesLogwt ? undefined : named(first, [...LN_POSTERIOR, ...LN_LIKELIHOOD]);
  const likelihood = watched && named(first, LN_LIKELIHOOD);
  const traces = [watched, likelihood].map((column) => ({ column, parts: [] as Float64Array[] }));
  let [read, kept, isHot] = [0, 0, false];
  return {
    prepare(whole) {
      let rows: FileRows = cut ? cut(whole) : whole;
      read += whole.length;
      kept += rows.length;
      for (const { column, parts } of traces) {
        const values = column && numbersNamed(rows, [normalizeName(column.name)]);
        if (values) parts.push(values.slice());
      }
      if (watched && named(rows, ['cycle']))
        isHot ||= numbersNamed(rows, ['temperature'])?.some((value) => value > 1) ?? false;
      const logwt = takesLogwt && named(rows, ['logwt']);
      if (logwt) rows = withColumn(rows, { ...logwt, name: 'log_weight' });
      return withPolarColumns(rows, complex);
    },
    finish() {
      if (kept === 0 && read > 0)
        throw new Failure(`all ${read} rows are burn-in; run the sampler for longer`, where);
      if (kept < read) note(`${where}: leaving out ${read - kept} of ${read} rows as burn-in`);
      if (isHot) warn('the chain has a temperature above 1, so it does not sample the posterior', where);
      const [lnDensities, lnLikelihoods] = traces.map(({ parts }) => joinNumbers(parts));
      const early = burnInRows(lnDensities);
      if (looksLikeNestedSamples(lnLikelihoods, first.columns.length))
        warn(
          `${likelihood!.name} only rises, as in nested samples, which are not posterior samples without their weights; give the sampler's posterior samples (LALInference's come from lalinference_nest2pos)`,
          where,
        );
      else if (early > 0 && !isRising(lnLikelihoods))
        warn(
          `the first ${early} of ${kept} rows look like burn-in, since ${watched!.name} is far lower there; they are included, so cut them first (gw-credible has --burn-in)`,
          where,
        );
    },
  };
}

/** For the batches of one input, which may hold several tables. */
export function samplePreparer(name: string, options: ReadOptions): SamplePreparer {
  const tables = new Map<string | undefined, SamplePreparer>();
  return {
    prepare(rows) {
      if (rows.length === 0) return rows;
      if (!tables.has(rows.table)) tables.set(rows.table, tablePreparer(rows, name, options));
      return tables.get(rows.table)!.prepare(rows);
    },
    finish: () => tables.forEach((table) => table.finish()),
  };
}

export async function* prepareSampleRows(
  batches: AsyncIterable<FileRows>,
  input: Input,
): AsyncGenerator<FileRows> {
  const preparer = samplePreparer(input.name, input.options);
  for await (const rows of batches) yield preparer.prepare(rows);
  preparer.finish();
}

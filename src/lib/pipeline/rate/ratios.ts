/** The ratio f/b of each candidate, from its own fields or from its ranking statistic. */
import { Failure } from '../../errors.js';
import type { InjectionRows } from '../../formats/candidates.js';
import type { RatioSource, RatioStep } from '../../inference/ranking-ratios.js';
import { detail, warn } from '../../log.js';
import { joinNumbers } from '../../numeric/arrays.js';
import { numbersFrom } from '../../quantities/selector.js';
import type { RankingStatistic } from '../../quantities/statistic.js';
import { absoluteWeights, weightReader } from '../../quantities/weights.js';
import { findColumn, numbersOf, requireColumn } from '../../tables/fields.js';
import { type Rows, filterRows } from '../../tables/rows.js';

export interface RowsWithRatios {
  rows: Rows;
  /** NaN for a candidate below the threshold. */
  lnRatios: Float64Array;
  /** What the ratios were estimated from, if they were. */
  steps?: readonly RatioStep[];
}

/** By an expression for the ratio or its logarithm, or else by the usual fields. */
export async function fieldRatios(options: {
  ratio?: string;
  lnRatio?: string;
}): Promise<(rows: Rows) => Float64Array> {
  const expression = options.ratio ?? options.lnRatio;
  const evaluate = expression === undefined ? undefined : await numbersFrom(expression);
  return (rows) => {
    const isLog = evaluate ? options.lnRatio !== undefined : findColumn(rows, 'ln_f_over_b') !== undefined;
    const values =
      evaluate?.(rows) ??
      numbersOf(
        rows,
        isLog ? requireColumn(rows, 'ln_f_over_b') : requireColumn(rows, 'f_over_b', 'ln_f_over_b'),
      );
    const lnRatios = new Float64Array(values.length);
    for (let row = 0; row < values.length; row++) {
      lnRatios[row] = isLog ? values[row] : Math.log(values[row]);
      if (!Number.isNaN(lnRatios[row])) continue;
      const advice =
        values[row] < 0 ? 'if it is a logarithm, name the field ln_f_over_b' : 'correct it or drop the row';
      throw new Failure(`${expression ?? 'the ratio f/b'} is ${values[row]}; ${advice}`, rows.place?.(row));
    }
    return lnRatios;
  };
}

export async function* ratiosFromStatistic(
  candidates: AsyncIterable<Rows>,
  statistic: RankingStatistic,
  source: RatioSource,
): AsyncGenerator<RowsWithRatios> {
  const counted: Float64Array[] = [];
  for await (const rows of candidates) {
    const loudness = statistic.loudnessOf(rows);
    const lnRatios = loudness.map((value, row) => {
      if (value < source.threshold) return NaN;
      const lnRatio = source.lnRatio(value);
      if (!Number.isNaN(lnRatio)) return lnRatio;
      throw new Failure(
        `the signal and noise PDFs are both empty at ${value}; give the PDFs of this analysis`,
        rows.place?.(row),
      );
    });
    counted.push(loudness.filter((value) => value >= source.threshold));
    yield { rows, lnRatios, steps: source.steps };
  }
  source.check?.(joinNumbers(counted));
}

export type CountedRatios = Omit<RowsWithRatios, 'rows'>;

/** ln(f/b) of the candidates that reach the threshold. */
export async function countedRatios(
  batches: AsyncIterable<RowsWithRatios> | Iterable<RowsWithRatios>,
): Promise<CountedRatios> {
  const parts: Float64Array[] = [];
  let steps: RowsWithRatios['steps'];
  for await (const batch of batches) {
    const { lnRatios } = batch;
    steps = batch.steps;
    parts.push(lnRatios.includes(NaN) ? lnRatios.filter((value) => !Number.isNaN(value)) : lnRatios);
  }
  const all = joinNumbers(parts);
  if (all.length === 0)
    warn('no candidates reach the threshold, so this is the result for a search with no detections');
  else detail(`using ${all.length} candidates`);
  return { lnRatios: all, steps };
}

/** The loudness and the weight of each injection that reaches the threshold and has any weight. */
export async function weightedLoudness(
  injections: readonly InjectionRows[],
  statistic: RankingStatistic,
  threshold: number,
  weight?: string,
): Promise<{ signals: number[]; weights: number[] }> {
  const weigh = await weightReader({ weight, isAbsolute: true });
  const [signals, weights]: number[][] = [[], []];
  for (const { rows, loudness = statistic.loudnessOf(rows) } of injections) {
    const loud = loudness.filter((value) => value >= threshold);
    if (loud.length === 0) continue;
    const own = weigh(filterRows(rows, (row) => loudness[row] >= threshold));
    if (own && weight === undefined)
      warn(`the injections are weighted by their column ${own.name}; --weight none ignores it`);
    const factors = own && absoluteWeights(own);
    loud.forEach((value, row) => {
      if (factors?.[row] === 0) return;
      signals.push(value);
      weights.push(factors?.[row] ?? 1);
    });
  }
  return { signals, weights };
}

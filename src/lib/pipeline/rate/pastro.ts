import { condenseCandidates } from '../../inference/candidate-sums.js';
import { type PriorShapes, signalProbability } from '../../inference/signal-fraction.js';
import { type Rows, withColumn } from '../../tables/rows.js';
import { type RowsWithRatios, countedRatios } from './ratios.js';

/** NaN, which marks a candidate below the threshold, becomes null. */
function withNumbers(rows: Rows, name: string, numbers: Float64Array): Rows {
  const values = numbers.includes(NaN)
    ? Array.from(numbers, (value) => (Number.isNaN(value) ? null : value))
    : numbers;
  return withColumn(rows, { name, type: 'real_8', values });
}

/** The candidates, in order, with `p_astro` and, if `addsRatio`, with `ln_f_over_b`. */
export async function withPastro(
  candidates: AsyncIterable<RowsWithRatios>,
  prior: PriorShapes,
  addsRatio: boolean,
): Promise<Iterable<Rows>> {
  const batches: RowsWithRatios[] = [];
  for await (const batch of candidates) batches.push(batch);
  const chance = signalProbability(condenseCandidates((await countedRatios(batches)).lnRatios), prior);
  function* rated(): Generator<Rows> {
    for (const { rows, lnRatios } of batches) {
      const chances = lnRatios.map((lnRatio) => (Number.isNaN(lnRatio) ? NaN : chance(lnRatio)));
      yield withNumbers(addsRatio ? withNumbers(rows, 'ln_f_over_b', lnRatios) : rows, 'p_astro', chances);
    }
  }
  return rated();
}

import { defineVerb } from '../../lib/cli/command.js';
import type { RowsWithRatios } from '../../lib/pipeline/rate/ratios.js';
import type { Rows } from '../../lib/tables/rows.js';
import { CANDIDATE_OPTIONS, CANDIDATE_RULES } from './options.js';

export const pastro = defineVerb({
  name: 'pastro',
  summary: 'Add p_astro, the probability of being a signal, to each candidate',
  description:
    'Rows keep their order. With --ranking-stat-pdf or --background, ln_f_over_b is added too. Both fields are null below the threshold.',
  options: CANDIDATE_OPTIONS,
  rules: CANDIDATE_RULES,
  examples: [
    { description: 'p_astro of each candidate', run: 'gw-rate pastro rate-candidates.ndjson' },
    {
      description: 'Keep the likely signals, using a flat prior',
      run: "gw-rate pastro rate-candidates.ndjson --prior flat | gw-ligolw-cat --where 'p_astro > 0.5'",
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { candidatesWithRatios } = await import('./ratios.js');
    const { countedRatios } = await import('../../lib/pipeline/rate/ratios.js');
    const { condenseCandidates } = await import('../../lib/inference/candidate-sums.js');
    const { signalProbability } = await import('../../lib/inference/signal-fraction.js');
    const { withColumn } = await import('../../lib/tables/rows.js');
    const batches: RowsWithRatios[] = [];
    for await (const batch of candidatesWithRatios(job, options)) batches.push(batch);
    const chance = signalProbability(
      condenseCandidates((await countedRatios(batches)).lnRatios),
      options.prior,
    );
    const withNumbers = (wider: Rows, name: string, numbers: Float64Array): Rows => {
      const values = numbers.includes(NaN)
        ? Array.from(numbers, (value) => (Number.isNaN(value) ? null : value))
        : numbers;
      return withColumn(wider, { name, type: 'real_8', values });
    };
    const isDerived = options.rankingStatPdf.length + options.background.length > 0;
    function* written(): Generator<Rows> {
      for (const { rows, lnRatios } of batches) {
        const rated = isDerived ? withNumbers(rows, 'ln_f_over_b', lnRatios) : rows;
        yield withNumbers(
          rated,
          'p_astro',
          lnRatios.map((lnRatio) => (Number.isNaN(lnRatio) ? NaN : chance(lnRatio))),
        );
      }
    }
    await job.write(written());
  },
});

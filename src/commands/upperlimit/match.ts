import { defineVerb } from '../../lib/cli/command.js';
import { INJECTION_OPTIONS, THRESHOLD_OPTIONS } from './options.js';

export const match = defineVerb({
  name: 'match',
  summary: 'Add to each injection whether it was found, and how loud',
  description: 'The rows suit volume, efficiency, loudest and gw-rate --injections.',
  operands: '[injections...]',
  options: { ...INJECTION_OPTIONS, ...THRESHOLD_OPTIONS },
  examples: [
    { says: 'Which are found above SNR 9', run: 'gw-upperlimit match limit-injections.csv --threshold 9' },
    {
      says: 'Matched to triggers in time',
      run: 'gw-upperlimit match limit-injections.csv --triggers rate-candidates.ndjson --window 0.1',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { thresholdedInjections } = await import('./injections.js');
    const { withColumn } = await import('../../lib/tables/rows.js');
    const { batches, threshold, statistic } = await thresholdedInjections(job, {
      ...options,
      statistic: options.statistic ?? 'snr',
    });
    const { name, sign } = statistic!;
    await job.write(
      batches.map(({ rows, loudness }) => {
        const found = Array.from(loudness, (value) => Number(value >= threshold));
        const values = Array.from(loudness, (value) => (Number.isNaN(value) ? null : sign * value));
        return withColumn(withColumn(rows, { name: 'found', type: 'int_4s', values: found }), {
          name,
          type: 'real_8',
          values,
        });
      }),
    );
  },
});

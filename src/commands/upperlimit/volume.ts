import { defineVerb } from '../../lib/cli/command.js';
import { option } from '../../lib/cli/options.js';
import {
  INJECTION_OPTIONS,
  STATISTIC_RULE,
  THRESHOLD_OPTIONS,
  VOLUME_OPTIONS,
  WITH_LIVETIME,
  nonNegativeOrInfinite,
  volumeMethod,
} from './options.js';

export const volume = defineVerb({
  name: 'volume',
  summary: 'The sensitive volume, from found and missed injections',
  description: 'With a livetime it gives vt, vt_error and lambda, and so pipes into the limit.',
  operands: '[injections...]',
  options: {
    ...INJECTION_OPTIONS,
    ...THRESHOLD_OPTIONS,
    ...VOLUME_OPTIONS,
    lambda: option(
      '--lambda <value>',
      'lambda to write for the limit; 0 means that no candidate reached the threshold',
      nonNegativeOrInfinite,
      { default: '0', usedWith: WITH_LIVETIME },
    ),
  },
  rules: [STATISTIC_RULE],
  examples: [
    {
      says: 'From injections with a column found',
      run: 'gw-upperlimit volume limit-injections.csv --distance-bins 5',
    },
    {
      says: 'Limits by chirp mass, if a year of data had nothing above SNR 9',
      run: 'gw-upperlimit volume limit-injections.csv --threshold 9 --distribution uniform --max-param 400 --mass-bins 1,2,4 --livetime 31557600 | gw-upperlimit',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { thresholdedInjections } = await import('./injections.js');
    const { volumeGroups } = await import('../../lib/pipeline/limits/volume-estimates.js');
    const { rowsFromRecords } = await import('../../lib/tables/rows.js');
    const method = volumeMethod(job, options);
    const { batches, threshold, livetimeS } = await thresholdedInjections(job, options);
    const livetime = options.livetime ?? livetimeS;
    const records = (await volumeGroups(batches, method)).map((group) => ({
      ...group.record(threshold, livetime),
      lambda: livetime === undefined ? undefined : options.lambda,
    }));
    await job.write([rowsFromRecords(records)]);
  },
});

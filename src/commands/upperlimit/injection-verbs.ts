/** The verbs whose operands are injections. */
import { defineVerb } from '../../lib/cli/command.js';
import { option } from '../../lib/cli/options.js';
import { rowsFromRecords, withColumn } from '../../lib/tables/rows.js';
import {
  BIN_HEADINGS,
  BIN_OPTIONS,
  INJECTION_OPTIONS,
  THRESHOLD_OPTIONS,
  VOLUME_HEADINGS,
  VOLUME_OPTIONS,
  WITH_LIVETIME,
  checkBins,
  nonNegativeOrInfinite,
  volumeMethod,
} from './options.js';

const STATISTIC_RULE = { when: '--statistic', usedWith: '--threshold or injections=LVK' };
const FOUND_FLAGS = '--statistic --threshold --snr-threshold --triggers --window --missed --table';

export const volume = defineVerb({
  name: 'volume',
  summary: 'Estimate the sensitive volume from found and missed injections',
  description:
    'With a livetime it also writes vt, vt_error and lambda, so the output can be piped into gw-upperlimit limit.',
  operands: '[injections...]',
  options: {
    ...INJECTION_OPTIONS,
    ...THRESHOLD_OPTIONS,
    ...VOLUME_OPTIONS,
    lambda: option(
      '--lambda <value>',
      'value of the output field lambda, which the limit uses; 0 means that no candidate reached the threshold',
      nonNegativeOrInfinite,
      { default: '0', usedWith: WITH_LIVETIME },
    ),
  },
  headings: { 'Which injections count as found': FOUND_FLAGS, ...VOLUME_HEADINGS, 'Upper limit': '--lambda' },
  rules: [STATISTIC_RULE],
  examples: [
    {
      description: 'Volume from injections that have a "found" column',
      run: 'gw-upperlimit volume limit-injections.csv --distance-bins 5',
    },
    {
      description: 'Save the volume-time at a threshold, for gw-rate posterior --vt-file',
      run: 'gw-upperlimit volume limit-injections.csv --threshold 6.5 --distribution uniform --max-param 400 --livetime 2592000 -o vt.ndjson',
    },
    {
      description: 'Limits by chirp mass, if a year of data had nothing above SNR 9',
      run: 'gw-upperlimit volume limit-injections.csv --threshold 9 --distribution uniform --max-param 400 --mass-bins 1,2,4 --livetime 31557600 | gw-upperlimit',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { livetimeOf, thresholdedInjections } = await import('./injections.js');
    const { volumeGroups } = await import('../../lib/pipeline/limits/volume-estimates.js');
    const method = volumeMethod(job, options);
    const { batches, threshold, stated, searchedS } = await thresholdedInjections(job, options);
    const livetime = livetimeOf(job, batches, options.livetime ?? searchedS);
    const records = (await volumeGroups(batches, { ...method, searchedS })).map((group) => ({
      ...group.record(threshold, livetime),
      lambda: livetime === undefined ? undefined : options.lambda,
      ...stated,
    }));
    await job.write([rowsFromRecords(records)]);
  },
});

export const efficiency = defineVerb({
  name: 'efficiency',
  summary: 'Compute the fraction of injections found, against distance',
  operands: '[injections...]',
  options: { ...INJECTION_OPTIONS, ...THRESHOLD_OPTIONS, ...BIN_OPTIONS },
  headings: { 'Which injections count as found': `${FOUND_FLAGS} --segments`, ...BIN_HEADINGS },
  rules: [STATISTIC_RULE],
  examples: [
    {
      description: 'Efficiency in four distance bins',
      run: 'gw-upperlimit efficiency limit-injections.csv --distance-bins 0,100,200,300,400',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { thresholdedInjections } = await import('./injections.js');
    const { efficiencyRecords } = await import('../../lib/pipeline/limits/efficiency.js');
    checkBins(options);
    const { batches, threshold, searchedS } = await thresholdedInjections(job, options);
    const records = await efficiencyRecords(batches, threshold, { ...options, searchedS });
    await job.write([rowsFromRecords(records)]);
  },
});

export const match = defineVerb({
  name: 'match',
  summary: 'Mark each injection as found or missed, and add its ranking statistic',
  description: 'The output can be read by volume, efficiency, loudest --injections and gw-rate --injections.',
  operands: '[injections...]',
  options: { ...INJECTION_OPTIONS, ...THRESHOLD_OPTIONS },
  examples: [
    {
      description: 'Mark injections with SNR at least 9 as found',
      run: 'gw-upperlimit match limit-injections.csv --threshold 9',
    },
    {
      description: 'Match injections to triggers within 0.1 s',
      run: 'gw-upperlimit match limit-injections.csv --triggers rate-candidates.ndjson --window 0.1',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { thresholdedInjections } = await import('./injections.js');
    const { batches, threshold, statistic } = await thresholdedInjections(job, options, 'snr');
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

/** The verbs whose operands are injections. */
import { defineVerb } from '../../lib/cli/command.js';
import { option } from '../../lib/cli/options.js';
import type { RankedInjection } from '../../lib/inference/sensitive-volume.js';
import { rowsFromRecords, withColumn } from '../../lib/tables/rows.js';
import {
  BIN_OPTIONS,
  INJECTION_OPTIONS,
  THRESHOLD_OPTIONS,
  VOLUME_OPTIONS,
  WITH_LIVETIME,
  checkBins,
  nonNegativeOrInfinite,
  volumeMethod,
} from './options.js';

const STATISTIC_RULE = { when: '--statistic', usedWith: '--threshold or injections=LVK' };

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
  summary: 'The fraction of injections that are found, against distance',
  operands: '[injections...]',
  options: { ...INJECTION_OPTIONS, ...THRESHOLD_OPTIONS, ...BIN_OPTIONS },
  rules: [STATISTIC_RULE],
  examples: [
    {
      says: 'In four bins of distance',
      run: 'gw-upperlimit efficiency limit-injections.csv --distance-bins 0,100,200,300,400',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { thresholdedInjections } = await import('./injections.js');
    const { massGroups } = await import('../../lib/pipeline/limits/mass-groups.js');
    const { distanceEdges, efficiencyBins } = await import('../../lib/inference/sensitive-volume.js');
    checkBins(options);
    const { areInjectionSets, injectionSetEfficiency, injectionSetGroups } =
      await import('../../lib/pipeline/limits/injection-sets.js');
    const { batches, threshold, searchedS } = await thresholdedInjections(job, options);
    const edgesOf = (injections: RankedInjection[]): number[] =>
      distanceEdges(injections, options.distanceBins, options.logBins);
    const groups = areInjectionSets(batches, options.totalInjections)
      ? (await injectionSetGroups(batches, { ...options, searchedS })).map((group) => ({
          labels: group.labels,
          bins: injectionSetEfficiency(group, threshold, edgesOf(group.injections), options.cosmology),
        }))
      : (await massGroups(batches, options)).map(({ labels, injections }) => ({
          labels,
          bins: efficiencyBins(injections, threshold, edgesOf(injections)),
        }));
    const records = groups.flatMap(({ labels, bins }) =>
      bins.map((bin) => ({
        distance: options.logBins ? Math.sqrt(bin.lowMpc * bin.highMpc) : (bin.lowMpc + bin.highMpc) / 2,
        efficiency: bin.efficiency,
        efficiency_error: bin.error,
        distance_low: bin.lowMpc,
        distance_high: bin.highMpc,
        found: bin.found,
        missed: bin.missed,
        ...labels,
      })),
    );
    await job.write([rowsFromRecords(records)]);
  },
});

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

import { defineVerb } from '../../lib/cli/command.js';
import { BIN_OPTIONS, INJECTION_OPTIONS, STATISTIC_RULE, THRESHOLD_OPTIONS, checkBins } from './options.js';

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
    const { rowsFromRecords } = await import('../../lib/tables/rows.js');
    checkBins(options);
    const { batches, threshold } = await thresholdedInjections(job, options);
    const records = (await massGroups(batches, options)).flatMap(({ labels, injections }) =>
      efficiencyBins(
        injections,
        threshold,
        distanceEdges(injections, options.distanceBins, options.logBins),
      ).map((bin) => ({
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

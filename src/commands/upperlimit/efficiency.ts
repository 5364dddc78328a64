import { defineVerb } from '../../lib/cli/command.js';
import { BIN_OPTIONS, INJECTION_OPTIONS, THRESHOLD_OPTIONS } from './options.js';

export const efficiency = defineVerb({
  name: 'efficiency',
  summary: 'The share of injections that are found, against distance',
  operands: '[injections...]',
  options: { ...INJECTION_OPTIONS, ...THRESHOLD_OPTIONS, ...BIN_OPTIONS },
  examples: [
    {
      says: 'In four bins of distance',
      run: 'gw-upperlimit efficiency limit-injections.csv --distance-bins 0,100,200,300,400',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { thresholdedInjections } = await import('./injections.js');
    const { checkBins, distanceEdges, massGroups } = await import('./estimates.js');
    const { efficiencyBins } = await import('../../lib/inference/sensitive-volume.js');
    const { rowsFromRecords } = await import('../../lib/tables/rows.js');
    checkBins(options);
    const { batches, threshold } = await thresholdedInjections(job, options);
    const records = (await massGroups(batches, options, false)).flatMap(({ labels, injections }) =>
      efficiencyBins(injections, threshold, distanceEdges(injections, options)).map((bin) => ({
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

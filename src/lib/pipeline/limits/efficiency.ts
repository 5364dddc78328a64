import { distanceEdges, efficiencyBins, type RankedInjection } from '../../inference/sensitive-volume.js';
import type { Fields } from '../../tables/cell.js';
import {
  type InjectionSetMethod,
  areInjectionSets,
  injectionSetEfficiency,
  injectionSetGroups,
} from './injection-sets.js';
import type { RankedRows } from './injections.js';
import { massGroups } from './mass-groups.js';

export interface EfficiencyMethod extends InjectionSetMethod {
  /** As `distanceEdges` takes them. */
  distanceBins: number[];
  logBins: boolean;
}

/** A record for each distance bin of each mass group. */
export async function efficiencyRecords(
  batches: readonly RankedRows[],
  threshold: number,
  options: EfficiencyMethod,
): Promise<Fields[]> {
  const edgesOf = (injections: RankedInjection[]): number[] =>
    distanceEdges(injections, options.distanceBins, options.logBins);
  const groups = areInjectionSets(batches, options.totalInjections)
    ? (await injectionSetGroups(batches, options)).map((group) => ({
        labels: group.labels,
        bins: injectionSetEfficiency(group, threshold, edgesOf(group.injections), options.cosmology),
      }))
    : (await massGroups(batches, options)).map(({ labels, injections }) => ({
        labels,
        bins: efficiencyBins(injections, threshold, edgesOf(injections)),
      }));
  return groups.flatMap(({ labels, bins }) =>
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
}

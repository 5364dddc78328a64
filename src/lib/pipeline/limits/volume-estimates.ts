/** The sensitive volume of each mass bin, as records. */
import { warn } from '../../log.js';
import type { Fields } from '../../tables/cell.js';
import {
  type DistanceDraw,
  type RankedInjection,
  type Volume,
  binnedVolume,
  distanceEdges,
  distanceOfChirpDistance,
  efficiencyBins,
  monteCarloVolume,
  sensitiveRange,
} from '../../inference/sensitive-volume.js';
import type { VolumeTimeUnit } from '../../inference/volume-time.js';
import type { EfficiencyMethod } from './efficiency.js';
import type { RankedRows } from './injections.js';
import { areInjectionSets, checkInjectionSetVolume, injectionSetGroups } from './injection-sets.js';
import { massGroups } from './mass-groups.js';

export interface VolumeMethod extends EfficiencyMethod {
  /** For a Monte Carlo sum in place of distance bins. */
  draw?: DistanceDraw;
  vtUnit: VolumeTimeUnit;
}

export interface VolumeGroup {
  /** For messages: `mchirp 1..2: `, or nothing. */
  prefix: string;
  volumeAt(threshold: number): Volume;
  record(threshold: number, livetimeS: number | undefined): Fields;
}

/** Warn if distances with no injections could add this fraction to the volume. */
const WARNING_FRACTION = 0.02;

/** Warnings about biases that the volume's error does not include. */
function volumeWarnings(
  injections: RankedInjection[],
  threshold: number,
  edges: number[],
  draw: DistanceDraw | undefined,
): string[] {
  const warnings: string[] = [];
  const byDistance = injections.toSorted((a, b) => b.distanceMpc - a.distanceMpc);
  const farthest = byDistance.slice(0, Math.ceil(injections.length / 10));
  if (farthest.filter(({ loudness }) => loudness >= threshold).length > farthest.length / 4)
    warnings.push(
      'many of the farthest injections are found, so the volume is too small; inject farther out',
    );
  if (draw) {
    const cutOf = ({ mchirp }: RankedInjection): number =>
      draw.hasChirpLimits ? distanceOfChirpDistance(draw.maxMpc!, mchirp) : draw.maxMpc!;
    if (
      draw.maxMpc !== undefined &&
      injections.some((injection) => injection.distanceMpc > 1.001 * cutOf(injection))
    )
      warnings.push('some injections lie beyond --max-param; check it');
    return warnings;
  }
  if (byDistance.some(({ distanceMpc, loudness }) => distanceMpc >= edges.at(-1)! && loudness >= threshold))
    warnings.push('found injections lie beyond the last distance bin, so the volume is too small; add bins');
  const bins = efficiencyBins(injections, threshold, edges);
  const inner = bins.slice(0, bins.findLastIndex(({ found }) => found > 0) + 1);
  const unseen = inner
    .filter(({ found, missed }) => found + missed === 0)
    .map((bin) => ({ ...bin, efficiency: 1 }));
  const notable = WARNING_FRACTION * binnedVolume(bins, false).volumeMpc3;
  if (inner.length > 0 && (4 / 3) * Math.PI * edges[0] ** 3 > notable)
    warnings.push(
      'distances below the first bin count as zero efficiency, so the volume is too small; lower the first edge',
    );
  if (binnedVolume(unseen, false).volumeMpc3 > notable)
    warnings.push(
      'distance bins with no injection count as zero efficiency, so the volume is too small; use fewer bins, or --distribution',
    );
  return warnings;
}

interface Estimator {
  labels: Fields;
  injections: RankedInjection[];
  volumeAt(this: void, threshold: number): Volume;
  /** Returns warnings, or throws. */
  check(this: void, threshold: number): string[];
}

async function euclideanEstimators(
  batches: readonly RankedRows[],
  method: VolumeMethod,
): Promise<Estimator[]> {
  const { draw, distanceBins, logBins } = method;
  const groups = await massGroups(batches, method, draw?.isOfChirpDistance || draw?.hasChirpLimits);
  return groups.map(({ labels, injections }) => {
    const edges = distanceEdges(injections, distanceBins, logBins);
    return {
      labels,
      injections,
      volumeAt: (threshold) =>
        draw
          ? monteCarloVolume(injections, threshold, draw)
          : binnedVolume(efficiencyBins(injections, threshold, edges), logBins),
      check: (threshold) => volumeWarnings(injections, threshold, edges, draw),
    };
  });
}

async function comovingEstimators(
  batches: readonly RankedRows[],
  method: VolumeMethod,
): Promise<Estimator[]> {
  if (method.draw || method.distanceBins.length > 0 || method.logBins || method.distance !== 'distance')
    warn(
      '--distribution, --distance and its bins have no effect, since the injections state their draw density',
    );
  return (await injectionSetGroups(batches, method)).map((group) => ({
    ...group,
    check(threshold) {
      checkInjectionSetVolume(group, threshold, method.cosmology);
      const { volumeMpc3, errorMpc3 } = group.volumeAt(threshold);
      return errorMpc3 < 0.2 * volumeMpc3
        ? []
        : ['few injections are found, so the volume is uncertain by over 20%'];
    },
  }));
}

export async function volumeGroups(
  batches: readonly RankedRows[],
  method: VolumeMethod,
): Promise<VolumeGroup[]> {
  const { vtUnit } = method;
  const isSet = areInjectionSets(batches, method.totalInjections);
  const estimators = await (isSet ? comovingEstimators : euclideanEstimators)(batches, method);
  return estimators.map(({ labels, injections, volumeAt, check }) => {
    const prefix = labels.mass_bin ? `${labels.mass_bin as string}: ` : '';
    const record = (threshold: number, livetimeS: number | undefined): Fields => {
      for (const warning of check(threshold)) warn(prefix + warning);
      const { volumeMpc3, errorMpc3 } = volumeAt(threshold);
      const found = injections.filter(({ loudness }) => loudness >= threshold).length;
      const { rangeMpc, errorMpc } = sensitiveRange({ volumeMpc3, errorMpc3 });
      const toVt = (livetimeS ?? NaN) / vtUnit.mpc3Seconds;
      return {
        ...labels,
        found,
        missed: injections.length - found,
        volume: volumeMpc3,
        volume_error: errorMpc3,
        range: rangeMpc,
        range_error: errorMpc,
        ...(isSet && { n_eff: volumeMpc3 && (volumeMpc3 / errorMpc3) ** 2 }),
        ...(livetimeS !== undefined && {
          livetime: livetimeS,
          vt: volumeMpc3 * toVt,
          vt_error: errorMpc3 * toVt,
          vt_unit: vtUnit.name,
        }),
      };
    };
    return { prefix, volumeAt, record };
  });
}

/** Injections sorted into mass bins, and the volume of each. */
import { Failure, UsageError } from '../../lib/errors.js';
import { massBins, massesOf } from '../../lib/inference/mass-bins.js';
import {
  type DistanceDraw,
  type RankedInjection,
  type Volume,
  binnedVolume,
  edgesAround,
  efficiencyBins,
  monteCarloVolume,
  sensitiveRange,
} from '../../lib/inference/sensitive-volume.js';
import { numbersFrom } from '../../lib/quantities/selector.js';
import { volumeDoubts } from '../../lib/inference/volume-doubts.js';
import { warn } from '../../lib/log.js';
import { checkLimit } from '../../lib/limits.js';
import type { Fields } from '../../lib/tables/cell.js';
import { POSITIVE, checkNumbers } from '../../lib/tables/constraints.js';
import type { RankedRows } from './injections.js';
import type { BinOptions, VolumeOptions } from './options.js';

interface MassGroup {
  labels: Fields;
  injections: RankedInjection[];
}

export interface VolumeGroup {
  /** For messages: `mchirp 1..2: `, or nothing. */
  prefix: string;
  volumeAt(threshold: number): Volume;
  record(threshold: number, livetimeS: number | undefined): Fields;
}

export function checkBins({ distanceBins, massBins: masses, binType, logBins }: BinOptions): void {
  for (const [flag, edges] of [
    ['--distance-bins', distanceBins],
    ['--mass-bins', masses],
  ] as const) {
    if (edges.some((edge, i) => edge <= edges[i - 1])) throw new UsageError(`${flag}: the edges must rise`);
  }
  if (distanceBins.length === 1 && !(Number.isInteger(distanceBins[0]) && distanceBins[0] > 0))
    throw new UsageError('--distance-bins: give a number of bins, or at least two edges');
  if (logBins && distanceBins[0] === 0)
    throw new UsageError('--log-bins cannot start at 0; raise the first edge');
  if (masses.length === 1 || (binType && masses.length === 0))
    throw new UsageError('--mass-bins needs at least two edges');
  if (binType === 'BNS_BBH' && masses.length !== 4)
    throw new UsageError(
      'BNS_BBH needs four --mass-bins edges: two for neutron stars, then two for black holes',
    );
  checkLimit(
    'GRID',
    64 * (distanceBins.length === 1 ? distanceBins[0] : distanceBins.length) * Math.max(1, masses.length),
  );
}

export async function massGroups(
  batches: RankedRows[],
  options: BinOptions,
  needsMchirp: boolean,
): Promise<MassGroup[]> {
  const kind = options.massBins.length > 0 ? (options.binType ?? 'Chirp_Mass') : undefined;
  const distancesOf = await numbersFrom(options.distance);
  const all = batches
    .filter(({ rows }) => rows.length > 0)
    .flatMap(({ rows, loudness }) => {
      const distancesMpc = checkNumbers(rows, options.distance, distancesOf(rows), POSITIVE);
      const masses = massesOf(rows, kind, needsMchirp);
      return Array.from(distancesMpc, (distanceMpc, row) => ({
        distanceMpc,
        mchirp: masses.mchirp?.[row] ?? NaN,
        mass1: masses.mass1?.[row] ?? NaN,
        mass2: masses.mass2?.[row] ?? NaN,
        loudness: loudness[row],
      }));
    });
  if (all.length === 0)
    throw new Failure('there are no injections; check the input, and --segments if given');
  if (!kind) return [{ labels: {}, injections: all }];
  return massBins(kind, options.massBins).map(({ name, ranges: [first, second], holds }) => {
    const labels = {
      mass_bin: name,
      mass_low: first[0],
      mass_high: first[1],
      mass2_low: second?.[0],
      mass2_high: second?.[1],
    };
    const injections = all.filter(holds);
    if (injections.length === 0) warn(`${name}: there are no injections in this bin`);
    return { labels, injections };
  });
}

export function distanceEdges(
  injections: readonly RankedInjection[],
  { distanceBins, logBins }: BinOptions,
): number[] {
  if (distanceBins.length > 1) return distanceBins;
  return edgesAround(injections, distanceBins[0] ?? 20, logBins);
}

function drawOf(options: VolumeOptions): DistanceDraw | undefined {
  const { distribution, distributionParam, limitsParam = distributionParam, minParam, maxParam } = options;
  if (!distribution) {
    if (limitsParam ?? minParam ?? maxParam)
      throw new UsageError('the --*-param options describe a --distribution; give that');
    return undefined;
  }
  if (options.distanceBins.length > 0 || options.logBins)
    throw new UsageError(
      'with --distribution the volume is not summed in distance bins; drop one or the other',
    );
  if (minParam! >= maxParam!) throw new UsageError('--min-param must be below --max-param');
  return {
    distribution,
    isOfChirpDistance: distributionParam === 'chirp_distance',
    hasChirpLimits: limitsParam === 'chirp_distance',
    minMpc: minParam,
    maxMpc: maxParam,
  };
}

/** Checks the options at once; the function that it returns takes the injections. */
export function volumeEstimator(options: VolumeOptions): (batches: RankedRows[]) => Promise<VolumeGroup[]> {
  checkBins(options);
  const draw = drawOf(options);
  const groupOf = ({ labels, injections }: MassGroup): VolumeGroup => {
    const prefix = labels.mass_bin ? `${labels.mass_bin as string}: ` : '';
    const edges = distanceEdges(injections, options);
    const volumeAt = (threshold: number): Volume =>
      draw
        ? monteCarloVolume(injections, threshold, draw)
        : binnedVolume(efficiencyBins(injections, threshold, edges), options.logBins);
    const record = (threshold: number, livetimeS: number | undefined): Fields => {
      for (const doubt of volumeDoubts(injections, threshold, edges, draw)) warn(prefix + doubt);
      const { volumeMpc3, errorMpc3 } = volumeAt(threshold);
      const found = injections.filter(({ loudness }) => loudness >= threshold).length;
      const { rangeMpc, errorMpc } = sensitiveRange({ volumeMpc3, errorMpc3 });
      const toVt = (livetimeS ?? NaN) / options.vtUnit.mpc3Seconds;
      return {
        ...labels,
        found,
        missed: injections.length - found,
        volume: volumeMpc3,
        volume_error: errorMpc3,
        range: rangeMpc,
        range_error: errorMpc,
        ...(livetimeS !== undefined && {
          livetime: livetimeS,
          vt: volumeMpc3 * toVt,
          vt_error: errorMpc3 * toVt,
          vt_unit: options.vtUnit.name,
        }),
      };
    };
    return { prefix, volumeAt, record };
  };
  return async (batches) =>
    (await massGroups(batches, options, Boolean(draw?.isOfChirpDistance || draw?.hasChirpLimits))).map(
      groupOf,
    );
}

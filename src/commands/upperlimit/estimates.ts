/** Injections sorted into mass bins, and the volume of each. */
import { chirpMass } from '../../lib/bank/binary.js';
import { Failure, UsageError } from '../../lib/errors.js';
import {
  type DistanceDraw,
  type Injection,
  type Volume,
  binnedVolume,
  distanceOfChirpDistance,
  efficiencyBins,
  massBins,
  monteCarloVolume,
} from '../../lib/inference/sensitive-volume.js';
import { numbersFrom } from '../../lib/inference/statistic.js';
import { warn } from '../../lib/io/log.js';
import { checkLimit } from '../../lib/limits.js';
import { evenlySpaced } from '../../lib/numeric/quadrature.js';
import type { Fields } from '../../lib/tables/cell.js';
import { POSITIVE, checkNumbers, requireNumbers } from '../../lib/tables/demands.js';
import { findColumn } from '../../lib/tables/fields.js';
import type { Rows } from '../../lib/tables/rows.js';
import type { RankedRows } from './injections.js';
import type { BinOptions, VolumeOptions } from './options.js';

interface MassGroup {
  labels: Fields;
  injections: Injection[];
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

function chirpMassesOf(rows: Rows): Float64Array {
  if (findColumn(rows, 'mchirp') || !findColumn(rows, 'mass1'))
    return requireNumbers(rows, POSITIVE, 'mchirp');
  const mass2 = requireNumbers(rows, POSITIVE, 'mass2');
  return requireNumbers(rows, POSITIVE, 'mass1').map((mass1, row) =>
    chirpMass({ mass1, mass2: mass2[row], spin1z: 0, spin2z: 0 }),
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
      const mass1 = kind && kind !== 'Chirp_Mass' ? requireNumbers(rows, POSITIVE, 'mass1') : undefined;
      const mass2 = mass1 && kind !== 'Component_Mass' ? requireNumbers(rows, POSITIVE, 'mass2') : undefined;
      const mchirp = needsMchirp || kind === 'Chirp_Mass' ? chirpMassesOf(rows) : undefined;
      return Array.from(
        checkNumbers(rows, options.distance, distancesOf(rows), POSITIVE),
        (distanceMpc, row) => ({
          distanceMpc,
          mchirp: mchirp?.[row] ?? NaN,
          mass1: mass1?.[row] ?? NaN,
          mass2: mass2?.[row] ?? NaN,
          loudness: loudness[row],
        }),
      );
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

/** Made from a count, the bins just take in every injection. */
export function distanceEdges(
  injections: readonly Injection[],
  { distanceBins, logBins }: BinOptions,
): number[] {
  if (distanceBins.length > 1) return distanceBins;
  if (injections.length === 0) return [];
  const count = distanceBins[0] ?? 20;
  const nearest = injections.reduce((least, { distanceMpc }) => Math.min(least, distanceMpc), Infinity);
  const farthest = injections.reduce((most, { distanceMpc }) => Math.max(most, distanceMpc), 0);
  const top = Number((farthest * (1 + 1e-6)).toPrecision(7));
  return logBins
    ? evenlySpaced(0, 1, count + 1).map((share) => nearest * (top / nearest) ** share)
    : evenlySpaced(0, top, count + 1);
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

/** What makes a volume too small without showing in its error. */
function doubts(
  injections: Injection[],
  threshold: number,
  edges: number[],
  draw: DistanceDraw | undefined,
): string[] {
  const said: string[] = [];
  const byDistance = injections.toSorted((a, b) => b.distanceMpc - a.distanceMpc);
  const farthest = byDistance.slice(0, Math.ceil(injections.length / 10));
  if (farthest.filter(({ loudness }) => loudness >= threshold).length > farthest.length / 4)
    said.push('many of the farthest injections are found, so the volume is too small; inject farther out');
  if (draw) {
    const cutOf = ({ mchirp }: Injection): number =>
      draw.hasChirpLimits ? distanceOfChirpDistance(draw.maxMpc!, mchirp) : draw.maxMpc!;
    if (
      draw.maxMpc !== undefined &&
      injections.some((injection) => injection.distanceMpc > 1.001 * cutOf(injection))
    )
      said.push('some injections lie beyond --max-param; check it');
    return said;
  }
  if (byDistance.some(({ distanceMpc, loudness }) => distanceMpc >= edges.at(-1)! && loudness >= threshold))
    said.push('found injections lie beyond the last distance bin, so the volume is too small; add bins');
  const bins = efficiencyBins(injections, threshold, edges);
  const inner = bins.slice(0, bins.findLastIndex(({ found }) => found > 0) + 1);
  const unseen = inner
    .filter(({ found, missed }) => found + missed === 0)
    .map((bin) => ({ ...bin, efficiency: 1 }));
  if (binnedVolume(unseen, false).volumeMpc3 > 0.02 * binnedVolume(bins, false).volumeMpc3)
    said.push(
      'distance bins with no injection count as blind, so the volume is too small; use fewer, or --distribution',
    );
  return said;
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
      for (const doubt of doubts(injections, threshold, edges, draw)) warn(prefix + doubt);
      const { volumeMpc3, errorMpc3 } = volumeAt(threshold);
      const found = injections.filter(({ loudness }) => loudness >= threshold).length;
      const rangeMpc = Math.cbrt(volumeMpc3 / ((4 / 3) * Math.PI));
      const toVt = (livetimeS ?? NaN) / options.vtUnit.mpc3Seconds;
      return {
        ...labels,
        found,
        missed: injections.length - found,
        volume: volumeMpc3,
        volume_error: errorMpc3,
        range: rangeMpc,
        range_error: volumeMpc3 > 0 ? (rangeMpc * errorMpc3) / (3 * volumeMpc3) : 0,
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

/** Efficiency and Euclidean sensitive volume from found and missed injections. */
import { countBelow } from '../numeric/arrays.js';
import { REFERENCE_CHIRP_MASS } from '../numeric/constants.js';
import { evenlySpaced } from '../numeric/quadrature.js';

export interface RankedInjection {
  readonly distanceMpc: number;
  /** In solar masses; NaN where they are not needed. */
  readonly mchirp: number;
  readonly mass1: number;
  readonly mass2: number;
  /** The statistic of its loudest trigger, signed so that more is louder; NaN if it has none. */
  readonly loudness: number;
}

export interface Volume {
  readonly volumeMpc3: number;
  readonly errorMpc3: number;
}

export interface EfficiencyBin {
  lowMpc: number;
  highMpc: number;
  found: number;
  missed: number;
  efficiency: number;
  error: number;
}

/** The edges of `count` bins of distance that just take in every injection. */
export function edgesAround(
  injections: readonly RankedInjection[],
  count: number,
  isLogarithmic: boolean,
): number[] {
  if (injections.length === 0) return [];
  const nearest = injections.reduce((least, { distanceMpc }) => Math.min(least, distanceMpc), Infinity);
  const farthest = injections.reduce((most, { distanceMpc }) => Math.max(most, distanceMpc), 0);
  const top = Number((farthest * (1 + 1e-6)).toPrecision(7));
  return isLogarithmic
    ? evenlySpaced(0, 1, count + 1).map((share) => nearest * (top / nearest) ** share)
    : evenlySpaced(0, top, count + 1);
}

/** Bins are [low, high). An injection is found if it is at least as loud as the threshold. */
export function efficiencyBins(
  injections: readonly RankedInjection[],
  threshold: number,
  edges: readonly number[],
): EfficiencyBin[] {
  const counts = edges.slice(1).map(() => ({ found: 0, missed: 0 }));
  for (const { distanceMpc, loudness } of injections) {
    const bin = countBelow(edges, distanceMpc, true) - 1;
    if (bin >= 0 && bin < counts.length) counts[bin][loudness >= threshold ? 'found' : 'missed']++;
  }
  return counts.map(({ found, missed }, bin) => {
    const total = Math.max(1, found + missed);
    const efficiency = found / total;
    const error = Math.sqrt((efficiency * (1 - efficiency)) / total);
    return { lowMpc: edges[bin], highMpc: edges[bin + 1], found, missed, efficiency, error };
  });
}

/** Σ 4π r² ε Δr by the midpoint rule, in r or in ln r. */
export function binnedVolume(bins: readonly EfficiencyBin[], isLogarithmic: boolean): Volume {
  let volumeMpc3 = 0;
  let variance = 0;
  for (const { lowMpc: low, highMpc: high, efficiency, error } of bins) {
    const shell =
      4 *
      Math.PI *
      (isLogarithmic ? (low * high) ** 1.5 * Math.log(high / low) : ((low + high) / 2) ** 2 * (high - low));
    volumeMpc3 += shell * efficiency;
    variance += (shell * error) ** 2;
  }
  return { volumeMpc3, errorMpc3: Math.sqrt(variance) };
}

/** The radius of a sphere of this volume. */
export function sensitiveRange({ volumeMpc3, errorMpc3 }: Volume): { rangeMpc: number; errorMpc: number } {
  const rangeMpc = Math.cbrt(volumeMpc3 / ((4 / 3) * Math.PI));
  return { rangeMpc, errorMpc: volumeMpc3 > 0 ? (rangeMpc * errorMpc3) / (3 * volumeMpc3) : 0 };
}

/** The power of distance in which the injections are uniform; 0 for its logarithm. */
export const UNIFORM_POWERS = { log: 0, uniform: 1, distancesquared: 2, volume: 3 };

export interface DistanceDraw {
  readonly distribution: keyof typeof UNIFORM_POWERS;
  /** The distribution, and the limits, are of chirp distance and not of distance. */
  readonly isOfChirpDistance: boolean;
  readonly hasChirpLimits: boolean;
  /** By default, the extremes of the injections. */
  readonly minMpc?: number;
  readonly maxMpc?: number;
}

/** How far an injection at this chirp distance is. */
export function distanceOfChirpDistance(chirpDistanceMpc: number, mchirp: number): number {
  return chirpDistanceMpc * (mchirp / REFERENCE_CHIRP_MASS) ** (5 / 6);
}

/** The share of a sphere that is found, with each injection weighted to make them uniform in volume. */
export function monteCarloVolume(
  injections: readonly RankedInjection[],
  threshold: number,
  draw: DistanceDraw,
): Volume {
  if (injections.length === 0) return { volumeMpc3: 0, errorMpc3: 0 };
  const power = UNIFORM_POWERS[draw.distribution];
  const massPower = (5 / 6) * power;
  const extreme = (pick: typeof Math.max, field: 'distanceMpc' | 'mchirp'): number =>
    injections.reduce((best, injection) => pick(best, injection[field]), injections[0][field]);
  const limit = (pick: typeof Math.max, given: number | undefined): number => {
    if (given === undefined) return extreme(pick, 'distanceMpc');
    return draw.hasChirpLimits ? distanceOfChirpDistance(given, extreme(pick, 'mchirp')) : given;
  };
  const [nearest, farthest] = [limit(Math.min, draw.minMpc), limit(Math.max, draw.maxMpc)];
  const heaviest = extreme(Math.max, 'mchirp');

  let [found, foundSquares, all, trials] = [0, 0, 0, 0];
  for (const { distanceMpc, mchirp, loudness } of injections) {
    const weight = distanceMpc ** (3 - power) * (draw.isOfChirpDistance ? mchirp ** massPower : 1);
    // Limits in chirp distance stop light systems short of the sphere's edge. This stands for the rest, all missed.
    const shortfall = draw.hasChirpLimits ? heaviest / mchirp : 1;
    all += weight * shortfall ** 2.5;
    trials += shortfall ** massPower;
    if (power === 0 && shortfall > 1)
      trials += ((5 / 6) * Math.log(shortfall)) / Math.log(farthest / nearest);
    if (!(loudness >= threshold)) continue;
    found += weight;
    foundSquares += weight ** 2;
  }
  const scale = ((4 / 3) * Math.PI * farthest ** 3) / all;
  return {
    volumeMpc3: scale * found,
    errorMpc3: scale * Math.sqrt(Math.max(0, foundSquares - found ** 2 / trials)),
  };
}

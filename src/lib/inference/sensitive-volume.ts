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
  /** Its relative weight in the population; it does not correct for the distribution in distance. */
  readonly weight: number;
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

/** The edges given or, for one number, those of that many bins (20 for none) that just hold every injection. */
export function distanceEdges(
  injections: readonly RankedInjection[],
  given: number[],
  isLogarithmic: boolean,
): number[] {
  if (given.length > 1) return given;
  const count = given[0] ?? 20;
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
  const sums = (): Record<'count' | 'weight' | 'squares', number> => ({ count: 0, weight: 0, squares: 0 });
  const bins = edges.slice(1).map(() => ({ found: sums(), missed: sums() }));
  for (const { distanceMpc, loudness, weight } of injections) {
    const sum = bins[countBelow(edges, distanceMpc, true) - 1]?.[loudness >= threshold ? 'found' : 'missed'];
    if (!sum) continue;
    sum.count++;
    sum.weight += weight;
    sum.squares += weight ** 2;
  }
  return bins.map(({ found, missed }, bin) => {
    const total = found.weight + missed.weight || 1;
    const efficiency = found.weight / total;
    // The error of a weighted mean; with equal weights it is the binomial √(ε (1 - ε) / N).
    const error = Math.sqrt(found.squares * (1 - efficiency) ** 2 + missed.squares * efficiency ** 2) / total;
    return {
      lowMpc: edges[bin],
      highMpc: edges[bin + 1],
      found: found.count,
      missed: missed.count,
      efficiency,
      error,
    };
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
  if (!injections.some(({ weight }) => weight > 0)) return { volumeMpc3: 0, errorMpc3: 0 };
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
  for (const { distanceMpc, mchirp, loudness, weight: own } of injections) {
    const weight = own * distanceMpc ** (3 - power) * (draw.isOfChirpDistance ? mchirp ** massPower : 1);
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

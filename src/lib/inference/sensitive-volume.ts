/** Efficiency and Euclidean sensitive volume from found and missed injections. */
import { countBelow } from './gridded-density.js';

export interface Injection {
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

/** Bins are [low, high). An injection is found if it is at least as loud as the threshold. */
export function efficiencyBins(
  injections: readonly Injection[],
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

/** Of 1.4 + 1.4 solar masses, at which chirp distance is distance. */
const REFERENCE_MCHIRP = 1.4 * 2 ** -0.2;

/** How far an injection at this chirp distance is. */
export function distanceOfChirpDistance(chirpDistanceMpc: number, mchirp: number): number {
  return chirpDistanceMpc * (mchirp / REFERENCE_MCHIRP) ** (5 / 6);
}

/** The share of a sphere that is found, with each injection weighted to make them uniform in volume. */
export function monteCarloVolume(
  injections: readonly Injection[],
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

export type MassBinKind = 'Chirp_Mass' | 'Total_Mass' | 'Component_Mass' | 'Mass1_Mass2' | 'BNS_BBH';

export interface MassBin {
  /** Such as `mchirp 1..2`. */
  readonly name: string;
  /** The range of the mass; in two dimensions, of the heavier and then of the lighter. */
  readonly ranges: readonly (readonly [number, number])[];
  holds(injection: Injection): boolean;
}

/** Bins are [low, high). In two dimensions a pair of masses is in one cell, whichever is called mass1. */
export function massBins(kind: MassBinKind, edges: readonly number[]): MassBin[] {
  type Range = readonly [number, number];
  const ranges = edges.slice(1).map((high, bin): Range => [edges[bin], high]);
  const within = (mass: number, [low, high]: Range): boolean => mass >= low && mass < high;
  const pair = (
    heavy: Range,
    light: Range,
    name = `masses ${heavy.join('..')} and ${light.join('..')}`,
  ): MassBin => ({
    name,
    ranges: [heavy, light],
    holds: ({ mass1, mass2 }) =>
      within(Math.max(mass1, mass2), heavy) && within(Math.min(mass1, mass2), light),
  });
  const along = (name: string, mass: (injection: Injection) => number): MassBin[] =>
    ranges.map((range) => ({
      name: `${name} ${range.join('..')}`,
      ranges: [range],
      holds: (injection) => within(mass(injection), range),
    }));
  switch (kind) {
    case 'Chirp_Mass':
      return along('mchirp', ({ mchirp }) => mchirp);
    case 'Total_Mass':
      return along('mtotal', ({ mass1, mass2 }) => mass1 + mass2);
    case 'Component_Mass':
      return along('mass1', ({ mass1 }) => mass1);
    case 'Mass1_Mass2':
      return ranges.flatMap((heavy, bin) => ranges.slice(0, bin + 1).map((light) => pair(heavy, light)));
    case 'BNS_BBH': {
      const [stars, , holes] = ranges;
      return [pair(stars, stars, 'BNS'), pair(holes, stars, 'NSBH'), pair(holes, holes, 'BBH')];
    }
  }
}

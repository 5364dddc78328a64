/**
 * Sums over candidates, each known by k = f/b, its signal density over its noise density. Every summand is smooth
 * in ln k, so a crowd of candidates within one unit of ln k is replaced by a dozen weighted ones, to 13 digits.
 * After one pass, the cost of a posterior no longer grows with their number.
 */
import { chebyshevNodes, chebyshevWeights } from '../numeric/chebyshev.js';

export interface CondensedCandidates {
  readonly count: number;
  /** How many are signals, and how many noise, to all the digits of a double. The sums leave them out. */
  readonly sureSignals: number;
  readonly sureNoise: number;
  /** Of those that stand for themselves. */
  readonly ratios: Float64Array;
  /** The stand-ins for the crowds. */
  readonly crowdRatios: Float64Array;
  readonly crowdWeights: Float64Array;
}

/** A candidate with |ln k| at least this large is treated as certainly signal or certainly noise. */
export const CERTAIN_LN_RATIO = 50;
const NODES_PER_UNIT = 12;
/** With this many, a crowd at odds near 1 spreads the count so widely that `characteristic` is not asked near its zero. */
const CROWD = 200;

export function condenseCandidates(lnRatios: Float64Array): CondensedCandidates {
  const members = new Uint32Array(2 * CERTAIN_LN_RATIO);
  let sureSignals = 0;
  let sureNoise = 0;
  for (let i = 0; i < lnRatios.length; i++) {
    if (lnRatios[i] >= CERTAIN_LN_RATIO) sureSignals++;
    else if (lnRatios[i] <= -CERTAIN_LN_RATIO) sureNoise++;
    else members[Math.floor(lnRatios[i]) + CERTAIN_LN_RATIO]++;
  }
  const ratios: number[] = [];
  const moments = new Float64Array(members.length * NODES_PER_UNIT);
  for (let i = 0; i < lnRatios.length; i++) {
    if (Math.abs(lnRatios[i]) >= CERTAIN_LN_RATIO) continue;
    const floor = Math.floor(lnRatios[i]);
    if (members[floor + CERTAIN_LN_RATIO] < CROWD) {
      ratios.push(Math.exp(lnRatios[i]));
      continue;
    }
    const x = 2 * (lnRatios[i] - floor) - 1;
    const at = (floor + CERTAIN_LN_RATIO) * NODES_PER_UNIT;
    for (let n = 0, previous = x, current = 1; n < NODES_PER_UNIT; n++) {
      moments[at + n] += current;
      const following = 2 * x * current - previous;
      previous = current;
      current = following;
    }
  }
  const crowdRatios: number[] = [];
  const crowdWeights: number[] = [];
  members.forEach((size, unit) => {
    if (size < CROWD) return;
    crowdRatios.push(...unitNodes(unit - CERTAIN_LN_RATIO).map(Math.exp));
    crowdWeights.push(
      ...chebyshevWeights(moments.subarray(unit * NODES_PER_UNIT, (unit + 1) * NODES_PER_UNIT)),
    );
  });
  return {
    count: lnRatios.length,
    sureSignals,
    sureNoise,
    ratios: Float64Array.from(ratios),
    crowdRatios: Float64Array.from(crowdRatios),
    crowdWeights: Float64Array.from(crowdWeights),
  };
}

/** The values of ln k at which the unit from `floor` up is sampled. */
export function unitNodes(floor: number): Float64Array {
  return chebyshevNodes(NODES_PER_UNIT).map((node) => floor + (1 + node) / 2);
}

export function uncertainCount({ count, sureSignals, sureNoise }: CondensedCandidates): number {
  return count - sureSignals - sureNoise;
}

/** Σ ln(signal × k + background). */
export function lnProduct(candidates: CondensedCandidates, signal: number, background: number): number {
  const { ratios, crowdRatios, crowdWeights } = candidates;
  let sum = 0;
  let product = 1;
  for (let i = 0; i < ratios.length; i++) {
    product *= signal * ratios[i] + background;
    if (product < 1e150 && product > 1e-150) continue;
    sum += Math.log(product);
    product = 1;
  }
  for (let i = 0; i < crowdRatios.length; i++)
    sum += crowdWeights[i] * Math.log(signal * crowdRatios[i] + background);
  return sum + Math.log(product);
}

/** Of the number of signals, if each candidate is one with odds k × `odds`. */
export function countMoments(
  candidates: CondensedCandidates,
  odds: number,
): { mean: number; variance: number } {
  const { ratios, crowdRatios, crowdWeights } = candidates;
  let mean = 0;
  let variance = 0;
  for (let i = 0; i < ratios.length + crowdRatios.length; i++) {
    const crowd = i - ratios.length;
    const own = odds * (crowd < 0 ? ratios[i] : crowdRatios[crowd]);
    const noise = 1 / (1 + own);
    const signals = (crowd < 0 ? 1 : crowdWeights[crowd]) * own * noise;
    mean += signals;
    variance += signals * noise;
  }
  return { mean, variance };
}

/** The mean of e^(i angle m) for that number m, in polar form. */
export function characteristicFunction(
  candidates: CondensedCandidates,
  odds: number,
  angle: number,
): { size: number; phase: number } {
  const { ratios, crowdRatios, crowdWeights } = candidates;
  const versine = 2 * Math.sin(angle / 2) ** 2;
  const sine = Math.sin(angle);
  let real = 1;
  let imaginary = 0;
  for (let i = 0; i < ratios.length; i++) {
    const chance = 1 - 1 / (1 + odds * ratios[i]);
    const turned = real * (1 - chance * versine) - imaginary * chance * sine;
    imaginary = imaginary * (1 - chance * versine) + real * chance * sine;
    real = turned;
  }
  let lnSize = Math.log(Math.hypot(real, imaginary));
  let phase = Math.atan2(imaginary, real);
  for (let i = 0; i < crowdRatios.length; i++) {
    const own = odds * crowdRatios[i];
    lnSize += 0.5 * crowdWeights[i] * Math.log1p((-2 * own * versine) / (1 + own) ** 2);
    phase += crowdWeights[i] * Math.atan2(own * sine, 1 + own * (1 - versine));
  }
  return { size: Math.exp(lnSize), phase };
}

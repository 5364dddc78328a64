/** Posteriors of the expected counts of each class of candidate, and draws from them. */
import { Failure } from '../errors.js';
import { countBelow } from '../numeric/arrays.js';
import { gammaVariate } from '../numeric/gamma-variate.js';
import type { Random } from '../numeric/random.js';
import { lnBeta, logSumExp } from '../numeric/special.js';
import {
  type CondensedCandidates,
  CERTAIN_LN_RATIO,
  condenseCandidates,
  lnProduct,
} from './candidate-sums.js';
import {
  type PositiveDistribution,
  productDensity,
  tabulate,
  timesLogNormal,
} from './positive-distribution.js';
import {
  type GammaMixture,
  type SignalCount,
  mixtureDistribution,
  mixtureMoments,
  signalCount,
} from './signal-count.js';
import type { PriorShapes } from './signal-fraction.js';

export type CountClass = 'signal' | 'background' | 'signal_1' | 'signal_2';

export interface CountPosterior {
  readonly mean: number;
  readonly variance: number;
  readonly distribution: PositiveDistribution;
}

export interface RateModel {
  readonly classes: readonly CountClass[];
  /** Of all the candidates. */
  readonly signals: Pick<SignalCount, 'fewest' | 'chances'>;
  posterior(name: CountClass): CountPosterior;
  /** One independent draw of the counts, in the order of `classes`. */
  draw(random: Random): number[];
}

/** Draws an index with these chances. */
function categoricalSampler(chances: ArrayLike<number>): (random: Random) => number {
  let sum = 0;
  const cumulative = Float64Array.from(chances, (chance) => (sum += chance));
  return (random) => countBelow(cumulative, random.uniform() * sum, true);
}

function fromMixture(mixture: GammaMixture): CountPosterior {
  return { ...mixtureMoments(mixture), distribution: mixtureDistribution(mixture) };
}

/** The signal or background count of `size` candidates, given the chance of each number of signals. */
function classMixture(
  name: CountClass,
  { fewest, chances }: RateModel['signals'],
  size: number,
  shapes: PriorShapes,
): GammaMixture {
  if (name !== 'background') return { firstShape: fewest + shapes.signal, weights: chances };
  return {
    firstShape: size - (fewest + chances.length - 1) + shapes.background,
    weights: chances.toReversed(),
  };
}

/** `signals` is by default that for exact ratios. */
export function twoClassModel(
  candidates: CondensedCandidates,
  prior: PriorShapes,
  signals: RateModel['signals'] = signalCount(candidates, prior),
): RateModel {
  const choose = categoricalSampler(signals.chances);
  return {
    classes: ['signal', 'background'],
    signals,
    posterior: (name) => fromMixture(classMixture(name, signals, candidates.count, prior)),
    draw(random) {
      const m = signals.fewest + choose(random);
      return [
        gammaVariate(random, m + prior.signal),
        gammaVariate(random, candidates.count - m + prior.background),
      ];
    },
  };
}

/** The rate, count / VT, where ln VT is normal about ln `vt` with standard deviation `sigma`. */
export function perVolumeTime(count: CountPosterior, vt: number, sigma: number): CountPosterior {
  const scale = Math.exp(sigma ** 2 / 2) / vt;
  return {
    mean: scale * count.mean,
    variance: scale ** 2 * (count.variance * Math.exp(sigma ** 2) + count.mean ** 2 * Math.expm1(sigma ** 2)),
    distribution: timesLogNormal(count.distribution, 1 / vt, sigma),
  };
}

function loudestTwo(sorted: Float64Array): number[] {
  if (sorted.length >= 2) return [sorted.at(-1)!, sorted.at(-2)!];
  throw new Failure(`--alphabet-soup needs two candidates, not ${sorted.length}; omit the option`);
}

/** Of the logarithm of a Beta variable with shapes 1 or 2. */
const SHARE_EDGES = [-40, -30, -22, -15, -10, -6, -3, -1.5, 0];

/**
 * gstlal's "alphabet soup": the loudest and the second loudest candidate each have a class of their own, and the
 * others may be of either. The prior is on the sum S of the two, so the share of the first is Beta-distributed.
 * There is a term for each way in which the two can be signals or noise.
 */
export function alphabetSoupModel(lnRatios: Float64Array, prior: PriorShapes): RateModel {
  const size = lnRatios.length;
  const sorted = lnRatios.toSorted();
  const [loudest, runnerUp] = loudestTwo(sorted);
  const rest = condenseCandidates(sorted.subarray(0, size - 2));
  const lnFactor = (lnRatio: number, isSignal: number): number =>
    lnRatio >= CERTAIN_LN_RATIO ? Math.log(isSignal) : isSignal ? lnRatio : 0;
  // Going from (Rf1, Rf2) to S and a share adds a power of S.
  const shapes = { signal: prior.signal + 1, background: prior.background };
  const counts = [0, 1, 2].map((loud) => {
    const count = signalCount(rest, {
      signal: shapes.signal + loud,
      background: shapes.background + 2 - loud,
    });
    return { ...count, fewest: count.fewest + loud };
  });
  const ways = [0, 1, 2, 3].map((bits) => {
    const isSignal = [bits & 1, bits >> 1];
    const count = counts[isSignal[0] + isSignal[1]];
    const lnRatioPart = lnFactor(loudest, isSignal[0]) + lnFactor(runnerUp, isSignal[1]);
    const shares = isSignal.map((flag) => flag + 1);
    const lnWeight = lnRatioPart + lnBeta(shares[0], shares[1]) + count.lnEvidence;
    return { count, shares, lnWeight, choose: categoricalSampler(count.chances) };
  });
  const lnTotal = logSumExp(ways.map(({ lnWeight }) => lnWeight));
  const wayChances = ways.map(({ lnWeight }) => Math.exp(lnWeight - lnTotal));

  const fewest = Math.min(...counts.map((count) => count.fewest));
  const chances = new Float64Array(
    Math.max(...counts.map((count) => count.fewest + count.chances.length)) - fewest,
  );
  ways.forEach(({ count }, way) =>
    count.chances.forEach((chance, j) => (chances[count.fewest - fewest + j] += wayChances[way] * chance)),
  );
  const signals = { fewest, chances };

  function loudPosterior(which: number): CountPosterior {
    const parts = ways.flatMap(({ count, shares }, way) => {
      if (wayChances[way] < 1e-16) return [];
      const sum = fromMixture(classMixture('signal', count, size, shapes));
      const [a, b] = [shares[which], shares[1 - which]];
      const scale = wayChances[way] * Math.exp(-lnBeta(a, b));
      const density = (t: number): number => scale * Math.exp(a * t) * (-Math.expm1(t)) ** (b - 1);
      return {
        edges: sum.distribution.edges,
        density: productDensity(sum.distribution, { edges: SHARE_EDGES, density }),
        mean: (wayChances[way] * sum.mean * a) / (a + b),
        square: (wayChances[way] * (sum.variance + sum.mean ** 2) * a * (a + 1)) / ((a + b) * (a + b + 1)),
      };
    });
    const total = (term: (part: (typeof parts)[number]) => number): number =>
      parts.reduce((sum, part) => sum + term(part), 0);
    const mean = total((part) => part.mean);
    return {
      mean,
      variance: total((part) => part.square) - mean ** 2,
      distribution: tabulate((t) => total((part) => part.density(t)), parts.at(-1)!.edges),
    };
  }

  const chooseWay = categoricalSampler(wayChances);
  return {
    classes: ['signal_1', 'signal_2', 'signal', 'background'],
    signals,
    posterior: (name) =>
      name === 'signal_1' || name === 'signal_2'
        ? loudPosterior(name === 'signal_1' ? 0 : 1)
        : fromMixture(classMixture(name, signals, size, shapes)),
    draw(random) {
      const { count, shares, choose } = ways[chooseWay(random)];
      const m = count.fewest + choose(random);
      const sum = gammaVariate(random, m + shapes.signal);
      const [first, second] = shares.map((shape) => gammaVariate(random, shape));
      const background = gammaVariate(random, size - m + shapes.background);
      return [(sum * first) / (first + second), (sum * second) / (first + second), sum, background];
    },
  };
}

/** The joint density of the square roots of the counts, in which a prior's spike at 0 is gone: for a sampler. */
export function rootCountDensity(
  lnRatios: Float64Array,
  prior: PriorShapes,
  isSoup: boolean,
): (roots: Float64Array) => number {
  const sorted = lnRatios.toSorted();
  const loudest = isSoup ? loudestTwo(sorted) : [];
  const others = condenseCandidates(sorted.subarray(0, sorted.length - loudest.length));
  return (roots) => {
    if (roots.some((root) => root <= 0)) return -Infinity;
    const background = roots.at(-1)! ** 2;
    const signal = roots[0] ** 2 + (isSoup ? roots[1] ** 2 : 0);
    // Π(Rf k + Rb) e^-(Rf+Rb) × prior × the Jacobian.
    let sum = lnProduct(others, signal, background) - signal - background;
    sum += (prior.signal - 1 + others.sureSignals) * Math.log(signal);
    sum += (prior.background - 1 + others.sureNoise) * Math.log(background);
    for (const root of roots) sum += Math.log(root);
    loudest.forEach((lnRatio, rank) => {
      sum += Math.log(roots[rank] ** 2 * Math.exp(Math.min(lnRatio, CERTAIN_LN_RATIO)) + background);
    });
    return sum;
  };
}

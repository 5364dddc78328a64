/**
 * The chance that exactly m of N candidates are signals is ∝ e_m(k) Γ(m + α) Γ(N - m + β), with e_m the elementary
 * symmetric polynomial of the ratios and α, β the prior's shapes. Given m, the counts are Gamma(m + α) and
 * Gamma(N - m + β), so their posteriors are mixtures of Gamma densities.
 */
import { evenlySpaced } from '../numeric/quadrature.js';
import { lnGamma, lnGammaDensity, logSumExp } from '../numeric/special.js';
import {
  type CondensedCandidates,
  characteristicFunction,
  countMoments,
  lnProduct,
  uncertainCount,
} from './candidate-sums.js';
import { type PositiveDistribution, tabulate } from './positive-distribution.js';
import { type PriorShapes, lnOddsEdges, withCertainCandidates } from './signal-fraction.js';

/** Gamma(firstShape + j) with chance weights[j]. */
export interface GammaMixture {
  readonly firstShape: number;
  readonly weights: Float64Array;
}

export interface SignalCount {
  /** `chances[j]` is the chance of `fewest + j` signals; all others are negligible. */
  readonly fewest: number;
  readonly chances: Float64Array;
  /** ln of the sum of the weights, leaving out the ratios of the sure signals. */
  readonly lnEvidence: number;
}

/** Rounding makes an error of about 1e-13 in a chance, so smaller ones than this are found with other odds. */
const LEAST_CHANCE = 0.005;

/** The distribution of the number of signals, if each candidate is one with odds k × `odds`, by a Fourier sum. */
function countProbabilities(
  candidates: CondensedCandidates,
  odds: number,
): { spread: number; chanceOf(m: number): number } {
  const { mean, variance } = countMoments(candidates, odds);
  const spread = Math.sqrt(variance);
  // Counts one period apart are confused. It is odd, so that no angle is π, where a factor can be 0.
  const period = 2 * Math.ceil(Math.min(6 * spread + 10, uncertainCount(candidates) / 2)) + 1;
  const step = (2 * Math.PI) / period;
  const terms: { size: number; phase: number }[] = [];
  // The size of a term is at most exp(-variance (1 - cos angle)).
  for (let n = 1; 2 * n < period && variance * (1 - Math.cos(n * step)) < 36; n++)
    terms.push(characteristicFunction(candidates, odds, n * step));
  const chanceOf = (m: number): number => {
    if (Math.abs(m - mean) > 4 * spread + 2) return 0;
    let sum = 1;
    for (let n = 0; n < terms.length; n++)
      sum += 2 * terms[n].size * Math.cos(terms[n].phase - step * (((n + 1) * m) % period));
    return sum / period;
  };
  return { spread, chanceOf };
}

/** Newton's method, damped so that it cannot overshoot: the variance grows no faster than the odds do. */
function lnOddsForMean(candidates: CondensedCandidates, aim: number, guess: number): number {
  for (let lnOdds = guess; ;) {
    const { mean, variance } = countMoments(candidates, Math.exp(lnOdds));
    const gap = aim - mean;
    if (Math.abs(gap) < 0.1 + 0.3 * Math.sqrt(variance)) return lnOdds;
    lnOdds += Math.sign(gap) * Math.log1p(Math.abs(gap) / variance);
  }
}

/**
 * ln e_m for m from `first` to `last`. The textbook recursion takes N² steps. Instead: if each candidate is a signal
 * with odds k z, the chance of m signals is e_m z^m / Π(1 + k z). That chance keeps its digits within
 * a few standard deviations of the mean, so z moves the mean along.
 */
function lnSymmetricPolynomials(candidates: CondensedCandidates, first: number, last: number): Float64Array {
  const size = uncertainCount(candidates);
  const values = new Float64Array(last - first + 1);
  for (let m = first, lead = 0, lnOdds = 0; m <= last && size > 0;) {
    const aim = Math.min(Math.max(m + lead, 0.3), size - 0.3);
    lnOdds = lnOddsForMean(candidates, aim, lnOdds);
    const { spread, chanceOf } = countProbabilities(candidates, Math.exp(lnOdds));
    const lnNorm = lnProduct(candidates, Math.exp(lnOdds), 1);
    const start = m;
    for (let chance; m <= last && (chance = chanceOf(m)) * (1 + spread) > LEAST_CHANCE; m++)
      values[m - first] = Math.log(chance) + lnNorm - m * lnOdds;
    if (m === start && lead === 0) throw new RangeError(`a count of ${m} is unlikely at its own mean`);
    lead = m > start ? 2 * spread : 0;
  }
  return values;
}

export function signalCount(candidates: CondensedCandidates, prior: PriorShapes): SignalCount {
  const size = uncertainCount(candidates);
  const { signal, background } = withCertainCandidates(candidates, prior);
  const edges = lnOddsEdges(candidates, prior);
  const [low, high] = [edges[0], edges.at(-1)!].map((u) => countMoments(candidates, Math.exp(u)));
  const first = Math.max(0, Math.floor(low.mean - 8 * Math.sqrt(low.variance) - 10));
  const last = Math.min(size, Math.ceil(high.mean + 8 * Math.sqrt(high.variance) + 10));
  const lnWeights = lnSymmetricPolynomials(candidates, first, last).map(
    (lnPolynomial, j) => lnPolynomial + lnGamma(first + j + signal) + lnGamma(size - first - j + background),
  );
  const lnEvidence = logSumExp(lnWeights);
  const weights = lnWeights.map((lnWeight) => Math.exp(lnWeight - lnEvidence));
  const total = weights.reduce((a, b) => a + b);
  return {
    fewest: candidates.sureSignals + first,
    chances: weights.map((weight) => weight / total),
    lnEvidence,
  };
}

export function mixtureMoments({ firstShape, weights }: GammaMixture): { mean: number; variance: number } {
  const mean = weights.reduce((sum, weight, j) => sum + weight * (firstShape + j), 0);
  return {
    mean,
    variance: weights.reduce((sum, weight, j) => sum + weight * (firstShape + j - mean) ** 2, mean),
  };
}

/** The density of ln x. Neighbouring Gamma densities differ by a factor x / shape, so it sums outward from the largest. */
function mixtureDensityOfLog({ firstShape, weights }: GammaMixture, t: number): number {
  const x = Math.exp(t);
  const nearest = Math.max(0, Math.min(weights.length - 1, Math.round(x - firstShape)));
  let sum = 0;
  for (let j = nearest, term = 1; j < weights.length && term > 1e-18; j++) {
    sum += weights[j] * term;
    term *= x / (firstShape + j);
  }
  for (let j = nearest - 1, term = 1; j >= 0 && term > 1e-18; j--) {
    term *= (firstShape + j) / x;
    sum += weights[j] * term;
  }
  return sum * Math.exp(t + lnGammaDensity(firstShape + nearest, x));
}

export function mixtureDistribution(mixture: GammaMixture): PositiveDistribution {
  const { mean, variance } = mixtureMoments(mixture);
  const reach = Math.log1p((4 * Math.sqrt(variance)) / mean);
  const hints = evenlySpaced(Math.log(mean) - reach, Math.log(mean) + reach, 5);
  return tabulate((t) => mixtureDensityOfLog(mixture, t), hints);
}

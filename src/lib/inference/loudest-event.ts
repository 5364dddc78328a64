/** The rate posterior from the loudest event of each of several searches (Biswas et al., arXiv:0710.0465). */
import { Failure } from '../errors.js';
import { chebyshevNodes, chebyshevSeries, chebyshevValue } from '../numeric/chebyshev.js';
import { evenlySpaced, panelRule } from '../numeric/quadrature.js';
import { logSumExp } from '../numeric/special.js';
import { type GriddedDensity, densityAt, quantile } from './gridded-density.js';
import { type PositiveDistribution, tabulate } from './positive-distribution.js';

export interface Search {
  readonly vt: number;
  /** The Monte Carlo error of `vt`, in its unit. */
  readonly vtError: number;
  /** 0 if the loudest event is surely noise, infinite if it is surely a signal. */
  readonly lambda: number;
}

export interface LimitModel {
  /** The standard deviation of the logarithm of one factor that multiplies every `vt`. */
  readonly calibrationError: number;
  /** The Monte Carlo errors are multiplied by that factor too. pylal's are not. */
  readonly relativeErrors: boolean;
  /** A power of the rate, or a table. */
  readonly prior: number | GriddedDensity;
  readonly maxRate: number;
}

/** The calibration factor is cut to pylal's range, or at six standard deviations if that is nearer. */
const FACTOR_RANGE = [0.33, 3];
const MANY_SEARCHES = 20;
const SERIES_TERMS = 32;
/** Where ln(density) is this far below its peak, the posterior needs no panels. */
const LN_NEGLIGIBLE = 60;

function calibrationFactors(error: number, searchCount: number): { factor: number; lnWeight: number }[] {
  if (error === 0) return [{ factor: 1, lnWeight: 0 }];
  const low = Math.max(Math.log(FACTOR_RANGE[0]), -6 * error);
  const high = Math.min(Math.log(FACTOR_RANGE[1]), 6 * error);
  // The likelihood's own width in ln(factor) is at least 1/√(searches).
  const panels = Math.ceil((high - low) * Math.max(1 / (4 * error), Math.sqrt(searchCount + 4)));
  const { nodes, weights } = panelRule(evenlySpaced(low, high, panels + 1), 12);
  return Array.from(nodes, (node, i) => ({
    factor: Math.exp(node),
    lnWeight: Math.log(weights[i] / (error * Math.sqrt(2 * Math.PI))) - 0.5 * (node / error) ** 2,
  }));
}

/** The true volume is Gamma-distributed about `vt`, with this shape. */
function gammaShape({ vt, vtError }: Search, factor: number, model: LimitModel): number {
  return (((model.relativeErrors ? 1 : factor) * vt) / vtError) ** 2;
}

/** At one calibration factor. Each search's likelihood is divided by 1 + Λ, so that Λ may be infinite. */
function lnLikelihoodAt(
  searches: readonly Search[],
  model: LimitModel,
  rate: number,
  factor: number,
): number {
  let sum = 0;
  for (const search of searches) {
    // (1 + xΛ) e^-x or, averaged over the true volume, (1 + x/k + xΛ)(1 + x/k)^-(k+1).
    const x = Math.min(rate * factor * search.vt, 1e290);
    const k = gammaShape(search, factor, model);
    const noise = 1 / (1 + search.lambda);
    const signal = 1 / (1 + 1 / search.lambda);
    sum += Math.log(noise * (1 + x / k) + x * signal) - (k < 1e30 ? (k + 1) * Math.log1p(x / k) : x);
  }
  return sum;
}

/** ln of the likelihood of a rate, averaged over the calibration factor. */
export function lnLikelihood(searches: readonly Search[], model: LimitModel): (rate: number) => number {
  const factors = calibrationFactors(model.calibrationError, searches.length);
  const exactly = (rate: number): number =>
    logSumExp(
      factors.map(({ factor, lnWeight }) => lnWeight + lnLikelihoodAt(searches, model, rate, factor)),
    );
  if (searches.length < MANY_SEARCHES || factors.length === 1) return exactly;
  // The likelihood narrows as searches are added, but its logarithm stays analytic within π/2 of the real
  // ln(factor) axis, so a series of fixed length gives it to rounding at every node.
  const [low, high] = [factors[0], factors.at(-1)!].map(({ factor }) => Math.log(factor));
  const sampled = chebyshevNodes(SERIES_TERMS).map((node) => Math.exp(low + ((high - low) * (1 + node)) / 2));
  const across = factors.map(({ factor }) => (2 * (Math.log(factor) - low)) / (high - low) - 1);
  return (rate) => {
    const series = chebyshevSeries(sampled.map((factor) => lnLikelihoodAt(searches, model, rate, factor)));
    if (!series.every(Number.isFinite)) return exactly(rate);
    return logSumExp(factors.map(({ lnWeight }, node) => lnWeight + chebyshevValue(series, across[node])));
  };
}

/** Monte Carlo errors leave a tail rate^-Σk, which a power-law prior may not tame. */
function checkTail(searches: readonly Search[], model: LimitModel, priorPower: number): void {
  const powerAt = (factor: number): number =>
    searches.reduce((sum, search) => sum + gammaShape(search, factor, model), -priorPower);
  // Below a power of 1.06 the integral exists, but reaches past the largest double.
  const isHeavy = (factor: number): boolean => powerAt(factor) < 1.06;
  const least = calibrationFactors(model.calibrationError, searches.length)[0].factor;
  if (!isHeavy(least)) return;
  const power = Number(powerAt(isHeavy(1) ? 1 : least).toPrecision(3));
  const verdict = power <= 1 ? 'improper' : 'nearly improper';
  const [cause, cure] = isHeavy(1)
    ? ['vt_error is about as large as vt', 'use more injections']
    : [
        `calibration may shrink vt by ${least.toPrecision(2)} while vt_error stays fixed`,
        'give --relative-errors',
      ];
  throw new Failure(
    `the posterior is ${verdict}: ${cause}, so it falls only as rate^-${power}; ${cure}, --max-rate or --prior-file`,
  );
}

export function loudestEventPosterior(all: readonly Search[], model: LimitModel): PositiveDistribution {
  const { prior, maxRate } = model;
  const searches = all.filter(({ vt }) => vt > 0);
  const isTable = typeof prior !== 'number';
  const support = {
    lower: isTable ? quantile(prior, 0) : 0,
    upper: Math.min(maxRate, isTable ? quantile(prior, 1) : Infinity),
  };
  if (support.upper <= support.lower)
    throw new Failure('the prior lies wholly above --max-rate; raise --max-rate');
  if (!isTable && maxRate === Infinity) {
    if (searches.length === 0)
      throw new Failure(
        'the posterior is improper: vt is 0, so no rate is ruled out; drop these rows or give --max-rate',
      );
    checkTail(searches, model, prior);
  }
  const likelihood = lnLikelihood(searches, model);
  const lnDensity = (t: number): number =>
    likelihood(Math.exp(t)) + t + (isTable ? Math.log(densityAt(prior, Math.exp(t))) : prior * t);

  // The likelihood peaks where from 0 to one signal a search is expected.
  const lnScale = -Math.log(searches.reduce((sum, { vt }) => sum + vt, 0) || 1 / support.upper);
  const reach = Math.log(searches.length + 1) + 2;
  // Its peak is no narrower than 1/√(searches), nor than the calibration error.
  const sharpness = Math.min(Math.sqrt(searches.length / 4 + 1), Math.max(2, 0.5 / model.calibrationError));
  const steps = Math.ceil((reach + 3) * sharpness);
  const [first, last] = [Math.log(support.lower), Math.log(support.upper)];
  const marks = [
    ...evenlySpaced(lnScale - 3, lnScale + reach, steps),
    ...(isTable ? prior.x.map(Math.log) : []),
    last - 1,
  ];
  const hints = [...new Set([first, ...marks.filter((t) => t > first && t < last), last])]
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const heights = hints.map((t, i) => Math.max(lnDensity(t), lnDensity((t + hints[Math.max(i - 1, 0)]) / 2)));
  const top = heights.reduce((best, height) => Math.max(best, height));
  const matters = (height: number): boolean => !(height < top - LN_NEGLIGIBLE);
  const kept = hints.slice(Math.max(heights.findIndex(matters) - 2, 0), heights.findLastIndex(matters) + 2);
  return tabulate((t) => Math.exp(lnDensity(t) - top), kept, support);
}

/** The ratio f/b of the signal and noise densities of a ranking statistic, each normalised above a threshold. */
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { countBelow, argsort, sumOf } from '../numeric/arrays.js';
import type { SortedBackground } from './background.js';

/** ln(f/b) at a value of the statistic; NaN where neither density is known. */
export type LnRatio = (statistic: number) => number;

/** Counts in common bins, as gstlal's RankingStatPDF holds them. */
export interface RankingCounts {
  /** The outermost may be infinite. */
  readonly edges: Float64Array;
  readonly centres: Float64Array;
  readonly signal: Float64Array;
  readonly noise: Float64Array;
  readonly zeroLag: Float64Array;
}

/** Candidates that gstlal rejects pile up at ln L = -∞, and its smoothing spreads them over this many bins. */
const REJECTED_BINS = 40;

function binOf({ edges }: RankingCounts, statistic: number): number {
  return Math.min(Math.max(countBelow(edges, statistic, true) - 1, 0), edges.length - 2);
}

function keptZeroLag({ zeroLag }: RankingCounts, advice: string): Float64Array {
  const kept = zeroLag.slice().fill(0, 0, REJECTED_BINS);
  if (sumOf(kept) > 0) return kept;
  throw new Failure(
    `the RankingStatPDF has no zero-lag counts past its first ${REJECTED_BINS} bins; ${advice}`,
  );
}

/** Where the zero-lag density peaks: below it, the models are not to be trusted. */
export function zeroLagPeak(counts: RankingCounts): number {
  const { edges, centres } = counts;
  const densities = keptZeroLag(counts, 'give --threshold').map(
    (count, bin) => count / (edges[bin + 1] - edges[bin]),
  );
  return centres[densities.indexOf(densities.reduce((a, b) => Math.max(a, b)))];
}

/** In proportion to the chance that a candidate in each bin survives clustering, which spares the loudest. */
function survival(counts: RankingCounts): Float64Array {
  const zeroLag = keptZeroLag(counts, 'use the file made after clustering, or give --no-extinction');
  const total = sumOf(zeroLag);
  const bulk = total < 1e5 ? 0.99 * total : total - 1000;
  let below = 0;
  const tail = zeroLag.findIndex((count) => (below += count) >= bulk);
  return zeroLag.map((_, bin) => {
    const noise = counts.noise[Math.min(bin, tail)];
    return noise > 0 ? zeroLag[Math.min(bin, tail)] / noise : 0;
  });
}

/**
 * Linear between the centres of bins and constant beyond the outermost; beside an empty bin, that of the statistic's
 * own bin. Extinction multiplies both densities alike, so it changes only their normalisation.
 */
export function binnedLnRatio(counts: RankingCounts, threshold: number, extinction: boolean): LnRatio {
  const { centres, signal, noise } = counts;
  const surviving = extinction ? survival(counts) : undefined;
  const [signalSum, noiseSum] = [signal, noise].map((model) =>
    sumOf(model.map((count, bin) => count * (surviving?.[bin] ?? 1)).subarray(binOf(counts, threshold))),
  );
  if (!(signalSum > 0 && noiseSum > 0))
    throw new Failure(`the signal or noise PDF is empty above ${threshold}; lower --threshold`);
  const lnRatios = signal.map(
    (count, bin) => Math.log(count) - Math.log(noise[bin]) + Math.log(noiseSum / signalSum),
  );
  return (statistic) => {
    const right = countBelow(centres, statistic);
    const share = (statistic - centres[right - 1]) / (centres[right] - centres[right - 1]);
    const between = lnRatios[right - 1] + share * (lnRatios[right] - lnRatios[right - 1]);
    return Number.isFinite(between) ? between : lnRatios[binOf(counts, statistic)];
  };
}

/** Of the weights of the samples in a step. */
export interface WeightSums {
  sum: number;
  squares: number;
}

/** A range of the statistic, from `start` up to the next step, in which f/b is taken to be constant. */
export interface RatioStep {
  start: number;
  lnRatio: number;
  signal: WeightSums;
  noise: WeightSums;
}

function addTo(sums: WeightSums, sum: number, squares = sum ** 2): void {
  sums.sum += sum;
  sums.squares += squares;
}

/**
 * From samples of each density: the likeliest ratio that never falls as the statistic grows, by pooling adjacent
 * violators. It needs no bandwidth and no model of the tails, and any rising function of the statistic gives the same.
 * As in a false-alarm rate of (n + 1)/T, one more noise trigger is put above all others, so the ratio stays finite;
 * one more injection, below all others, keeps it from 0.
 */
export function fitRatioSteps(
  { loudness: noise, weights: noiseWeights }: SortedBackground,
  injections: Float64Array,
  weights: Float64Array,
): RatioStep[] {
  const order = argsort(injections);
  const meanWeight = sumOf(weights) / weights.length;
  // The added trigger weighs as much as the lightest, which are the loud ones where the background was thinned.
  const unit = noiseWeights.reduce((a, b) => Math.min(a, b), Infinity);
  const steps: Omit<RatioStep, 'lnRatio'>[] = [];
  const only = (weight: number): WeightSums => ({ sum: weight, squares: weight ** 2 });
  const add = (step: (typeof steps)[number]): void => {
    for (
      let last;
      (last = steps.at(-1)) && last.signal.sum * step.noise.sum >= step.signal.sum * last.noise.sum;
      steps.pop()
    ) {
      step.start = last.start;
      addTo(step.signal, last.signal.sum, last.signal.squares);
      addTo(step.noise, last.noise.sum, last.noise.squares);
    }
    steps.push(step);
  };
  add({ start: -Infinity, signal: only(1), noise: only(0) });
  for (let i = 0, n = 0; i < order.length || n < noise.length;) {
    const start = Math.min(i < order.length ? injections[order[i]] : Infinity, noise[n] ?? Infinity);
    const step = { start, signal: only(0), noise: only(0) };
    for (; i < order.length && injections[order[i]] === start; i++)
      addTo(step.signal, weights[order[i]] / meanWeight);
    for (; noise[n] === start; n++) addTo(step.noise, noiseWeights[n] / unit);
    add(step);
  }
  add({ start: Infinity, signal: only(0), noise: only(1) });
  if (steps.length === 1)
    throw new Failure(
      'the injections are no louder than the background; check --statistic and the two files',
    );
  const scale = (sumOf(noiseWeights) / unit + 1) / (injections.length + 1);
  return steps.map((step) => ({ ...step, lnRatio: Math.log((scale * step.signal.sum) / step.noise.sum) }));
}

export function steppedLnRatio(steps: readonly RatioStep[]): LnRatio {
  const starts = steps.map(({ start }) => start);
  return (statistic) => steps[countBelow(starts, statistic, true) - 1].lnRatio;
}

export interface RatioSource {
  lnRatio: LnRatio;
  /** If the ratios are estimated from samples. */
  steps?: readonly RatioStep[];
  /** As a loudness. */
  threshold: number;
  /** Told the loudness of the candidates above it, to warn of what does not fit. */
  check?(loudness: Float64Array): void;
}

/** From the loudness of the background triggers and of the weighted injections that reach the threshold. */
export function estimatedRatios(
  background: SortedBackground,
  { signals, weights }: { signals: number[]; weights: number[] },
  threshold: number,
): RatioSource {
  const noise = background.loudness;
  for (const [what, count] of [
    ['background triggers', noise.length],
    ['found injections', signals.length],
  ] as const) {
    if (count === 0)
      throw new Failure(`no ${what} reach the threshold; check the file, or lower --threshold`);
    if (count < 20) warn(`only ${count} ${what} reach the threshold, so their density is poorly estimated`);
  }
  const quietest = noise[0];
  const steps = fitRatioSteps(background, Float64Array.from(signals), Float64Array.from(weights));
  return {
    threshold,
    steps,
    lnRatio: steppedLnRatio(steps),
    check(loudness) {
      const quieter = loudness.filter((value) => value < quietest).length;
      if (quieter > 5 + (10 * loudness.length) / noise.length)
        warn(
          `${quieter} candidates are quieter than all the background; pass a --threshold within the range of the background`,
        );
    },
  };
}

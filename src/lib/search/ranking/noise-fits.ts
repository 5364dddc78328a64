/**
 * The rate of noise triggers in each template and detector, as an exponential in the single-detector ranking above a
 * threshold (Nitz et al. 2017, arXiv:1705.01513), joined to a second one below it.
 */
import { sumOf } from '../../numeric/arrays.js';
import { findRoot } from '../../numeric/roots.js';
import { secondsIn } from '../coinc/combinations.js';
import type { DetectorTriggers, TriggerSet } from '../coinc/triggers.js';
import type { NeighbourSum } from './similar-templates.js';
import { createPruningTest } from './pruning.js';

export const FIT_FIELDS = ['count', 'rateHz', 'alpha', 'alphaBelow'] as const;

/**
 * For each template: the mean `count` above the threshold in similar templates, the fitted rate above the threshold, and
 * the slopes on either side of it.
 */
export interface NoiseFit extends Readonly<Record<(typeof FIT_FIELDS)[number], Float64Array>> {
  readonly threshold: number;
}

/** The slope of Gaussian noise counts as this many triggers in each template. */
export const PRIOR_TRIGGERS = 2;
/** With less, the statistic could fall as a signal grows louder, since the density of signals falls too. */
const MIN_SLOPE = 1;
const MAX_SLOPE = 50;
const DEFAULT_THRESHOLD = 5.5;

/** The logarithm of the rate in Hz, per unit of the ranking. */
export function lnNoiseDensity(fit: NoiseFit): (rank: number, template: number) => number {
  const { threshold, alpha, alphaBelow } = fit;
  const atThreshold = fit.rateHz.map((rate, template) => Math.log(rate * alpha[template]));
  return (rank, template) =>
    atThreshold[template] - (rank - threshold) * (rank < threshold ? alphaBelow[template] : alpha[template]);
}

/** The slope that puts `area` under an exponential of height 1 at the upper end of an interval. */
function slopeFor(area: number, width: number): number {
  const excess = (slope: number): number => Math.log(Math.expm1(slope * width) / slope / area);
  if (excess(MIN_SLOPE) >= 0) return MIN_SLOPE;
  return excess(MAX_SLOPE) <= 0 ? MAX_SLOPE : findRoot(excess, MIN_SLOPE, MAX_SLOPE, 1e-9);
}

/** For each template: the triggers from `floor` to `threshold`, those above it, and the sum of their excesses. */
function tally(
  { rank, timeNs, offsets }: DetectorTriggers,
  [floor, threshold]: [number, number],
  isLeftOut: (timeNs: number) => boolean,
): Float64Array[] {
  const [below, above, excess] = [0, 1, 2].map(() => new Float64Array(offsets.length - 1));
  for (let template = 0; template < below.length; template++)
    for (let trigger = offsets[template]; trigger < offsets[template + 1]; trigger++) {
      if (rank[trigger] < threshold) {
        if (rank[trigger] >= floor) below[template]++;
      } else if (!isLeftOut(timeNs[trigger])) {
        above[template]++;
        excess[template] += rank[trigger] - threshold;
      }
    }
  return [below, above, excess];
}

/** The threshold that the triggers were made with, as far as they show it. */
function minimumSnr({ snr }: DetectorTriggers): number {
  let least = Infinity;
  for (let trigger = 0; trigger < snr.length; trigger++) if (snr[trigger] < least) least = snr[trigger];
  return snr.length > 0 ? Math.max(least, 1) : DEFAULT_THRESHOLD;
}

/**
 * One glitch rings many templates, so a set of similar templates is weighted by its mean count, not its total.
 * Where that is small, Gaussian noise stands in: its SNR exceeds x with a chance of exp(-x^2 / 2).
 */
export function fitNoise(
  set: TriggerSet,
  detector: DetectorTriggers,
  neighbourSum: NeighbourSum,
  wantedThreshold?: number,
): NoiseFit {
  const floor = minimumSnr(detector);
  const threshold = Math.max(floor, wantedThreshold ?? Math.max(DEFAULT_THRESHOLD, floor + 0.5));
  const hasLowerPart = threshold - floor >= 0.1;
  const [below, above, excess] = tally(
    detector,
    [floor, threshold],
    createPruningTest(set, detector, threshold),
  );
  const weights = neighbourSum(below.map(() => 1));
  const [count, meanExcess] = [above, excess].map((values) =>
    neighbourSum(values).map((sum, at) => sum / weights[at]),
  );
  // The bank's mean counts as one more template, so that no rate is 0.
  const bankMean = (sumOf(hasLowerPart ? below : above) + 1) / below.length;
  const meanBelow = neighbourSum(below).map((sum, at) => (sum + bankMean) / (weights[at] + 1));
  const gaussianSlope = threshold + 1 / threshold;

  const alpha = count.map((n, at) =>
    Math.max(MIN_SLOPE, (n + PRIOR_TRIGGERS) / (meanExcess[at] + PRIOR_TRIGGERS / gaussianSlope)),
  );
  const expected = count.map((n, at) => {
    const prior = hasLowerPart ? meanBelow[at] / Math.expm1((threshold ** 2 - floor ** 2) / 2) : bankMean;
    const evidence = Math.max(n, prior);
    return Math.max(1e-100, (evidence * n + prior) / (evidence + 1));
  });
  const alphaBelow = alpha.map((slope, at) =>
    hasLowerPart ? slopeFor(meanBelow[at] / (expected[at] * slope), threshold - floor) : slope,
  );
  // A detector with no time has no triggers to rank.
  const seconds = secondsIn(detector.live) || 1;
  return { threshold, count, rateHz: expected.map((n) => n / seconds), alpha, alphaBelow };
}

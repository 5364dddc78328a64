/** Λ of a loudest event, from how the sensitive volume grows with the noise that a threshold lets in. */
import { countBelow, sumOf } from '../numeric/arrays.js';
import { evenlySpaced } from '../numeric/quadrature.js';
import type { SortedBackground } from './background.js';

/** The least-squares line through ln(volume) against x, as pylal has it: never falling, and 0 if a volume is 0. */
export function logVolumeFit(
  x: readonly number[],
  volumes: readonly number[],
): { slope: number; intercept: number } {
  if (volumes.includes(0)) return { slope: 0, intercept: 0 };
  const mean = (values: readonly number[]): number => sumOf(values) / values.length;
  const y = volumes.map(Math.log);
  const [centre, height] = [mean(x), mean(y)];
  const slope =
    mean(x.map((at, i) => (at - centre) * (y[i] - height))) / mean(x.map((at) => (at - centre) ** 2));
  return { slope: Math.max(slope, 0), intercept: height - slope * centre };
}

/** A threshold, and the number of noise events expected to reach it in the search. */
export interface NoiseLevel {
  readonly threshold: number;
  readonly expected: number;
}

const FIT_POINTS = 10;

function spanFactors(span: number): number[] {
  return evenlySpaced(-1, 1, FIT_POINTS).map((power) => span ** power);
}

/** The loudest event's level, then those around it, for a statistic that is a false-alarm rate. */
export function farLevels(far: number, livetime: number, span: number): NoiseLevel[] {
  return [1, ...spanFactors(span)].map((factor) => ({
    threshold: -far * factor,
    expected: far * factor * livetime,
  }));
}

/** The same from background triggers, of which a unit of weight stands for `share` of a noise event. */
export function backgroundLevels(
  loudest: number,
  { loudness, weights }: SortedBackground,
  share: number,
  span: number,
): NoiseLevel[] {
  // The weight of the loudest 0, 1, 2, ... triggers.
  const totals = new Float64Array(loudness.length + 1);
  for (let rank = 1; rank < totals.length; rank++)
    totals[rank] = totals[rank - 1] + weights[loudness.length - rank];
  const louderThan = (threshold: number): number => totals[loudness.length - countBelow(loudness, threshold)];
  const thresholds = spanFactors(span).map((factor) => {
    const wanted = louderThan(loudest) * factor;
    const above = Math.min(Math.max(countBelow(totals, wanted), 1), loudness.length);
    const isBelowNearer = above > 1 && wanted - totals[above - 1] < totals[above] - wanted;
    return loudness[loudness.length - (isBelowNearer ? above - 1 : above)];
  });
  return [loudest, ...new Set(thresholds)].map((threshold) => ({
    threshold,
    expected: share * louderThan(threshold),
  }));
}

/**
 * With n the expected noise count, the chance of no louder noise is e^-n, so Λ = (d ln V / d ln n) / n.
 * Undefined if the slope cannot be measured, as when no injection is about as loud as the event.
 */
export function lambdaOf(
  [loudest, ...around]: readonly NoiseLevel[],
  volumeAt: (threshold: number) => number,
): { slope?: number; lambda: number } | undefined {
  if (loudest.expected === 0) return { lambda: Infinity };
  const volumes = around.map(({ threshold }) => volumeAt(threshold));
  if (new Set(volumes).size < 2 || volumes.includes(0) || !Number.isFinite(loudest.expected))
    return undefined;
  const { slope } = logVolumeFit(
    around.map(({ expected }) => Math.log(expected)),
    volumes,
  );
  return { slope, lambda: slope / loudest.expected };
}

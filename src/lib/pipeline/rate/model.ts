import type { CondensedCandidates } from '../../inference/candidate-sums.js';
import { type RateModel, alphabetSoupModel, twoClassModel } from '../../inference/rate-posterior.js';
import type { PriorShapes } from '../../inference/signal-fraction.js';
import { marginalSignalCount } from '../../inference/uncertain-ratios.js';
import { warn } from '../../log.js';
import type { CountedRatios } from './ratios.js';

export interface ModelChoice {
  prior: PriorShapes;
  /** gstlal's alphabet-soup model in place of the two classes. */
  soup: boolean;
  /** Estimated ratios f/b are taken as exact. */
  exactRatios: boolean;
}

/** For a method that cannot propagate the uncertainty of estimated ratios. */
export function ratiosAsExact(
  { lnRatios, steps }: CountedRatios,
  options: ModelChoice,
  method: string,
): Float64Array {
  if (steps && !options.exactRatios)
    warn(
      `${method} treats the estimated f/b as exact, so intervals may be too narrow; pass --exact-ratios to accept that`,
    );
  return lnRatios;
}

/** `candidates` are the same ratios, condensed. */
export function modelOf(
  counted: CountedRatios,
  candidates: CondensedCandidates,
  options: ModelChoice,
): RateModel {
  const { lnRatios, steps } = counted;
  const { prior } = options;
  if (options.soup) return alphabetSoupModel(ratiosAsExact(counted, options, '--alphabet-soup'), prior);
  if (!steps || options.exactRatios) return twoClassModel(candidates, prior);
  return twoClassModel(candidates, prior, marginalSignalCount(lnRatios, steps, prior));
}

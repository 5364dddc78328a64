import type { CondensedCandidates } from '../../lib/inference/candidate-sums.js';
import { type RateModel, alphabetSoupModel, twoClassModel } from '../../lib/inference/rate-posterior.js';
import { marginalSignalCount } from '../../lib/inference/uncertain-ratios.js';
import { warn } from '../../lib/log.js';
import type { CountedRatios } from '../../lib/pipeline/rate/ratios.js';
import type { CandidateOptions, ModelOptions } from './options.js';

/** For a method that cannot propagate the uncertainty of estimated ratios. */
export function ratiosAsExact(
  { lnRatios, steps }: CountedRatios,
  options: ModelOptions,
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
  options: CandidateOptions & ModelOptions,
): RateModel {
  const { lnRatios, steps } = counted;
  const { prior } = options;
  if (options.soup) return alphabetSoupModel(ratiosAsExact(counted, options, '--alphabet-soup'), prior);
  if (!steps || options.exactRatios) return twoClassModel(candidates, prior);
  return twoClassModel(candidates, prior, marginalSignalCount(lnRatios, steps, prior));
}

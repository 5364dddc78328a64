import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { type VolumeTime, totalVolumeTime, unitFactor } from '../../lib/inference/volume-time.js';
import type { VolumeThreshold } from '../../lib/formats/searches.js';
import { note, warn } from '../../lib/log.js';
import { type CountedRatios, countedRatios } from '../../lib/pipeline/rate/ratios.js';
import type { CandidateOptions, ModelOptions } from './options.js';
import { candidatesWithRatios } from './ratios.js';

export type GivenVolumeTime = VolumeTime & { threshold?: VolumeThreshold };

/** The volume-time from --vt or --vt-file, with --vt-error added in quadrature. */
export async function volumeTimeOf(
  job: Job,
  { vt, vtFile, vtError }: ModelOptions,
): Promise<GivenVolumeTime | undefined> {
  let given: GivenVolumeTime | undefined = vt && { value: vt.value, sigma: 0, unit: vt.unit };
  if (vtFile !== undefined) {
    const { readSearches } = await import('../../lib/formats/searches.js');
    const [{ searches, unit, thresholds }, ...others] = await readSearches(job.sideInputs([vtFile]), {
      lambda: 0,
    });
    if (others.length > 0)
      throw new Failure('has several mass bins; select the bin that the candidates belong to', vtFile);
    const isOne = new Set(thresholds.map((each) => JSON.stringify(each))).size <= 1;
    if (!isOne)
      warn(
        "its searches have different thresholds; check that the candidates of each search were cut at that search's threshold",
        vtFile,
      );
    given = { ...totalVolumeTime(searches), unit, threshold: isOne ? thresholds[0] : undefined };
    if (given.value === 0) throw new Failure('vt is 0, so there is no rate; use more injections', vtFile);
  }
  if (!vtError || !given) return given;
  if (vtError.unit && !given.unit)
    throw new UsageError('--vt-error has a unit but the volume-time does not; add a unit to the volume-time');
  const share =
    vtError.value * (vtError.isPercent ? 0.01 : unitFactor(vtError.unit, given.unit) / given.value);
  if (share > 2)
    throw new UsageError(
      '--vt-error is over twice the volume-time; use the same unit, or a percentage such as 10%',
    );
  return { ...given, sigma: Math.hypot(given.sigma, share) };
}

/** ln(f/b) of the candidates above threshold, checked against the threshold of the volume-time. */
export async function countedCandidates(
  job: Job,
  options: CandidateOptions & ModelOptions,
  vt: GivenVolumeTime | undefined,
): Promise<CountedRatios> {
  const candidates = candidatesWithRatios(job, options);
  if (vt?.threshold) {
    const { warnOnThresholdMismatch } = await import('../../lib/pipeline/rate/thresholds.js');
    return countedRatios(warnOnThresholdMismatch(candidates, vt.threshold, options));
  }
  if (options.vtFile !== undefined && options.threshold !== undefined)
    note(
      `${options.vtFile} does not record a single threshold; check that it was measured at --threshold ${options.threshold}`,
    );
  return countedRatios(candidates);
}

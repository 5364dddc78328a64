import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { type VolumeTime, totalVolumeTime, unitFactor } from '../../lib/inference/volume-time.js';
import type { ModelOptions } from './options.js';

/** What --vt or --vt-file give, with --vt-error added in quadrature. */
export async function volumeTimeOf(
  job: Job,
  { vt, vtFile, vtError }: ModelOptions,
): Promise<VolumeTime | undefined> {
  let given: VolumeTime | undefined = vt && { value: vt.value, sigma: 0, unit: vt.unit };
  if (vtFile !== undefined) {
    const { readSearches } = await import('../../lib/formats/searches.js');
    const [{ searches, unit }, ...others] = await readSearches(job.sideInputs([vtFile]), {
      lambda: 0,
    });
    if (others.length > 0)
      throw new Failure('holds several mass bins; select the one that the candidates are of', vtFile);
    given = { ...totalVolumeTime(searches), unit };
    if (given.value === 0) throw new Failure('vt is 0, so there is no rate; use more injections', vtFile);
  }
  if (!vtError || !given) return given;
  if (vtError.unit && !given.unit)
    throw new UsageError('--vt-error has a unit and the volume-time none; give both one');
  const share =
    vtError.value * (vtError.isPercent ? 0.01 : unitFactor(vtError.unit, given.unit) / given.value);
  if (share > 2)
    throw new UsageError('--vt-error is over twice the volume-time; give it in the same unit, or as 10%');
  return { ...given, sigma: Math.hypot(given.sigma, share) };
}

/** Opens the files that INJECTION_OPTIONS name. */
import type { Job } from '../../lib/cli/job.js';
import { UsageError } from '../../lib/errors.js';
import { readSearchedTime } from '../../lib/formats/searched-time.js';
import type { InjectionSources, RankedRows } from '../../lib/pipeline/limits/injections.js';
import { livetimeOfFiles } from '../../lib/pipeline/limits/injection-sets.js';
import { type ThresholdedInjections, injectionsAtThreshold } from '../../lib/pipeline/limits/thresholds.js';
import { note } from '../../lib/log.js';
import type { InjectionOptions, ThresholdOptions } from './options.js';

export async function injectionSources(
  job: Job,
  options: InjectionOptions,
): Promise<Omit<InjectionSources, 'injections'>> {
  const [missed, triggers] = [options.missed, options.triggers].map((paths) =>
    paths.length > 0 ? job.sideInputs(paths, { needsColumnNames: true }) : undefined,
  );
  const { segments, window, table } = options;
  if (window < 0n) throw new UsageError('--window cannot be negative');
  const searched = segments.length > 0 ? await readSearchedTime(job.sideInputs(segments)) : undefined;
  return { missed, triggers, window, table, searched };
}

/** The operands' injections. `usual` is the default statistic, except for LVK injection sets. */
export async function thresholdedInjections(
  job: Job,
  options: InjectionOptions & ThresholdOptions,
  usual?: string,
): Promise<ThresholdedInjections> {
  const sources = { ...(await injectionSources(job, options)), injections: job.inputs() };
  const injections = await injectionsAtThreshold(sources, options, usual);
  job.setContext('injections', injections.isSet ? 'LVK' : 'plain');
  return injections;
}

/** The livetime given, or else that which the injections' files state. */
export function livetimeOf(
  job: Job,
  batches: readonly RankedRows[],
  given: number | undefined,
): number | undefined {
  const own = livetimeOfFiles(batches);
  job.setContext('livetime', own ? 'stated' : 'unstated');
  if (own && given === undefined) note(`the livetime is ${own} s, as recorded in the injection file`);
  return given ?? own;
}

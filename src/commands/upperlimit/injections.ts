/** Opens the files that INJECTION_OPTIONS name. */
import type { Job } from '../../lib/cli/job.js';
import { UsageError } from '../../lib/errors.js';
import { readSearchedTime } from '../../lib/formats/searched-time.js';
import {
  type InjectionSources,
  type RankedRows,
  rankInjections,
} from '../../lib/pipeline/limits/injections.js';
import { type Statistic, statisticNamed } from '../../lib/quantities/statistic.js';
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

/** The operands' injections, and the loudness from which one counts as found. */
export async function thresholdedInjections(
  job: Job,
  options: InjectionOptions & ThresholdOptions,
): Promise<{ batches: RankedRows[]; threshold: number; statistic?: Statistic; livetimeS?: number }> {
  const { threshold } = options;
  const name = options.statistic ?? (threshold === undefined ? undefined : 'snr');
  const statistic = name === undefined ? undefined : await statisticNamed(name);
  const sources = await injectionSources(job, options);
  return {
    batches: await rankInjections({ ...sources, injections: job.inputs(), statistic }),
    threshold: threshold === undefined ? -Infinity : statistic!.sign * threshold,
    statistic,
    livetimeS: sources.searched?.livetimeS,
  };
}

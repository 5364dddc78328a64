/** Injections with the loudness at which each was found, however the inputs say it. */
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { type InjectionRows, readInjections, readTriggers } from '../../lib/formats/candidates.js';
import { type SearchedTime, readSearchedTime } from '../../lib/formats/searched-time.js';
import { type Statistic, statisticNamed } from '../../lib/quantities/statistic.js';
import { timeMatcher } from '../../lib/inference/time-matching.js';
import { eventTimesOf } from '../../lib/quantities/event-time.js';
import { filterRows } from '../../lib/tables/rows.js';
import type { InjectionOptions, ThresholdOptions } from './options.js';

export type RankedRows = Required<InjectionRows>;

export async function searchedTime(job: Job, paths: readonly string[]): Promise<SearchedTime | undefined> {
  return paths.length > 0 ? readSearchedTime(job.sideInputs(paths)) : undefined;
}

async function injectionsIn(
  job: Job,
  paths: readonly string[],
  table?: string,
  statistic?: Statistic,
): Promise<InjectionRows[]> {
  const batches: InjectionRows[][] = [];
  for await (const input of job.withOperands(paths).inputs())
    batches.push(await readInjections(input, table, statistic));
  return batches.flat();
}

async function matchedInTime(
  job: Job,
  batches: InjectionRows[],
  options: InjectionOptions,
  statistic?: Statistic,
): Promise<RankedRows[]> {
  const times = batches.flatMap(({ rows }) => [...eventTimesOf(rows)]);
  const loudness = new Float64Array(times.length).fill(NaN);
  const offer = timeMatcher(times, loudness, options.window);
  const inputs = job.withOperands(options.triggers).inputs();
  for await (const rows of readTriggers(inputs, { table: options.table, lag: 'zero' }))
    offer(eventTimesOf(rows), statistic?.loudnessOf(rows));
  let at = 0;
  return batches.map(({ rows }) => ({ rows, loudness: loudness.subarray(at, (at += rows.length)) }));
}

export async function rankedInjections(
  job: Job,
  paths: readonly string[],
  options: InjectionOptions,
  statistic: Statistic | undefined,
  searched: SearchedTime | undefined,
): Promise<RankedRows[]> {
  const { triggers, missed, table } = options;
  if (triggers.length > 0 && missed.length > 0)
    throw new UsageError('--triggers and --missed both say what was found; drop one');
  if (options.window < 0n) throw new UsageError('--window cannot be negative');
  let ranked: RankedRows[];
  if (triggers.length > 0)
    ranked = await matchedInTime(job, await injectionsIn(job, paths), options, statistic);
  else {
    ranked = (await injectionsIn(job, paths, table, statistic)).map(({ rows, loudness }) => {
      if (loudness) return { rows, loudness };
      if (missed.length > 0)
        return {
          rows,
          loudness: statistic?.loudnessOf(rows) ?? new Float64Array(rows.length).fill(Infinity),
        };
      throw new Failure(
        'nothing says which injections were found; give a column found, coinc links, --triggers or --missed',
        rows.place?.(0),
      );
    });
    const lost = missed.length > 0 ? await injectionsIn(job, missed) : [];
    ranked = ranked.concat(
      lost.map(({ rows }) => ({ rows, loudness: new Float64Array(rows.length).fill(NaN) })),
    );
  }
  if (!searched) return ranked;
  return ranked.map(({ rows, loudness }) => {
    const isInside = searched.holds(rows);
    return { rows: filterRows(rows, isInside), loudness: loudness.filter((_, row) => isInside(row)) };
  });
}

/** The operands' injections, and the loudness from which one counts as found. */
export async function thresholdedInjections(
  job: Job,
  options: InjectionOptions & ThresholdOptions,
): Promise<{ batches: RankedRows[]; threshold: number; statistic?: Statistic; livetimeS?: number }> {
  const { threshold } = options;
  const name = options.statistic ?? (threshold === undefined ? undefined : 'snr');
  const statistic = name === undefined ? undefined : await statisticNamed(name);
  const searched = await searchedTime(job, options.segments);
  return {
    batches: await rankedInjections(job, job.operands, options, statistic, searched),
    threshold: threshold === undefined ? -Infinity : statistic!.sign * threshold,
    statistic,
    livetimeS: searched?.livetimeS,
  };
}

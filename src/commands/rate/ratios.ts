/** Candidates with their ratios f/b, from whichever source the options name. */
import type { Job } from '../../lib/cli/job.js';
import {
  type InjectionRows,
  readBackground,
  readInjections,
  readTriggers,
} from '../../lib/formats/candidates.js';
import type { RatioSource } from '../../lib/inference/ranking-ratios.js';
import { detail, warn } from '../../lib/log.js';
import {
  type RatedRows,
  fieldRatios,
  ratedByStatistic,
  weightedLoudness,
} from '../../lib/pipeline/rate/ratios.js';
import { isInjectionSet } from '../../lib/quantities/draw-density.js';
import { isFalseAlarmRate } from '../../lib/quantities/false-alarms.js';
import { type Statistic, statisticNamed } from '../../lib/quantities/statistic.js';
import type { CandidateOptions } from './options.js';

async function pdfRatios(job: Job, options: CandidateOptions): Promise<RatioSource> {
  const { readRankingCounts } = await import('../../lib/formats/ranking-stat-pdf.js');
  const { binnedLnRatio, zeroLagPeak } = await import('../../lib/inference/ranking-ratios.js');
  const counts = await readRankingCounts(job.sideInputs(options.rankingStatPdf));
  const threshold = options.threshold ?? zeroLagPeak(counts);
  detail(`the threshold is ${threshold}`);
  return { threshold, lnRatio: binnedLnRatio(counts, threshold, !options.noExtinction) };
}

async function sampledRatios(
  job: Job,
  options: CandidateOptions,
  statistic: Statistic,
): Promise<RatioSource> {
  const threshold = options.threshold === undefined ? -Infinity : statistic.sign * options.threshold;
  const noise = await readBackground(
    job.sideInputs(options.background, { needsColumnNames: true }),
    options.table,
    statistic,
    threshold,
  );

  const injections: InjectionRows[] = [];
  for await (const input of job.sideInputs(options.injections, { needsColumnNames: true }))
    injections.push(...(await readInjections(input, options.table, statistic, true)));
  if (isFalseAlarmRate(statistic.name) && injections.some(({ rows }) => isInjectionSet(rows)))
    warn(
      `the injections' ${statistic.name} is per year, as in all LVK sets; check that the other files' is too`,
    );
  const { estimatedRatios } = await import('../../lib/inference/ranking-ratios.js');
  return estimatedRatios(
    noise,
    await weightedLoudness(injections, statistic, threshold, options.weight),
    threshold,
  );
}

export async function* ratedCandidates(job: Job, options: CandidateOptions): AsyncGenerator<RatedRows> {
  const candidates = readTriggers(job.inputs(), { table: options.table, lag: { datatype: 'all_data' } });
  const hasPdf = options.rankingStatPdf.length > 0;
  if (!hasPdf && options.background.length === 0) {
    const ratiosOf = await fieldRatios(options);
    for await (const rows of candidates) yield { rows, lnRatios: ratiosOf(rows) };
    return;
  }
  const statistic = await statisticNamed(options.statistic ?? 'likelihood');
  const source = await (hasPdf ? pdfRatios(job, options) : sampledRatios(job, options, statistic));
  yield* ratedByStatistic(candidates, statistic, source);
}

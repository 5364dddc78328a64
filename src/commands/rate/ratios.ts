/** Candidates with their ratios f/b, from whichever source the options name. */
import type { Job } from '../../lib/cli/job.js';
import {
  type InjectionRows,
  readBackground,
  readInjections,
  readTriggers,
} from '../../lib/formats/candidates.js';
import type { RatioSource } from '../../lib/inference/ranking-ratios.js';
import { detail } from '../../lib/log.js';
import {
  type RowsWithRatios,
  fieldRatios,
  ratiosFromStatistic,
  weightedLoudness,
} from '../../lib/pipeline/rate/ratios.js';
import { convertToCandidateFarUnit } from '../../lib/pipeline/rate/far-units.js';
import { checkSyntaxIfEmpty } from '../../lib/quantities/selector.js';
import { type RankingStatistic, statisticNamed } from '../../lib/quantities/statistic.js';
import { peekFirst } from '../../lib/signal/blocks.js';
import type { Rows } from '../../lib/tables/rows.js';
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
  named: RankingStatistic,
  firstCandidates: Rows | undefined,
): Promise<[RankingStatistic, RatioSource]> {
  const own: InjectionRows[] = [];
  for await (const input of job.sideInputs(options.injections, { needsColumnNames: true }))
    own.push(...(await readInjections(input, options.table, named, true)));
  const { statistic, injections } = convertToCandidateFarUnit(named, firstCandidates, own);
  const threshold = options.threshold === undefined ? -Infinity : statistic.sign * options.threshold;
  const noise = await readBackground(
    job.sideInputs(options.background, { needsColumnNames: true }),
    options.table,
    statistic,
    threshold,
  );
  const { estimatedRatios } = await import('../../lib/inference/ranking-ratios.js');
  const signals = await weightedLoudness(injections, statistic, threshold, options.weight);
  return [statistic, estimatedRatios(noise, signals, threshold)];
}

export async function* candidatesWithRatios(
  job: Job,
  options: CandidateOptions,
): AsyncGenerator<RowsWithRatios> {
  const candidates = readTriggers(job.inputs(), { table: options.table, lag: { datatype: 'all_data' } });
  const hasPdf = options.rankingStatPdf.length > 0;
  if (!hasPdf && options.background.length === 0) {
    const ratiosOf = await fieldRatios(options);
    for await (const rows of checkSyntaxIfEmpty(candidates, options.ratio ?? options.lnRatio))
      yield { rows, lnRatios: ratiosOf(rows) };
    return;
  }
  const statistic = await statisticNamed(options.statistic ?? 'likelihood');
  if (hasPdf)
    return yield* ratiosFromStatistic(
      checkSyntaxIfEmpty(candidates, statistic.name),
      statistic,
      await pdfRatios(job, options),
    );
  const [first, all] = await peekFirst(candidates);
  yield* ratiosFromStatistic(all, ...(await sampledRatios(job, options, statistic, first)));
}

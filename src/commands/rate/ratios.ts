/** Candidates with their ratios f/b, from whichever source the options name. */
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { readBackground, readInjections, readTriggers } from '../../lib/formats/candidates.js';
import type { LnRatio } from '../../lib/inference/ranking-ratios.js';
import { numbersFrom } from '../../lib/quantities/selector.js';
import { type Statistic, statisticNamed } from '../../lib/quantities/statistic.js';
import { detail, warn } from '../../lib/log.js';
import { joinNumbers } from '../../lib/numeric/arrays.js';
import { findColumn, numbersOf, requireColumn } from '../../lib/tables/fields.js';
import type { Rows } from '../../lib/tables/rows.js';
import type { CandidateOptions } from './options.js';

export interface RatedRows {
  rows: Rows;
  /** NaN for a candidate below the threshold. */
  lnRatios: Float64Array;
}

interface RatioSource {
  lnRatio: LnRatio;
  /** As a loudness. */
  threshold: number;
  /** Told the loudness of the candidates above it, to warn of what does not fit. */
  check?(loudness: Float64Array): void;
}

function checkSources(options: CandidateOptions): void {
  const { ratio, lnRatio, rankingStatPdf, background, injections, statistic } = options;
  const hasPdf = rankingStatPdf.length > 0;
  const hasSamples = background.length + injections.length > 0;
  if ([ratio, lnRatio, hasPdf, hasSamples].filter(Boolean).length > 1)
    throw new UsageError(
      'the ratios have two sources; give one of --f-over-b, --ln-f-over-b, --ranking-stat-pdf, or --background with --injections',
    );
  if (hasSamples && !(background.length > 0 && injections.length > 0 && statistic))
    throw new UsageError('--background, --injections and --statistic go together; give all three');
  if (!hasPdf && !hasSamples && (statistic !== undefined || options.threshold !== undefined))
    throw new UsageError(
      'given ratios are already normalised to a threshold; drop --statistic and --threshold, or give --ranking-stat-pdf or --background',
    );
  if (options.weight !== undefined && !hasSamples)
    throw new UsageError('--weight is for --injections; give those');
  if (options.noExtinction && !hasPdf)
    throw new UsageError('--no-extinction is for --ranking-stat-pdf; give that');
}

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
  const { sampledLnRatio } = await import('../../lib/inference/ranking-ratios.js');
  const threshold = options.threshold === undefined ? -Infinity : statistic.sign * options.threshold;
  const weightOf = options.weight === undefined ? undefined : await numbersFrom(options.weight);
  const noise = await readBackground(
    job.sideInputs(options.background, { needsColumnNames: true }),
    options.table,
    statistic,
    threshold,
  );

  const signals: number[] = [];
  const weights: number[] = [];
  for await (const input of job.sideInputs(options.injections, { needsColumnNames: true })) {
    for (const { rows, loudness = statistic.loudnessOf(rows) } of await readInjections(
      input,
      options.table,
      statistic,
      true,
    )) {
      const ownWeights = weightOf?.(rows);
      loudness.forEach((value, row) => {
        if (!(value >= threshold)) return;
        const weight = ownWeights?.[row] ?? 1;
        if (!(weight >= 0 && weight < Infinity))
          throw new Failure(`the weight is ${weight}; give finite weights from 0 up`, rows.place?.(row));
        if (weight === 0) return;
        signals.push(value);
        weights.push(weight);
      });
    }
  }
  for (const [what, count] of [
    ['background triggers', noise.length],
    ['found injections', signals.length],
  ] as const) {
    if (count === 0)
      throw new Failure(`no ${what} reach the threshold; check the file, or lower --threshold`);
    if (count < 20) warn(`only ${count} ${what} reach the threshold, so their density is rough`);
  }
  const quietest = noise.reduce((a, b) => Math.min(a, b));
  return {
    threshold,
    lnRatio: sampledLnRatio(noise, Float64Array.from(signals), Float64Array.from(weights)),
    check(loudness) {
      const quieter = loudness.filter((value) => value < quietest).length;
      if (quieter > 5 + (10 * loudness.length) / noise.length)
        warn(`${quieter} candidates are quieter than all the background; give a --threshold that both reach`);
    },
  };
}

async function fieldRatios(options: CandidateOptions): Promise<(rows: Rows) => Float64Array> {
  const expression = options.ratio ?? options.lnRatio;
  const evaluate = expression === undefined ? undefined : await numbersFrom(expression);
  return (rows) => {
    const isLog = evaluate ? options.lnRatio !== undefined : findColumn(rows, 'ln_f_over_b') !== undefined;
    const values =
      evaluate?.(rows) ??
      numbersOf(
        rows,
        isLog ? requireColumn(rows, 'ln_f_over_b') : requireColumn(rows, 'f_over_b', 'ln_f_over_b'),
      );
    const lnRatios = new Float64Array(values.length);
    for (let row = 0; row < values.length; row++) {
      lnRatios[row] = isLog ? values[row] : Math.log(values[row]);
      if (!Number.isNaN(lnRatios[row])) continue;
      const advice =
        values[row] < 0 ? 'if it is a logarithm, give it as ln_f_over_b' : 'correct it or drop the row';
      throw new Failure(`${expression ?? 'the ratio f/b'} is ${values[row]}; ${advice}`, rows.place?.(row));
    }
    return lnRatios;
  };
}

export async function* ratedCandidates(job: Job, options: CandidateOptions): AsyncGenerator<RatedRows> {
  checkSources(options);
  const candidates = readTriggers(job.inputs(), { table: options.table, lag: { datatype: 'all_data' } });
  const hasPdf = options.rankingStatPdf.length > 0;
  if (!hasPdf && options.background.length === 0) {
    const ratiosOf = await fieldRatios(options);
    for await (const rows of candidates) yield { rows, lnRatios: ratiosOf(rows) };
    return;
  }
  const statistic = await statisticNamed(options.statistic ?? 'likelihood');
  const source = await (hasPdf ? pdfRatios(job, options) : sampledRatios(job, options, statistic));
  const counted: Float64Array[] = [];
  for await (const rows of candidates) {
    const loudness = statistic.loudnessOf(rows);
    const lnRatios = loudness.map((value, row) => {
      if (value < source.threshold) return NaN;
      const lnRatio = source.lnRatio(value);
      if (!Number.isNaN(lnRatio)) return lnRatio;
      throw new Failure(
        `the signal and noise PDFs are both empty at ${value}; give the PDFs of this analysis`,
        rows.place?.(row),
      );
    });
    counted.push(loudness.filter((value) => value >= source.threshold));
    yield { rows, lnRatios };
  }
  source.check?.(joinNumbers(counted));
}

/** ln(f/b) of the candidates that reach the threshold. */
export async function countedRatios(
  batches: AsyncIterable<RatedRows> | Iterable<RatedRows>,
): Promise<Float64Array> {
  const parts: Float64Array[] = [];
  for await (const { lnRatios } of batches)
    parts.push(lnRatios.includes(NaN) ? lnRatios.filter((value) => !Number.isNaN(value)) : lnRatios);
  const all = joinNumbers(parts);
  if (all.length === 0) warn('no candidates count, so this is the result of a search that saw nothing');
  else detail(`${all.length} candidates count`);
  return all;
}

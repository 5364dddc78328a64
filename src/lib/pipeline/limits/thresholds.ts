/** Which injections count as found: at a threshold, or ranked as the candidates are. */
import { Failure, UsageError } from '../../errors.js';
import { type InjectionSources, type RankedRows, rankInjections } from './injections.js';
import { JULIAN_YEAR_S } from '../../numeric/constants.js';
import { isNameOf } from '../../quantities/names.js';
import { note, warn } from '../../log.js';
import { isInjectionSet } from '../../quantities/draw-density.js';
import {
  DEFAULT_FAR_PER_YEAR,
  assumedPeriodS,
  farPeriodS,
  isFalseAlarmRate,
  periodInName,
  ratesPer,
} from '../../quantities/false-alarms.js';
import { noteSearches } from '../../quantities/found.js';
import { type RankingStatistic, isMinimumFar, statisticNamed } from '../../quantities/statistic.js';
import type { Fields } from '../../tables/cell.js';
import { findColumn } from '../../tables/fields.js';

export interface ThresholdedInjections {
  batches: RankedRows[];
  /** The minimum loudness of a found injection. */
  threshold: number;
  statistic?: RankingStatistic;
  /** The fields that state the threshold, if there is one. */
  stated: Fields;
  /** The livetime of --segments. */
  searchedS?: number;
  /** They come from an LVK injection set. */
  isSet: boolean;
}

interface ThresholdRequest {
  statistic?: string;
  threshold?: number;
  /** For injections that have an SNR but no false-alarm rate. */
  snrThreshold?: number;
}

/** `usual` is the default statistic, except for LVK injection sets. */
export async function injectionsAtThreshold(
  sources: InjectionSources,
  options: ThresholdRequest,
  usual = options.threshold === undefined ? undefined : 'snr',
): Promise<ThresholdedInjections> {
  const name = options.statistic ?? usual;
  const named = name === undefined ? undefined : await statisticNamed(name, options.snrThreshold);
  const ofSets =
    options.statistic === undefined ? await statisticNamed('far', options.snrThreshold) : undefined;
  const hasThreshold = options.threshold !== undefined;
  const batches = await rankInjections({ ...sources, statistic: named, ofSets, hasThreshold });
  const mayBeLinked = batches.some(({ rows }) => findColumn(rows, 'simulation_id'));
  if (sources.table !== undefined && !sources.triggers && batches.length > 0 && !mayBeLinked)
    warn(
      '--table has no effect, since it names a table of triggers and the injections are not linked to any',
    );
  const set = batches.find(({ rows, rankedBy }) => rankedBy && isInjectionSet(rows));
  const statistic = set?.rankedBy ?? named;
  if (set && batches.some(({ rankedBy }) => rankedBy !== statistic))
    throw new Failure('the inputs mark found injections in different ways; use inputs of one kind');
  const isPerYear = set && isFalseAlarmRate(statistic!.name) && farPeriodS(set.rows, statistic!.name) !== 1;
  const threshold = options.threshold ?? (isPerYear ? DEFAULT_FAR_PER_YEAR : undefined);
  if (set && threshold === undefined)
    throw new UsageError(
      `--statistic ${statistic!.name} requires --threshold, to decide which injections were found`,
    );
  if (set && isMinimumFar(set.rows, statistic!.name)) {
    if (!noteSearches(set.rows, threshold, options.snrThreshold))
      throw new Failure('has no false-alarm rates; give --statistic and --threshold', set.rows.place?.(0));
  } else if (isPerYear) note(`found means ${statistic!.name} below ${threshold} per year`);
  return {
    batches,
    threshold: threshold === undefined ? -Infinity : statistic!.sign * threshold,
    statistic,
    stated:
      threshold === undefined
        ? {}
        : { statistic: statistic!.name, threshold, threshold_unit: isPerYear ? 'yr^-1' : undefined },
    isSet: set !== undefined,
    searchedS: sources.searched?.livetimeS,
  };
}

/**
 * Injections ranked as the candidates are, and the time unit of the candidates' false-alarm rates, in seconds.
 * Injections that state another unit are converted to it.
 */
export async function injectionsForCandidates(
  sources: InjectionSources,
  statistic: RankingStatistic,
  givenUnit: 'Hz' | 'per-year' | undefined,
  ownPeriodS = periodInName(statistic.name),
): Promise<{ batches: RankedRows[]; periodS: number }> {
  const { name } = statistic;
  const isGeneric = isNameOf(name, 'far');
  const ofSets = isGeneric ? await statisticNamed('far') : undefined;
  const ranked = await rankInjections({ ...sources, statistic, ofSets, hasThreshold: true });
  if (!isFalseAlarmRate(name)) return { batches: ranked, periodS: 1 };
  const hasSets = ranked.some(({ rows }) => isInjectionSet(rows));
  const stated = givenUnit ? (givenUnit === 'Hz' ? 1 : JULIAN_YEAR_S) : ownPeriodS;
  const periodS = stated ?? assumedPeriodS(name, hasSets);
  if (stated === undefined && (hasSets || !isGeneric))
    note(
      `the candidates' ${name} is taken to be ${periodS === 1 ? 'in Hz' : 'per year'}; pass --far-unit to override this`,
    );
  const batches = ranked.map((batch) => ({
    ...batch,
    loudness: ratesPer(periodS, batch.rows, name, batch.loudness),
  }));
  return { batches, periodS };
}

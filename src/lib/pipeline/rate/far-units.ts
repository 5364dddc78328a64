/** Candidates, background and injections may have false-alarm rates in different units. */
import type { InjectionRows } from '../../formats/candidates.js';
import { warn } from '../../log.js';
import { isInjectionSet } from '../../quantities/draw-density.js';
import { assumedPeriodS, isFalseAlarmRate, ratesPer, statedPeriodS } from '../../quantities/false-alarms.js';
import type { RankingStatistic } from '../../quantities/statistic.js';
import type { Rows } from '../../tables/rows.js';

/** The statistic and the injections in the candidates' unit. A file that states no unit is taken to have that one. */
export function convertToCandidateFarUnit(
  statistic: RankingStatistic,
  candidates: Rows | undefined,
  injections: InjectionRows[],
): { statistic: RankingStatistic; injections: InjectionRows[] } {
  const { name, loudnessOf } = statistic;
  if (!candidates || !isFalseAlarmRate(name)) return { statistic, injections };
  const stated = statedPeriodS(candidates, name);
  const periodS =
    stated ??
    assumedPeriodS(
      name,
      injections.some(({ rows }) => isInjectionSet(rows)),
    );
  const converted = (rows: Rows, rates: Float64Array): Float64Array => {
    if (stated === undefined && statedPeriodS(rows, name) !== undefined)
      warn(
        `the candidates' ${name} is taken to be ${periodS === 1 ? 'in Hz' : 'per year'}, and the other files are converted to that unit; add a column ${name}_unit (Hz or yr^-1) to override this`,
      );
    return ratesPer(periodS, rows, name, rates);
  };
  return {
    statistic: { ...statistic, loudnessOf: (rows) => converted(rows, loudnessOf(rows)) },
    injections: injections.map(({ rows, loudness }) => ({
      rows,
      loudness: loudness && converted(rows, loudness),
    })),
  };
}

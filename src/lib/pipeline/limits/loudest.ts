/** The loudest candidate of a search, and the volume and Λ that go with it. */
import { Failure } from '../../errors.js';
import type { SearchedTime } from '../../formats/searched-time.js';
import type { SortedBackground } from '../../inference/background.js';
import { type NoiseLevel, backgroundLevels, farLevels, lambdaOf } from '../../inference/loudest-lambda.js';
import { note, warn } from '../../log.js';
import { isFalseAlarmRate, ratesPer, statedPeriodS } from '../../quantities/false-alarms.js';
import type { RankingStatistic } from '../../quantities/statistic.js';
import { type Fields, cellToText } from '../../tables/cell.js';
import { findColumn, requireColumn } from '../../tables/fields.js';
import { type Rows, cellAt, filterRows } from '../../tables/rows.js';
import type { VolumeGroup } from './volume-estimates.js';

export interface LoudestEvent {
  loudness: number;
  record: Fields;
  /** The time unit of its false-alarm rate in seconds, if its file records one. */
  periodS?: number;
}

export interface NoiseModel {
  statistic: RankingStatistic;
  livetimeS: number;
  /** The false-alarm rates are per this many seconds. */
  farPeriodS: number;
  /** The fit runs from FAR / span to FAR × span. */
  span: number;
  /** Noise triggers. Without them, the statistic must itself be a false-alarm rate. */
  background?: SortedBackground & { livetimeS: number };
}

/** `L1H1` and `H1+L1` are `H1,L1`. */
function instrumentSet(text: string): string {
  const names = text.match(/[A-Z]\d/g);
  return names ? names.sort().join() : text;
}

/** The loudest candidate of each set of instruments that were on. Those are not `ifos`, the ones that saw it. */
export async function loudestEvents(
  candidates: AsyncIterable<Rows> | Rows[],
  statistic: RankingStatistic,
  { instruments, searched }: { instruments?: string; searched?: SearchedTime },
): Promise<LoudestEvent[]> {
  const wanted = instruments && instrumentSet(instruments);
  const best = new Map<string, LoudestEvent>();
  const others = new Set<string>();
  let periodS: number | undefined;
  for await (const all of candidates) {
    const rows = searched ? filterRows(all, searched.holds(all)) : all;
    const sets = wanted ? requireColumn(rows, 'instruments') : findColumn(rows, 'instruments');
    const id = findColumn(rows, 'coinc_event_id', 'event_id');
    if (isFalseAlarmRate(statistic.name) && best.size === 0) periodS = statedPeriodS(rows, statistic.name);
    const own = statistic.loudnessOf(rows);
    (isFalseAlarmRate(statistic.name) ? ratesPer(periodS ?? 1, rows, statistic.name, own) : own).forEach(
      (loudness, row) => {
        const set = instrumentSet(cellToText(sets && cellAt(sets, row)));
        if (wanted && set !== wanted) return void others.add(set);
        if (loudness <= (best.get(set)?.loudness ?? NaN)) return;
        const record = {
          instruments: set || undefined,
          [statistic.name]: statistic.sign * loudness,
          ...(id && { [id.name]: cellAt(id, row) }),
        };
        best.set(set, { loudness, record, periodS });
      },
    );
  }
  if (best.size === 0 && others.size > 0)
    warn(`no candidate is from ${wanted}; they are from ${[...others].sort().join(' and ')}`);
  else if (best.size === 0) warn('there are no zero-lag candidates');
  return [...best.keys()].sort().map((set) => best.get(set)!);
}

function noiseLevels(loudness: number, noise: NoiseModel): NoiseLevel[] | undefined {
  const {
    statistic: { name },
    livetimeS,
    farPeriodS,
    span,
    background,
  } = noise;
  if (background) return backgroundLevels(loudness, background, livetimeS / background.livetimeS, span);
  if (!isFalseAlarmRate(name))
    return void note(`without --background the loudest ${name} is assumed to be a signal: lambda is inf`);
  if (loudness > 0) throw new Failure(`${name} is ${-loudness}; false-alarm rates cannot be negative`);
  return farLevels(-loudness, livetimeS / farPeriodS, span);
}

/** For each mass bin, the volume at the loudest of the events, and its Λ: 0 if there is no event. */
export function loudestSearches(events: LoudestEvent[], groups: VolumeGroup[], noise: NoiseModel): Fields[] {
  const event = events.toSorted((a, b) => b.loudness - a.loudness).at(0);
  const levels = event && noiseLevels(event.loudness, noise);
  return groups.map(({ prefix, volumeAt, record }) => {
    const fit = levels && lambdaOf(levels, (threshold) => volumeAt(threshold).volumeMpc3);
    const problem = 'the slope of log volume cannot be measured, so lambda is inf';
    if (levels && !fit) warn(`${prefix}${problem}; use more injections or background`);
    return {
      ...event?.record,
      ...record(event?.loudness ?? -Infinity, noise.livetimeS),
      slope: fit?.slope ?? null,
      lambda: event ? (fit?.lambda ?? Infinity) : 0,
    };
  });
}

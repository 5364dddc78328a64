/** Reads injections with the loudness at which each was found, from any of the supported input layouts. */
import { Failure } from '../../errors.js';
import { type InjectionRows, readInjections, readTriggers } from '../../formats/candidates.js';
import { readEach } from '../../formats/read-each.js';
import type { SearchedTime } from '../../formats/searched-time.js';
import type { Input } from '../../formats/stream.js';
import { timeMatcher } from '../../inference/time-matching.js';
import { isInjectionSet } from '../../quantities/draw-density.js';
import { eventTimesOf } from '../../quantities/event-time.js';
import { selectorFor } from '../../quantities/selector.js';
import { type RankingStatistic, isMinimumFar } from '../../quantities/statistic.js';
import { type Rows, filterRows } from '../../tables/rows.js';
import type { Gps } from '../../time/gps.js';

export interface RankedRows extends Required<InjectionRows> {
  /** Set if only a threshold on this statistic decides which injections were found. */
  readonly rankedBy?: RankingStatistic;
}

export interface InjectionSources {
  injections: AsyncIterable<Input>;
  /** If given, `injections` are the found ones. */
  missed?: AsyncIterable<Input>;
  /** If given, an injection is found by one of these within `window` of it. */
  triggers?: AsyncIterable<Input>;
  window: Gps;
  /** The table of triggers. */
  table?: string;
  /** Without a statistic, found injections have infinite loudness. */
  statistic?: RankingStatistic;
  /** A threshold will be applied, so the statistic alone can say which were found. */
  hasThreshold?: boolean;
  /** The statistic for an LVK injection set, where none is named. */
  ofSets?: RankingStatistic;
  /** Injections outside it are left out. */
  searched?: SearchedTime;
}

async function rowsOf(inputs: AsyncIterable<Input>): Promise<Rows[]> {
  return (await readEach(inputs, (input) => readInjections(input, undefined, undefined))).map(
    ({ rows }) => rows,
  );
}

async function rankByTime({
  injections,
  triggers,
  window,
  table,
  statistic,
}: InjectionSources): Promise<RankedRows[]> {
  const batches = await rowsOf(injections);
  const times = batches.flatMap((rows) => [...eventTimesOf(rows)]);
  const loudness = new Float64Array(times.length).fill(NaN);
  const offer = timeMatcher(times, loudness, window);
  for await (const rows of readTriggers(triggers!, { table, lag: 'zero', isSideFile: true }))
    offer(eventTimesOf(rows), statistic?.loudnessOf(rows));
  let at = 0;
  return batches.map((rows) => ({ rows, loudness: loudness.subarray(at, (at += rows.length)) }));
}

/** An injection was missed if its statistic is empty or NaN, or its false-alarm rate infinite. */
async function ownLoudness(rows: Rows, statistic: RankingStatistic): Promise<Float64Array> {
  const values = isMinimumFar(rows, statistic.name)
    ? undefined
    : (await selectorFor(statistic.name)).numbers(rows, NaN);
  const isRanked = (row: number): boolean => !Number.isNaN(values?.[row]);
  const ranked = statistic
    .loudnessOf(filterRows(rows, isRanked))
    .map((value) => (value === -Infinity ? NaN : value));
  let next = 0;
  return new Float64Array(rows.length).map((_, row) => (isRanked(row) ? ranked[next++] : NaN));
}

async function rankByFile(sources: InjectionSources): Promise<RankedRows[]> {
  const { injections, missed, table, statistic, hasThreshold, ofSets } = sources;
  const filled = (rows: Rows, value: number): Float64Array => new Float64Array(rows.length).fill(value);
  const ranked: RankedRows[] = [];
  for (const { rows, loudness } of await readEach(injections, (input) =>
    readInjections(input, table, statistic),
  )) {
    const own = isInjectionSet(rows) ? (ofSets ?? statistic) : hasThreshold ? statistic : undefined;
    if (loudness || missed)
      ranked.push({ rows, loudness: loudness ?? statistic?.loudnessOf(rows) ?? filled(rows, Infinity) });
    else if (own) ranked.push({ rows, loudness: await ownLoudness(rows, own), rankedBy: own });
    else {
      const advice =
        'add a column named found or coinc links, or pass --triggers, --missed, or --statistic with --threshold';
      throw new Failure(`cannot tell which injections were found; ${advice}`, rows.place?.(0));
    }
  }
  const lost = missed ? await rowsOf(missed) : [];
  return ranked.concat(lost.map((rows) => ({ rows, loudness: filled(rows, NaN) })));
}

export async function rankInjections(sources: InjectionSources): Promise<RankedRows[]> {
  const ranked = await (sources.triggers ? rankByTime : rankByFile)(sources);
  return ranked.map(({ rows, loudness, rankedBy }) => {
    const isInside = sources.searched?.holds(rows);
    if (!isInside) return { rows, loudness, rankedBy };
    return {
      rankedBy,
      rows: filterRows(rows, isInside),
      loudness: loudness.filter((_, row) => isInside(row)),
    };
  });
}

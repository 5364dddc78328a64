import type { Job } from '../../lib/cli/job.js';
import type { OptionValues } from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { readBackground, readTriggers } from '../../lib/formats/candidates.js';
import type { SearchedTime } from '../../lib/formats/searched-time.js';
import {
  type NoiseLevel,
  backgroundLevels,
  farLevels,
  lambdaOf,
} from '../../lib/inference/loudest-lambda.js';
import { type Statistic, isFalseAlarmRate, statisticNamed } from '../../lib/quantities/statistic.js';
import { note, warn } from '../../lib/log.js';
import { JULIAN_YEAR_S } from '../../lib/numeric/constants.js';
import { type Fields, cellToText } from '../../lib/tables/cell.js';
import { findColumn, requireColumn } from '../../lib/tables/fields.js';
import { type Rows, cellAt, filterRows, rowsFromRecords } from '../../lib/tables/rows.js';
import { volumeEstimator } from './estimates.js';
import { rankedInjections, searchedTime } from './injections.js';
import type { LOUDEST_OPTIONS } from './loudest.js';

type Options = OptionValues<typeof LOUDEST_OPTIONS>;

interface Loudest {
  loudness: number;
  record: Fields;
}

/** `L1H1` and `H1+L1` are `H1,L1`. */
function instrumentSet(text: string): string {
  return (
    text
      .match(/[A-Z]\d/g)
      ?.sort()
      .join() ?? text
  );
}

/** The loudest candidate of each set of instruments that were on. */
async function loudestEvents(
  job: Job,
  options: Options,
  statistic: Statistic,
  searched?: SearchedTime,
): Promise<Loudest[]> {
  const { table, datatype, instruments } = options;
  const wanted = instruments && instrumentSet(instruments);
  const best = new Map<string, Loudest>();
  const others = new Set<string>();
  for await (const all of readTriggers(job.inputs(), { table, lag: { datatype } })) {
    const rows = searched ? filterRows(all, searched.holds(all)) : all;
    const sets = wanted ? requireColumn(rows, 'instruments') : findColumn(rows, 'instruments');
    const id = findColumn(rows, 'coinc_event_id') ?? findColumn(rows, 'event_id');
    statistic.loudnessOf(rows).forEach((loudness, row) => {
      const set = instrumentSet(cellToText(sets && cellAt(sets, row)));
      if (wanted && set !== wanted) return void others.add(set);
      if (loudness <= (best.get(set)?.loudness ?? NaN)) return;
      const record = {
        instruments: set || undefined,
        [statistic.name]: statistic.sign * loudness,
        ...(id && { [id.name]: cellAt(id, row) }),
      };
      best.set(set, { loudness, record });
    });
  }
  if (best.size === 0 && others.size > 0)
    warn(`no candidate is from ${wanted}; they are from ${[...others].sort().join(' and ')}`);
  else if (best.size === 0) warn('there are no zero-lag candidates');
  return [...best.keys()].sort().map((set) => best.get(set)!);
}

async function noiseLevels(
  job: Job,
  options: Options,
  statistic: Statistic,
  loudness: number,
  livetimeS: number,
): Promise<NoiseLevel[] | undefined> {
  if (options.background.length > 0) {
    const inputs = job.sideInputs(options.background, { needsColumnNames: true });
    const background = (await readBackground(inputs, options.table, statistic)).toSorted();
    if (background.length === 0)
      throw new Failure('holds no triggers; give more background', options.background[0]);
    return backgroundLevels(loudness, background, livetimeS / options.backgroundLivetime!, options.farSpan);
  }
  if (!isFalseAlarmRate(statistic.name)) return undefined;
  if (loudness > 0) throw new Failure(`${statistic.name} is ${-loudness}; give false-alarm rates from 0 up`);
  return farLevels(-loudness, livetimeS / (options.farUnit === 'Hz' ? 1 : JULIAN_YEAR_S), options.farSpan);
}

export async function loudestRows(job: Job, options: Options): Promise<Rows> {
  if (options.background.length > 0 !== (options.backgroundLivetime !== undefined))
    throw new UsageError('--background and --background-livetime go together; give both');
  const hasInjections = options.injections.length > 0;
  if (!hasInjections && options.missed.length + options.triggers.length + options.background.length > 0)
    throw new UsageError('--missed, --triggers and --background are for use with --injections; give those');
  const estimator = volumeEstimator(options);
  const statistic = await statisticNamed(options.statistic);
  const searched = await searchedTime(job, options.segments);
  const livetimeS = options.livetime ?? searched?.livetimeS;
  if (hasInjections && livetimeS === undefined)
    throw new UsageError('lambda needs the time that was searched; give --livetime or --segments');
  if (hasInjections && options.instruments && !searched)
    warn('all the injections count, whichever instruments were on; give --segments to choose among them');
  const events = await loudestEvents(job, options, statistic, searched);
  if (!hasInjections) return rowsFromRecords(events.map(({ record }) => record));

  const [event] = events.sort((a, b) => b.loudness - a.loudness) as (Loudest | undefined)[];
  const levels = event && (await noiseLevels(job, options, statistic, event.loudness, livetimeS!));
  if (event && !levels)
    note(`without --background the loudest ${statistic.name} is taken for a signal: lambda is inf`);
  const groups = await estimator(
    await rankedInjections(job, options.injections, options, statistic, searched),
  );
  const records = groups.map((group) => {
    const fit = levels && lambdaOf(levels, (threshold) => group.volumeAt(threshold).volumeMpc3);
    if (levels && !fit)
      warn(
        `${group.prefix}the slope of log volume cannot be measured, so lambda is inf; use more injections or background`,
      );
    return {
      ...event?.record,
      ...group.record(event?.loudness ?? -Infinity, livetimeS),
      slope: fit?.slope ?? null,
      lambda: event ? (fit?.lambda ?? Infinity) : 0,
    };
  });
  return rowsFromRecords(records);
}

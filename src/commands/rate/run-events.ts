import type { Job } from '../../lib/cli/job.js';
import type { OptionValues } from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { readTriggers } from '../../lib/formats/candidates.js';
import { readSearchedTime } from '../../lib/formats/searched-time.js';
import { type TimedValues, rateRows, timeBins, valueBins } from '../../lib/inference/event-rates.js';
import { eventTimesOf } from '../../lib/quantities/event-time.js';
import { checkSyntaxIfEmpty, numbersFrom } from '../../lib/quantities/selector.js';
import { type Rows, filterRows } from '../../lib/tables/rows.js';
import { type Gps, isFiniteGps } from '../../lib/time/gps.js';
import { EVENTS_OPTIONS } from './events-options.js';

type Options = OptionValues<typeof EVENTS_OPTIONS>;

export async function eventRateRows(job: Job, options: Options): Promise<Iterable<Rows>> {
  const { stride } = options;
  if (stride <= 0n || !isFiniteGps(stride))
    throw new UsageError('--stride must be a positive number of seconds');
  if (options.start! >= options.end!) throw new UsageError('--end must be after --start');
  const chosen = valueBins(options.column, options.bins, options.operator);
  const valuesOf = options.column === undefined ? undefined : await numbersFrom(options.column);
  const searched =
    options.segments.length > 0 ? await readSearchedTime(job.sideInputs(options.segments)) : undefined;
  const batches: TimedValues[] = [];
  let [first, last]: (Gps | undefined)[] = [];
  const triggers = readTriggers(job.inputs(), { table: options.table, lag: 'any' });
  for await (const all of checkSyntaxIfEmpty(triggers, options.column)) {
    const rows = searched ? filterRows(all, searched.holds(all, options.timeColumn)) : all;
    const times = eventTimesOf(rows, options.timeColumn);
    for (const time of times) {
      if (first === undefined || time < first) first = time;
      if (last === undefined || time > last) last = time;
    }
    batches.push({ times, values: valuesOf?.(rows) });
  }
  const start = options.start ?? searched?.segments[0][0] ?? first;
  const end = options.end ?? searched?.segments.at(-1)![1] ?? last;
  if (start === undefined || end === undefined || end < start || !isFiniteGps(start) || !isFiniteGps(end))
    throw new Failure('cannot find a time span from the events or segments; pass --start and --end');
  return rateRows(batches, timeBins(start, end, stride), chosen, searched?.segments);
}

/** Trigger rates against time. */
import { Failure } from '../../errors.js';
import { readTriggers } from '../../formats/candidates.js';
import { readSearchedTime } from '../../formats/searched-time.js';
import type { Input } from '../../formats/stream.js';
import {
  type BinOperator,
  type TimedValues,
  rateRows,
  timeBins,
  valueBins,
} from '../../inference/event-rates.js';
import { eventTimesOf } from '../../quantities/event-time.js';
import { checkSyntaxIfEmpty, numbersFrom } from '../../quantities/selector.js';
import { type Rows, filterRows } from '../../tables/rows.js';
import { type Gps, isFiniteGps } from '../../time/gps.js';

interface EventRateRequest {
  stride: Gps;
  start?: Gps;
  end?: Gps;
  table?: string;
  timeColumn?: string;
  /** With `bins` and `operator`, this divides the triggers into several series. */
  column?: string;
  bins: number[][];
  operator: BinOperator;
}

/** With `segments`, only triggers inside them count, and each bin is divided by its livetime. */
export async function eventRateRows(
  inputs: AsyncIterable<Input>,
  segments: AsyncIterable<Input> | undefined,
  options: EventRateRequest,
): Promise<Iterable<Rows>> {
  const chosen = valueBins(options.column, options.bins, options.operator);
  const valuesOf = options.column === undefined ? undefined : await numbersFrom(options.column);
  const searched = segments && (await readSearchedTime(segments));
  const batches: TimedValues[] = [];
  let [first, last]: (Gps | undefined)[] = [];
  const triggers = readTriggers(inputs, { table: options.table, lag: 'any' });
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
  return rateRows(batches, timeBins(start, end, options.stride), chosen, searched?.segments);
}

import type { Job } from '../../lib/cli/job.js';
import type { OptionValues } from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { readTriggers } from '../../lib/formats/candidates.js';
import { readSearchedTime } from '../../lib/formats/searched-time.js';
import { COMPARISONS, binIndices, binLivetimes, timeBins } from '../../lib/inference/event-rates.js';
import { numbersFrom } from '../../lib/quantities/selector.js';
import { checkLimit } from '../../lib/limits.js';
import { formatNumber } from '../../lib/tables/cell.js';
import { constantColumns } from '../../lib/tables/constant-columns.js';
import { eventTimesOf } from '../../lib/quantities/event-time.js';
import { type Rows, filterRows, gpsColumn, rowsFromColumns } from '../../lib/tables/rows.js';
import { type Gps, gpsToSeconds, isFiniteGps } from '../../lib/time/gps.js';
import type { EVENTS_OPTIONS } from './events.js';

type Options = OptionValues<typeof EVENTS_OPTIONS>;

interface ValueBin {
  label?: string;
  holds(value: number): boolean;
}

const BATCH_ROWS = 65536;

function valueBins({ column, bins, operator }: Options): ValueBin[] {
  if ((column === undefined) !== (bins.length === 0))
    throw new UsageError('--column and --bins go together; give both');
  if (column === undefined) return [{ holds: () => true }];
  const range = ([low, high]: number[]): ValueBin => ({
    label: `${formatNumber(low)} <= ${column} < ${formatNumber(high)}`,
    holds: (value) => value >= low && value < high,
  });
  if (bins.every((ends) => ends.length === 2)) return bins.map(range);
  const values = bins.flat();
  if (values.length > bins.length) throw new UsageError('--bins mixes values and ranges; give one kind');
  if (operator !== 'in')
    return values.map((bound) => ({
      label: `${column} ${operator} ${formatNumber(bound)}`,
      holds: (value) => COMPARISONS[operator](value, bound),
    }));
  if (values.length < 2 || values.some((edge, i) => edge <= values[i - 1]))
    throw new UsageError('--bins: give at least two edges, rising');
  return values.slice(1).map((high, i) => range([values[i], high]));
}

export async function eventRateRows(job: Job, options: Options): Promise<Iterable<Rows>> {
  const { stride } = options;
  if (stride <= 0n || !isFiniteGps(stride))
    throw new UsageError('--stride must be a positive number of seconds');
  if (options.start! >= options.end!) throw new UsageError('--end must be after --start');
  const chosen = valueBins(options);
  const valuesOf = options.column === undefined ? undefined : await numbersFrom(options.column);
  const searched =
    options.segments.length > 0 ? await readSearchedTime(job.sideInputs(options.segments)) : undefined;
  const batches: { times: BigInt64Array; values?: Float64Array }[] = [];
  let [first, last]: (Gps | undefined)[] = [];
  for await (const all of readTriggers(job.inputs(), { table: options.table, lag: 'any' })) {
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
    throw new Failure('the events and segments set no span of time; give --start and --end');
  const bins = timeBins(start, end, stride);
  checkLimit('GRID', bins.count * chosen.length);

  const counts = chosen.map(() => new Uint32Array(bins.count));
  for (const { times, values } of batches) {
    const indices = binIndices(times, bins);
    chosen.forEach(({ holds }, series) =>
      indices.forEach((bin, row) => {
        if (bin >= 0 && holds(values?.[row] ?? 0)) counts[series][bin]++;
      }),
    );
  }
  const livetimes = searched && Float64Array.from(binLivetimes(searched.segments, bins), gpsToSeconds);
  const strideS = gpsToSeconds(stride);
  return (function* () {
    for (const [series, { label }] of chosen.entries()) {
      for (let from = 0; from < bins.count; from += BATCH_ROWS) {
        const part = counts[series].subarray(from, from + BATCH_ROWS);
        const live = livetimes?.subarray(from, from + part.length);
        yield rowsFromColumns([
          gpsColumn(
            'time',
            new BigInt64Array(part.length).map((_, bin) => start + BigInt(from + bin) * stride),
          ),
          {
            name: 'rate',
            type: 'real_8',
            values: Array.from(part, (count, bin) =>
              live?.[bin] === 0 ? null : count / (live?.[bin] ?? strideS),
            ),
          },
          { name: 'count', values: part },
          ...(live ? [{ name: 'livetime', values: live }] : []),
          ...constantColumns({ bin: label }, part.length),
        ]);
      }
    }
  })();
}

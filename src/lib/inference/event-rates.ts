/** Counts of events against time, as gwpy's event_rate and binned_event_rates have them. */
import { UsageError } from '../errors.js';
import { checkLimit } from '../limits.js';
import { formatNumber } from '../tables/cell.js';
import { constantColumns } from '../tables/constant-columns.js';
import { type Rows, gpsColumn, rowsFromColumns } from '../tables/rows.js';
import { type Gps, gpsToSeconds } from '../time/gps.js';

export interface TimeBins {
  readonly start: Gps;
  readonly stride: Gps;
  readonly count: number;
}

export const COMPARISONS = {
  '<': (value: number, bound: number) => value < bound,
  '<=': (value: number, bound: number) => value <= bound,
  '>': (value: number, bound: number) => value > bound,
  '>=': (value: number, bound: number) => value >= bound,
  '==': (value: number, bound: number) => value === bound,
  '!=': (value: number, bound: number) => value !== bound,
};

/** The end is rounded up to a whole stride. */
export function timeBins(start: Gps, end: Gps, stride: Gps): TimeBins {
  return { start, stride, count: Math.max(1, Number((end - start + stride - 1n) / stride)) };
}

/** The bin of each time, or -1. Bins are [start, end), but the last holds its end too. */
function binIndices(times: BigInt64Array, { start, stride, count }: TimeBins): Int32Array {
  const span = BigInt(count) * stride;
  const indices = new Int32Array(times.length);
  for (let i = 0; i < times.length; i++) {
    const offset = times[i] - start;
    indices[i] = offset < 0n || offset > span ? -1 : Math.min(Number(offset / stride), count - 1);
  }
  return indices;
}

/** How much of each bin the segments cover. They must not overlap. */
function binLivetimes(
  segments: Iterable<readonly [Gps, Gps]>,
  { start, stride, count }: TimeBins,
): BigInt64Array {
  const livetimes = new BigInt64Array(count);
  const span = BigInt(count) * stride;
  for (const segment of segments) {
    const [from, to] = segment.map((time) => (time < start ? 0n : time - start > span ? span : time - start));
    for (let at = from; at < to;) {
      const bin = at / stride;
      const next = (bin + 1n) * stride < to ? (bin + 1n) * stride : to;
      livetimes[Number(bin)] += next - at;
      at = next;
    }
  }
  return livetimes;
}

export interface ValueBin {
  label?: string;
  holds(value: number): boolean;
}

const BATCH_ROWS = 65536;

export type BinOperator = keyof typeof COMPARISONS | 'in';

/** Each of `bins` is a range, or a value to compare `column` with; for `in`, the values are edges. */
export function valueBins(column: string | undefined, bins: number[][], operator: BinOperator): ValueBin[] {
  if (column === undefined) return [{ holds: () => true }];
  const range = ([low, high]: number[]): ValueBin => ({
    label: `${formatNumber(low)} <= ${column} < ${formatNumber(high)}`,
    holds: (value) => value >= low && value < high,
  });
  if (bins.every((ends) => ends.length === 2)) return bins.map(range);
  const values = bins.flat();
  if (values.length > bins.length)
    throw new UsageError('--bins mixes values and ranges; use only one of the two');
  if (operator !== 'in')
    return values.map((bound) => ({
      label: `${column} ${operator} ${formatNumber(bound)}`,
      holds: (value) => COMPARISONS[operator](value, bound),
    }));
  if (values.length < 2 || values.some((edge, i) => edge <= values[i - 1]))
    throw new UsageError('--bins needs at least two edges, in increasing order');
  return values.slice(1).map((high, i) => range([values[i], high]));
}

export interface TimedValues {
  times: BigInt64Array;
  values?: Float64Array;
}

/** A series of rates for each bin of value. With `segments`, each count is divided by their livetime in its bin. */
export function* rateRows(
  batches: readonly TimedValues[],
  bins: TimeBins,
  chosen: readonly ValueBin[],
  segments?: Iterable<readonly [Gps, Gps]>,
): Generator<Rows> {
  const { start, stride } = bins;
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
  const livetimes = segments && Float64Array.from(binLivetimes(segments, bins), gpsToSeconds);
  const strideS = gpsToSeconds(stride);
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
}

/** Strain from rows: times and values, or values alone with a GWOSC header or a rate that the user gives. */
import { Failure } from '../../errors.js';
import { upperMedian } from '../../numeric/quantiles.js';
import { findNamed } from '../../quantities/names.js';
import type { Series } from '../../signal/series.js';
import type { Fields } from '../../tables/cell.js';
import { findColumn, numbersOf, timesOf } from '../../tables/fields.js';
import type { Column, Rows } from '../../tables/rows.js';
import { type Gps, formatGps, sampleTime } from '../../time/gps.js';
import { type StrainChoice, ifoOfChannel, noSuchChannel, rateOfStep } from './choice.js';

export interface TextHeader {
  ifo?: string;
  rateHz?: number;
  start?: Gps;
  durationS?: number;
}

/** The rows from which the rate is found. */
const RATE_ROWS = 16384;

/** `H1` for a column named H1, H1:STRAIN or H1_strain. */
function ifoOfColumn({ name }: Column): string | undefined {
  return /^([GHIKLV][12])(?![a-zA-Z\d])/.exec(name)?.[1];
}

export function timeColumnOf(rows: Rows): Column | undefined {
  const { columns } = rows;
  return (
    findNamed(rows, 'time') ??
    findColumn(rows, 'times', 't', 'time (s)') ??
    (rows.positional && columns.length === 2 ? columns[0] : undefined)
  );
}

function columnsOf(rows: Rows, choice: StrainChoice, file: string): { time?: Column; value: Column } {
  const [{ columns }, { channel, ifo }] = [rows, choice];
  const time = timeColumnOf(rows);
  const others = columns.filter((column) => column !== time);
  const ofIfo = others.filter((column) => ifo && ifoOfColumn(column) === ifo);
  const named = findColumn(rows, ...[channel, ifo].filter((name) => name !== undefined));
  const value =
    named ??
    (ofIfo.length === 1 ? ofIfo[0] : findColumn(rows, 'strain', 'value')) ??
    (others.length === 1 ? others[0] : undefined);
  if (!value || rows.table !== undefined || (!time && columns.length > 1)) {
    const advice =
      time && rows.table === undefined
        ? 'choose the column with --channel'
        : 'expected columns of time and value';
    const names = columns.slice(0, 8).map(({ name }) => name);
    const held = rows.table ?? `the columns ${names.join(', ')}`;
    throw new Failure(`contains ${held}, not strain; ${advice}`, file);
  }
  const [own, wanted] = [ifoOfColumn(value), ifo ?? ifoOfChannel(channel)];
  const isOtherChannel = ifoOfChannel(value.name) && ifoOfChannel(channel) && value !== named;
  if (isOtherChannel || (own && wanted && own !== wanted)) throw noSuchChannel([value.name], choice, file);
  return { time, value };
}

/** The rate of the longest even run of these times. A whole number is preferred if their rounding allows it. */
function rateOfTimes(times: readonly Gps[], file: string): number {
  const steps = Float64Array.from(times.slice(1), (time, at) => Number(time - times[at]));
  const typical = upperMedian(steps);
  let [best, from, jitter] = [[0, 0], 0, 1];
  for (let at = 0; at < steps.length; at++) {
    if (Math.abs(steps[at] - typical) > 0.3 * typical) from = at + 1;
    else jitter = Math.max(jitter, Math.abs(steps[at] - typical));
    if (at + 1 - from > best[1] - best[0]) best = [from, at + 1];
  }
  if (!(typical > 0) || best[1] - best[0] < Math.min(steps.length, 16)) {
    throw new Failure(
      'the times are not evenly spaced and increasing; print them with more digits, or pass only the values, with --input-rate',
      file,
    );
  }
  const spanNs = Number(times[best[1]] - times[best[0]]);
  return rateOfStep(spanNs / 1e9 / (best[1] - best[0]), (2 * jitter) / spanNs);
}

export interface RowReader {
  take(rows: Rows): Generator<Series>;
  end(): Generator<Series>;
}

export function strainFromRows(header: TextHeader, choice: StrainChoice, file: string): RowReader {
  let rateHz = header.rateHz ?? choice.rateHz;
  let origin: Gps | undefined;
  let count = 0;
  let fields: Fields = {};
  /** From the times in the file to those that --input-start asks for. */
  let shift: Gps | undefined;
  const waiting: { rows: Rows; times: BigInt64Array; samples: Float64Array }[] = [];

  function block(samples: Float64Array): Series {
    const start = sampleTime(origin! + (shift ?? 0n), count, rateHz!);
    count += samples.length;
    return { kind: 'series', start, rateHz: rateHz!, samples, fields };
  }

  function* release(): Generator<Series> {
    rateHz ??= rateOfTimes(
      waiting.flatMap(({ times }) => [...times.subarray(0, RATE_ROWS)]).slice(0, RATE_ROWS),
      file,
    );
    for (const { rows, times, samples } of waiting.splice(0)) {
      origin ??= times[0];
      shift ??= (choice.epoch ?? origin) - origin;
      let from = 0;
      for (let row = 0; row < times.length; row++) {
        const late = (Number(times[row] - origin) / 1e9) * rateHz - (count + row - from);
        if (Math.abs(late) < 0.3) continue;
        if (late < 0.7) {
          const problem = `the time ${formatGps(times[row])} is off the ${rateHz} Hz sample grid`;
          throw new Failure(
            `${problem}; sort the rows, or set the rate with --input-rate`,
            rows.place?.(row),
          );
        }
        if (row > from) yield block(samples.subarray(from, row));
        [origin, count, from] = [times[row], 0, row];
      }
      yield block(samples.subarray(from));
    }
  }

  return {
    *take(rows) {
      if (rows.length === 0) return;
      const { time, value } = columnsOf(rows, choice, file);
      const samples = numbersOf(rows, value, NaN);
      fields = { ifo: header.ifo ?? ifoOfColumn(value), channel: ifoOfChannel(value.name) && value.name };
      if (time) {
        waiting.push({ rows, times: timesOf(rows, time), samples });
        if (rateHz || waiting.reduce((sum, batch) => sum + batch.rows.length, 0) >= RATE_ROWS)
          yield* release();
        return;
      }
      if (!rateHz) throw new Failure('has values but no times; pass --input-rate and --input-start', file);
      origin ??= header.start ?? choice.epoch ?? 0n;
      yield block(samples);
    },
    *end() {
      if (waiting.length > 0) yield* release();
      const promised = Math.round((header.durationS ?? NaN) * rateHz!);
      if (count < promised || count > promised) {
        throw new Failure(`has ${count} samples but its header specifies ${promised}; fetch it again`, file);
      }
    },
  };
}

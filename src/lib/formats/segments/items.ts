/** Flags as items of the stream. */
import { type Flag, hasNoSegments } from '../../segments/flag.js';
import { type SegmentList, isEmpty, sliceList } from '../../segments/list.js';
import { type Cell, parseNumber } from '../../tables/cell.js';
import { type Column, type Rows, rowsFromColumns } from '../../tables/rows.js';
import { evenRowStarts } from '../../tables/tokens.js';
import { formatGps } from '../../time/gps.js';
import type { Item } from '../stream.js';
import { hasMetadata, metadataFields } from './metadata.js';

const BATCH_ROWS = 1 << 14;

/** A sign, ten digits, a point and nine decimals. */
const LONGEST_TIME = 21;

/** Below this, the upper half of a time in nanoseconds leaves its seconds within 31 bits. */
const HIGH_HALF_LIMIT = 499_999_999;

/** Writes the digits of a 32-bit number between `start` and `end`, padded with zeros. */
function putDigits(bytes: Buffer, value: number, start: number, end: number): void {
  for (let at = end - 1; at >= start; at--) {
    const rest = (value / 10) | 0;
    bytes[at] = 48 + value - 10 * rest;
    value = rest;
  }
}

/** Writes a time that is not negative, from its two 32-bit halves so that no bigint is made. Returns its end. */
function putTime(bytes: Buffer, at: number, high: number, low: number): number {
  // The double is within a microsecond; the remainder is small, so arithmetic modulo 2^32 gives it exactly.
  let seconds = Math.round((high * 2 ** 32 + (low >>> 0)) / 1e9) | 0;
  let nanoseconds = (low - Math.imul(seconds, 1e9)) | 0;
  if (nanoseconds < 0) {
    seconds--;
    nanoseconds += 1e9;
  }
  let digits = 1;
  for (let power = 10; power <= seconds; power *= 10) digits++;
  putDigits(bytes, seconds, at, (at += digits));
  if (nanoseconds === 0) return at;
  bytes[at++] = 46;
  putDigits(bytes, nanoseconds, at, (at += 9));
  while (bytes[at - 1] === 48) at--;
  return at;
}

/** Columns of times already spelt out in one block, which text writers copy without making a string of each. */
export function formattedTimeColumns(columns: Record<string, BigInt64Array>): Column[] {
  const times = Object.values(columns);
  const halves = times.map((each) => new Int32Array(each.buffer, each.byteOffset, 2 * each.length));
  const { length } = times[0];
  const bytes = Buffer.allocUnsafe(LONGEST_TIME * length * times.length);
  const bounds = new Int32Array(2 * length * times.length);
  for (let row = 0, at = 0, bound = 0; row < length; row++) {
    for (let column = 0; column < times.length; column++) {
      const high = halves[column][2 * row + 1];
      bounds[bound++] = at;
      if (high >= 0 && high < HIGH_HALF_LIMIT) at = putTime(bytes, at, high, halves[column][2 * row]);
      else at += bytes.write(formatGps(times[column][row]), at, 'latin1');
      bounds[bound++] = at;
    }
  }
  const read = (start: number, end: number): Cell => parseNumber(bytes.toString('latin1', start, end))!;
  const block = {
    length,
    bytes,
    bounds,
    rowStarts: evenRowStarts(length, times.length),
    quotesMeanText: true,
    read,
  };
  return Object.keys(columns).map((name, column) => ({ name, values: { ...block, offset: 2 * column } }));
}

export function* segmentBatches(list: SegmentList): Generator<SegmentList> {
  for (let from = 0; from < list.starts.length; from += BATCH_ROWS)
    yield sliceList(list, from, from + BATCH_ROWS);
}

/** Rows of `start` and `end`, after a column for each of `labels`. */
export function* segmentRows(list: SegmentList, labels: Record<string, string | null> = {}): Generator<Rows> {
  for (const { starts, ends } of segmentBatches(list)) {
    const constants = Object.entries(labels).map(([name, label]) => {
      return { name, values: new Array<string | null>(starts.length).fill(label) };
    });
    yield rowsFromColumns([...constants, ...formattedTimeColumns({ start: starts, end: ends })]);
  }
}

/** Whether rows need `flag` and `list` to say what they are. */
export function needLabels(flags: readonly Flag[]): boolean {
  return flags.some(({ name, known }) => name !== undefined || !isEmpty(known));
}

/** A record of `_kind` flag comes first only if there is something that the rows cannot say. */
export function* flagItems(flags: readonly Flag[], isLabelled = needLabels(flags)): Generator<Item> {
  for (const flag of flags) {
    if ((isLabelled && hasNoSegments(flag)) || hasMetadata(flag.metadata))
      yield { kind: 'tagged', tag: 'flag', fields: { flag: flag.name, ...metadataFields(flag.metadata) } };
    for (const list of ['known', 'active'] as const)
      yield* segmentRows(flag[list], isLabelled ? { flag: flag.name ?? null, list } : {});
  }
}

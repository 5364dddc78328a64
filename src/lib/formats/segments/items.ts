/** Flags as items of the stream. */
import type { Flag } from '../../segments/flag.js';
import { type SegmentList, isEmpty, sliceList } from '../../segments/list.js';
import { type Cell, parseNumber } from '../../tables/cell.js';
import { type Column, type Rows, rowsFromColumns } from '../../tables/rows.js';
import { evenRowStarts } from '../../tables/tokens.js';
import { GPS_INFINITY, SECOND, formatGps } from '../../time/gps.js';
import type { Item } from '../stream.js';
import { metadataFields } from './metadata.js';

const BATCH_ROWS = 1 << 14;

/** A sign, ten digits, a point and nine decimals. */
const LONGEST_TIME = 21;

/** Writes the digits of a 32-bit number between `start` and `end`, padded with zeros. */
function putDigits(bytes: Buffer, value: number, start: number, end: number): void {
  for (let at = end - 1; at >= start; at--) {
    const rest = (value / 10) | 0;
    bytes[at] = 48 + value - 10 * rest;
    value = rest;
  }
}

/** Times already spelt out, which text writers copy: several times as fast as a string for each. */
export function speltTimes(name: string, times: BigInt64Array): Column {
  const bytes = Buffer.allocUnsafe(LONGEST_TIME * times.length);
  const bounds = new Int32Array(2 * times.length);
  for (let row = 0, at = 0; row < times.length; row++) {
    bounds[2 * row] = at;
    const seconds = Number(times[row] / SECOND);
    if (times[row] < 0n || times[row] === GPS_INFINITY || seconds >= 2 ** 31) {
      at += bytes.write(formatGps(times[row]), at, 'latin1');
    } else {
      let digits = 1;
      for (let power = 10; power <= seconds; power *= 10) digits++;
      putDigits(bytes, seconds | 0, at, (at += digits));
      const nanoseconds = Number(times[row] % SECOND) | 0;
      if (nanoseconds > 0) {
        bytes[at++] = 46;
        putDigits(bytes, nanoseconds, at, (at += 9));
        while (bytes[at - 1] === 48) at--;
      }
    }
    bounds[2 * row + 1] = at;
  }
  const read = (start: number, end: number): Cell => parseNumber(bytes.toString('latin1', start, end))!;
  const rowStarts = evenRowStarts(times.length, 1);
  return {
    name,
    values: { length: times.length, bytes, bounds, rowStarts, offset: 0, quotesMeanText: true, read },
  };
}

export function* batchesOf(list: SegmentList): Generator<SegmentList> {
  for (let from = 0; from < list.starts.length; from += BATCH_ROWS)
    yield sliceList(list, from, from + BATCH_ROWS);
}

/** Rows of `start` and `end`, after a column for each of `labels`. */
export function* segmentRows(list: SegmentList, labels: Record<string, string | null> = {}): Generator<Rows> {
  for (const { starts, ends } of batchesOf(list)) {
    const constants = Object.entries(labels).map(([name, label]) => {
      return { name, values: new Array<string | null>(starts.length).fill(label) };
    });
    yield rowsFromColumns([...constants, speltTimes('start', starts), speltTimes('end', ends)]);
  }
}

/** Whether rows need `flag` and `list` to say what they are. */
export function needLabels(flags: readonly Flag[]): boolean {
  return flags.some(({ name, known }) => name !== undefined || !isEmpty(known));
}

/** A record of `_kind` flag comes first only if there is something that the rows cannot say. */
export function* flagItems(flags: readonly Flag[], isLabelled = needLabels(flags)): Generator<Item> {
  for (const flag of flags) {
    const fields = metadataFields(flag.metadata);
    const hasNoRows = isLabelled && isEmpty(flag.active) && isEmpty(flag.known);
    if (hasNoRows || Object.values(fields).some((value) => value !== undefined))
      yield { kind: 'tagged', tag: 'flag', fields: { flag: flag.name, ...fields } };
    for (const list of ['known', 'active'] as const)
      yield* segmentRows(flag[list], isLabelled ? { flag: flag.name ?? null, list } : {});
  }
}

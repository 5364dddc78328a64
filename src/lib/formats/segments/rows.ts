/** Segments from rows: the stream, CSV with a header, and segwizard's two, three or four bare columns. */
import { Failure, quote } from '../../errors.js';
import { findNamed, findQuantity } from '../../quantities/names.js';
import { type SegmentList, durationOf, sliceList } from '../../segments/list.js';
import { cellToText } from '../../tables/cell.js';
import { findColumn, numbersOf, pairedTimesOf, requireColumn } from '../../tables/fields.js';
import { type Column, type Rows, cellAt, isTokens } from '../../tables/rows.js';
import { formatGps, gpsToSeconds, isFiniteGps } from '../../time/gps.js';
import { type FlagCollector, type ListName, type SourceLocation, checkSegmentOrder } from './collector.js';
import { padIn, textIn } from './metadata.js';

/** Two GPS times that went through doubles, and then six decimals, can be off by this much. */
const DURATION_TOLERANCE_S = 2e-6;

interface SegmentColumns {
  start: Column;
  end?: Column;
  duration?: Column;
}

function segmentColumns(rows: Rows, place: SourceLocation): SegmentColumns {
  // A unit after a name, as in "Start (GPS)", is no part of it.
  const columns = rows.columns.map((column) => ({
    ...column,
    name: column.name.replace(/\s*[[(](gps|utc|s)[\])]$/i, ''),
  }));
  const [start, end, duration] = (['start', 'end', 'duration'] as const).map((quantity) =>
    findQuantity({ ...rows, columns }, quantity),
  );
  if (start && (end || (duration && !(rows.positional && columns.length > 2))))
    return { start, end, duration };
  if (!rows.positional)
    return { start: start ?? requireColumn(rows, 'start'), end: requireColumn(rows, 'end') };
  if (columns.length < 2 || columns.length > 4) {
    const problem = `segments have 2, 3 or 4 columns, not ${columns.length}`;
    throw new Failure(`${problem}; name start and end with --input-columns`, place(0));
  }
  const [first, second, third] = columns.slice(columns.length === 4 ? 1 : 0);
  return {
    start: { ...first, name: 'start' },
    end: { ...second, name: 'end' },
    duration: third && { ...third, name: 'duration' },
  };
}

function checkDurations({ starts, ends }: SegmentList, stated: Float64Array, place: SourceLocation): void {
  for (let row = 0; row < starts.length; row++) {
    if (!(Math.abs(Number(ends[row] - starts[row]) / 1e9 - stated[row]) > DURATION_TOLERANCE_S)) continue;
    const actual = durationOf(starts[row], ends[row]);
    if (gpsToSeconds(actual) === stated[row]) continue;
    throw new Failure(
      `the duration is given as ${stated[row]} but the segment lasts ${formatGps(actual)} s; correct it, or pass --ignore-duration to gw-segments`,
      place(row),
    );
  }
}

function segmentsIn(rows: Rows, place: SourceLocation, ignoreDuration?: () => void): SegmentList {
  const { start, end, duration } = segmentColumns(rows, place);
  const starts = pairedTimesOf(rows, start);
  const endOf = (time: bigint, row: number): bigint => {
    const sum = time + padIn(cellAt(duration!, row) ?? 'empty', 'duration');
    if (isFiniteGps(time) && isFiniteGps(sum)) return sum;
    throw new Failure("the segment's end is out of the range of GPS times; correct it", place(row));
  };
  const segments = { starts, ends: end ? pairedTimesOf(rows, end) : starts.map(endOf) };
  checkSegmentOrder(segments, place);
  if (end && duration && ignoreDuration) ignoreDuration();
  else if (end && duration) checkDurations(segments, numbersOf(rows, duration, NaN), place);
  return segments;
}

function repeatsAbove(column: Column, row: number): boolean {
  if (!isTokens(column.values)) return column.values[row] === column.values[row - 1];
  const { bytes, bounds, rowStarts, offset } = column.values;
  const here = rowStarts[row] + offset;
  const above = rowStarts[row - 1] + offset;
  const length = bounds[here + 1] - bounds[here];
  if (length !== bounds[above + 1] - bounds[above]) return false;
  for (let at = 0; at < length; at++)
    if (bytes[bounds[here] + at] !== bytes[bounds[above] + at]) return false;
  return true;
}

/** Stretches of rows over which these columns do not change. */
export function* constantRuns(rows: Rows, columns: readonly Column[]): Generator<[from: number, to: number]> {
  let from = 0;
  for (let row = 1; row < rows.length && columns.length > 0; row++) {
    if (columns.every((column) => repeatsAbove(column, row))) continue;
    yield [from, row];
    from = row;
  }
  if (rows.length > 0) yield [from, rows.length];
}

function listNamed(text: string, where: () => string): ListName {
  const name = text.toLowerCase() || 'active';
  if (name === 'active' || name === 'known') return name;
  throw new Failure(`list is ${quote(text)}; give active or known`, where());
}

/** The flag and the list, for a dataset of gwpy's HDF5 that has been converted to a table. */
export function listInTableName({ table = '', columns }: Rows): RegExpExecArray | null {
  return columns.some(({ name }) => name === 'start_time_ns') ? /^(.+)\/(active|known)$/.exec(table) : null;
}

export function collectRows(
  into: FlagCollector,
  rows: Rows,
  place: SourceLocation,
  ignoreDuration?: () => void,
): void {
  const segments = segmentsIn(rows, place, ignoreDuration);
  const [, name, ownList] = listInTableName(rows) ?? [];
  if (ownList) return into.add(name, ownList as ListName, segments, place);
  // Rows of several detectors, with no flag to tell them apart, are still separate lists.
  const flag = findColumn(rows, 'flag') ?? findNamed(rows, 'ifo');
  const list = findColumn(rows, 'list');
  for (const [from, to] of constantRuns(rows, [flag ?? [], list ?? []].flat())) {
    const listText = list ? cellToText(cellAt(list, from)) : '';
    into.add(
      flag && textIn(cellAt(flag, from)),
      listNamed(listText, () => place(from)),
      sliceList(segments, from, to),
      (row) => place(from + row),
    );
  }
}

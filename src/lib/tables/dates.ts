/** Dates in a table mean what the rest of the table says: a time of day is on its row's date, in the file's one order. */
import { Failure, quote } from '../errors.js';
import { memoize } from '../numeric/memoize.js';
import { createDateOrder, hasNumericDate } from '../time/date-order.js';
import { lacksDate } from '../time/date-words.js';
import { warnOnce } from '../time/settings.js';
import { cellToText, isAbsent } from './cell.js';
import { type Column, type Rows, cellAt, cellsOf, firstValueOf } from './rows.js';

const orderOfFile = memoize((file: string) => createDateOrder(file || undefined));

/** The words of a name that say whose time it is: `start` of `Start time (UTC)`. */
function ownerOf(name: string): string {
  return name.toLowerCase().replace(/date|day|time|clock|obs|\butc?\b|_utc?\b|^utc?_|gmt|[^a-z\d]/g, '');
}

/** The column of dates that goes with a column of times: start_date for start_time, or else the row's one date. */
function dateColumnFor(rows: Rows, times: Column): Column | undefined {
  const dates = rows.columns.filter(
    ({ name }) => name !== times.name && /(?<!up|candi)date|^day$/i.test(name),
  );
  const own = dates.filter(({ name }) => ownerOf(name) === ownerOf(times.name));
  const fitting =
    own.length > 0 ? own : dates.filter(({ name }) => /^(|event|trig(ger)?)$/.test(ownerOf(name)));
  return fitting.length === 1 ? fitting[0] : undefined;
}

function dateReader(rows: Rows, times: Column): (row: number) => string | undefined {
  const parts = ['year', 'month', 'day'].flatMap(
    (part) => rows.columns.find(({ name }) => name.toLowerCase() === part) ?? [],
  );
  const columns = parts.length === 3 ? parts : [dateColumnFor(rows, times) ?? []].flat();
  if (columns.length === 0) return () => undefined;
  return (row) => {
    const cells = columns.map((column) => cellAt(column, row));
    // Spreadsheets and pandas write a plain date with a midnight after it.
    const date = cells
      .map(cellToText)
      .join('-')
      .trim()
      .replace(/[T ]00?:00(:00(\.0+)?)?$/, '');
    // A bare number is a date only as 20170817.
    return cells.some(isAbsent) || (/^[\d.]*$/.test(date) && !/^\d{8}$|\..*\./.test(date)) ? undefined : date;
  };
}

export function timeWithoutDate(name: string, text: string): Failure {
  return new Failure(
    `${name} is ${quote(text)}, a time of day with no date; write the date before it, or in a column named date`,
  );
}

/** Gives the text of a cell that is not a number, completed so that it can be read alone. */
export function dateCompleter(rows: Rows, column: Column): (text: string, row: number) => string {
  const dateAt = dateReader(rows, column);
  const order = orderOfFile(rows.length > 0 ? (rows.place?.(0).replace(/:\d+$/, '') ?? '') : '');
  let hasLookedAhead = false;

  function lookAhead(): void {
    hasLookedAhead = true;
    for (const other of rows.columns) {
      if (other.name !== column.name && !hasNumericDate(cellToText(firstValueOf(other)))) continue;
      order.observe(cellsOf(other).map(cellToText).join('\n'));
    }
  }

  return (text, row) => {
    if (lacksDate(text)) {
      const date = dateAt(row);
      if (date === undefined) throw timeWithoutDate(column.name, text);
      text = `${date} ${text}`;
    }
    if (!hasNumericDate(text)) return text;
    if (!hasLookedAhead) lookAhead();
    return order.settle(text);
  };
}

/** The upper 32 bits of a count of nanoseconds, which are enough to tell its size. */
const upperHalf = (seconds: number): number => (seconds * 1e9) / 2 ** 32;

/** As GPS seconds, a spreadsheet's days from 1982 to 2091, MJDs and seconds of the day all fall in January 1980. */
export function warnIfNotGps(rows: Rows, column: Column, times: BigInt64Array): void {
  if (column.type !== undefined && !column.type.startsWith('real')) return;
  const halves = new Int32Array(times.buffer, times.byteOffset, 2 * times.length);
  const [firstDay, lastDay, recent] = [30_000, 70_000, 1e8].map(upperHalf);
  if (
    times.length > 0 &&
    halves[1] < upperHalf(240_000) &&
    /\d[-/.]\w+[-/.]\d/.test(dateReader(rows, column)(0) ?? '')
  ) {
    return warnOnce(
      'seconds of day',
      `${column.name} is read as GPS seconds, without the date beside it; write a time of day like 12:41:06`,
    );
  }
  let suspect = -1;
  for (let row = 0; row < times.length; row++) {
    const size = halves[2 * row + 1];
    if (size > recent) continue;
    // Times that are counted from zero pass through that range too.
    if (size < firstDay || size > lastDay) return;
    if (suspect < 0) suspect = row;
  }
  if (suspect < 0) return;
  warnOnce(
    'serial days',
    "a time looks like a spreadsheet's date or an MJD, but is read as GPS seconds; write the date",
    rows.place?.(suspect),
  );
}

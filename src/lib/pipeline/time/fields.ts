import { Failure } from '../../errors.js';
import type { Item } from '../../formats/stream.js';
import { type Cell, cellToText, gpsCell, parseNumber } from '../../tables/cell.js';
import { dateCompleter, warnIfNotGps } from '../../tables/dates.js';
import { atRow, findColumn, normalizeName, numbersOf, requireColumn } from '../../tables/fields.js';
import { type Rows, cellAt, withColumn } from '../../tables/rows.js';
import { writeToString } from '../../time/format-date.js';
import { isFiniteGps, joinGps, splitGps } from '../../time/gps.js';
import { parseDate } from '../../time/parse-time.js';
import { parseOnScale } from '../../time/utc.js';
import type { TimeConversion } from './conversion.js';

/** Seconds in NAME and nanoseconds in NAME_ns are one time; NAME_ns goes when NAME is replaced. */
function convertField(conversion: TimeConversion, rows: Rows, field: string, into: string | undefined): Rows {
  const column = requireColumn(rows, field);
  const companion = findColumn(rows, `${column.name}_ns`);
  const nanoseconds = companion && numbersOf(rows, companion, 0);
  const complete = dateCompleter(rows, column);
  // Dates and empty cells stay large here, which passes them over.
  const bareTimes = new BigInt64Array(rows.length).fill(2n ** 62n);
  function convertRow(row: number): Cell {
    const text = cellToText(cellAt(column, row)).trim();
    if (text === '') return null;
    const number = parseOnScale(text, conversion.scale);
    const time = number ?? joinGps(...parseDate(complete(text, row), conversion.zone));
    const form = number === undefined ? conversion.ofDate : conversion.ofNumber;
    if (!isFiniteGps(time)) return gpsCell(time);
    if (number !== undefined && conversion.scale === 'gps') bareTimes[row] = number;
    const extra = nanoseconds?.[row] ?? 0;
    if (!Number.isSafeInteger(extra) || Math.abs(extra) > 2 ** 32) {
      throw new Failure(`${companion!.name} is not a whole number of nanoseconds; correct it`);
    }
    const written = writeToString((sink) => form.write(sink, ...splitGps(time + BigInt(extra))));
    return form.holds === 'text' ? written : parseNumber(written)!;
  }
  const values = Array.from({ length: rows.length }, (_, row) => {
    try {
      return convertRow(row);
    } catch (error) {
      throw atRow(error, rows, row);
    }
  });
  warnIfNotGps(rows, column, bareTimes);
  const name = into ?? column.name;
  const stale = rows.columns.some((other) => other.name === name) && findColumn(rows, `${name}_ns`);
  const columns = rows.columns.filter((other) => other !== stale);
  return withColumn({ ...rows, columns }, { name, values });
}

/** Rows of a named table that lacks a field pass unchanged, as long as some table has it. */
export async function* convertFields(
  conversion: TimeConversion,
  items: AsyncIterable<Item>,
  fields: readonly string[],
  into: readonly string[],
): AsyncGenerator<Item> {
  const wanted = new Set(fields.map(normalizeName));
  const lacking = new Map<string, Rows>();
  const found = new Set<string>();
  for await (const item of items) {
    if (item.kind !== 'rows') {
      // The header of a table that changes no longer describes it; writers then go by the rows.
      const changes =
        item.kind === 'table' && item.columns.some(({ name }) => wanted.has(normalizeName(name)));
      if (!changes) yield item;
      continue;
    }
    let rows = item;
    for (const [index, field] of fields.entries()) {
      if (!findColumn(item, field) && (item.table !== undefined || found.has(field)))
        lacking.set(field, item);
      else {
        rows = convertField(conversion, rows, field, into[index]);
        found.add(field);
      }
    }
    yield rows;
  }
  for (const [field, rows] of lacking) if (!found.has(field)) requireColumn(rows, field);
}

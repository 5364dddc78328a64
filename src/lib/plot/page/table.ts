/** The first rows of an input, as a table on a page. */
import { farPeriodS, isFalseAlarmRate } from '../../quantities/false-alarms.js';
import { describeColumn } from '../../quantities/names.js';
import { type Cell, type Fields, cellToNumber, cellToText } from '../../tables/cell.js';
import { type Column, type Rows, cellAt, cellsOf, recordAt, rowsFromRecords } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';
import { plainText, withUnit } from '../labels.js';
import { unitIn } from '../plan.js';
import { isGps } from '../time-axis.js';
import { escapeHtml } from './markup.js';

const MOST_ROWS = 1000;
const MOST_CHARACTERS = 500;

export interface Listing {
  table?: string;
  records: Fields[];
  /** Of all the rows, listed or not. */
  count: number;
}

export function extendListing(listing: Listing, rows: Rows): void {
  for (let row = 0; row < rows.length && listing.records.length < MOST_ROWS; row++)
    listing.records.push(recordAt(rows, row));
  listing.count += rows.length;
}

const numberIn = (cell: Cell): number | undefined =>
  typeof cell === 'boolean' ? undefined : cellToNumber(cell);

/** Four significant figures, but whole numbers in full and GPS times to the millisecond. */
function shortText(cell: Cell, name: string): string {
  const [text, value] = [cellToText(cell), numberIn(cell)];
  if (value === undefined || !Number.isFinite(value) || /^-?\d+$/.test(text))
    return plainText(text, MOST_CHARACTERS);
  const size = Math.abs(value);
  if (isGps(value) && /time|start|end|stop|peak|gps|^t/i.test(name)) return value.toFixed(3);
  if (size >= 1e6 || (size > 0 && size < 1e-3)) return Number(value.toPrecision(4)).toExponential();
  return size >= 1000 ? value.toFixed(0) : String(Number(value.toPrecision(4)));
}

/** A number's title has all its digits, and is what the page sorts by. */
function cellHtml(tag: string, cell: Cell, name: string): string {
  const title = numberIn(cell) === undefined ? '' : ` title="${escapeHtml(cellToText(cell))}"`;
  return `<${tag}${title}>${escapeHtml(shortText(cell, name))}</${tag}>`;
}

/** A unit that the rows state may differ from row to row, so it stays in its own column. */
function headingOf(rows: Rows, { name }: Column): string {
  const quantity = name.replace(/_(error|low|high)$/, '');
  const isUnsure = unitIn(rows, quantity, true) || (isFalseAlarmRate(name) && farPeriodS(rows, name) !== 1);
  return escapeHtml(withUnit(name, isUnsure ? undefined : describeColumn(quantity).unit));
}

/** One row is a list of names and values. */
export function listingHtml({ table, records, count }: Listing, isOpen: boolean): string {
  const rows = rowsFromRecords(records, table);
  // Standard tables are full of columns of zeros.
  const isFilled = (column: Column): boolean =>
    cellsOf(column).some((cell) => cell || (!schemaOf(table) && cell !== null));
  const columns = rows.columns.filter(isFilled);
  const cellsAt = (tag: string, row: number): string[] =>
    columns.map((column) => cellHtml(tag, cellAt(column, row), column.name));
  const headings = columns.map((column) => headingOf(rows, column));
  if (count === 1)
    return `<dl>${cellsAt('dd', 0)
      .map((cell, at) => `<div><dt>${headings[at]}</dt>${cell}</div>`)
      .join('')}</dl>`;
  const size = count > records.length ? `the first ${records.length} of ${count} rows` : `${count} rows`;
  const blank = rows.columns.length - columns.length;
  const summary = `${table && table !== 'rows' ? table : 'Table'}: ${size}${blank > 0 ? `, without blank columns` : ''}`;
  return [
    `<details${isOpen ? ' open' : ''}><summary>${escapeHtml(summary)}</summary><div class="rows" tabindex="0"><table>`,
    `<thead><tr>${headings.map((heading) => `<th scope="col"><button>${heading}</button></th>`).join('')}</tr></thead><tbody>`,
    ...records.map((_, row) => `<tr>${cellsAt('td', row).join('')}</tr>`),
    '</tbody></table></div></details>',
  ].join('\n');
}

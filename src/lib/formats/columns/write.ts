import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { type Cell, Decimal, cellToText } from '../../tables/cell.js';
import type { Rows } from '../../tables/rows.js';
import { emitRows } from '../emit.js';
import { type Items, samplesAsRows } from '../stream.js';

export interface ColumnStyle {
  delimiter: string;
  /** What stands before the names; undefined for no header. */
  header?: string;
  format(cell: Cell): string;
}

export const TOTALS_LABEL = /^((grand )?totals?|sum):?$/i;

/** An apostrophe keeps a spreadsheet from running text as a formula. Those already there get one more. */
function guardFormula(text: string): string {
  return /^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text;
}

export function unguardFormula(text: string): string {
  return /^'+[=+\-@\t\r]/.test(text) ? text.slice(1) : text;
}

function quoting(needsQuotes: RegExp, nothing: string): (cell: Cell) => string {
  return (cell) => {
    if (cell === null) return nothing;
    if (typeof cell !== 'string' && (typeof cell !== 'object' || cell instanceof Decimal))
      return cellToText(cell);
    if (cell === '-inf') return cell;
    const text = guardFormula(cellToText(cell));
    const isMistakable = /^$|^[\s#%]|^0\d|\s$|^(true|false)$|["\r\n,;|\t#]/i.test(text);
    return isMistakable || TOTALS_LABEL.test(text) || needsQuotes.test(text)
      ? `"${text.replaceAll('"', '""')}"`
      : text;
  };
}

export const CSV: ColumnStyle = { delimiter: ',', header: '', format: quoting(/,/, '') };
export const TSV: ColumnStyle = { delimiter: '\t', header: '', format: quoting(/\t/, '') };
export const TXT: ColumnStyle = { delimiter: ' ', header: '# ', format: quoting(/\s/, 'nan') };

export function columnLines(
  rows: Rows,
  style: ColumnStyle,
  names = rows.columns.map(({ name }) => name),
): Iterable<Buffer> {
  const byName = new Map(rows.columns.map((column) => [column.name, column]));
  // An empty line would be no row at all.
  const format =
    names.length === 1 && style.header === '' ? (cell: Cell) => style.format(cell) || '""' : style.format;
  const slots = names.map((name, index) => ({
    before: index > 0 ? style.delimiter : '',
    column: byName.get(name),
    format,
  }));
  return emitRows(rows, { slots, after: '\n', quotesText: false });
}

/** One table, series or spectrum. */
export async function* writeColumns(items: Items, style: ColumnStyle): AsyncGenerator<Buffer | string> {
  let first: Rows | undefined;
  let declared: string[] = [];
  const headerLine = (names: string[]): string =>
    style.header === undefined || names.length === 0
      ? ''
      : `${style.header}${names.map(style.format).join(style.delimiter)}\n`;
  for await (const item of items) {
    if (item.kind === 'table') declared = item.columns.map(({ name }) => name);
    if (item.kind === 'array') warn('arrays are omitted from text output');
    if (item.kind !== 'rows' && item.kind !== 'series' && item.kind !== 'spectrum') continue;
    const rows = item.kind === 'rows' ? item : samplesAsRows(item);
    const names = (first ?? rows).columns.map(({ name }) => name);
    if (!first && (item.kind === 'rows' || style !== TXT)) yield headerLine(names);
    first ??= rows;
    if (rows.table !== first.table) {
      throw new Failure(
        `text output can hold only one table, but the input has ${first.table} and ${rows.table}; choose one with -t`,
      );
    }
    const extra = rows.columns.find(({ name }) => !names.includes(name));
    if (extra) {
      throw new Failure(
        `the column ${extra.name} is not in the first row; choose columns, or write NDJSON`,
        rows.place?.(0),
      );
    }
    yield* columnLines(rows, style, names);
  }
  if (!first) yield headerLine(declared);
}

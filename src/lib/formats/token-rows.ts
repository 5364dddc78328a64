/** What the text readers share: a block of tokens becomes a batch of rows that knows its lines. */
import { Failure, locate, quote } from '../errors.js';
import { countNewlines } from '../io/text.js';
import { checkLimit } from '../limits.js';
import type { Cell } from '../tables/cell.js';
import type { Column, Rows } from '../tables/rows.js';
import { evenRowStarts } from '../tables/tokens.js';

export interface TokenBlock {
  bytes: Buffer;
  /** Start and end of every token, row after row. */
  bounds: Int32Array;
  rowCount: number;
  /** The line on which `bytes` begins. */
  line: number;
  areChecked?: boolean;
}

export interface TokenColumn {
  name: string;
  type?: string;
  decode(bytes: Buffer, start: number, end: number): Cell;
}

export function placeOf(file: string, block: { bytes: Buffer; line: number }, at: number): string {
  return `${file}:${block.line + countNewlines(block.bytes, 0, at)}`;
}

export function checkColumnNames(names: readonly string[], where: () => string): void {
  const seen = new Set<string>();
  const repeated = names.find((name) => seen.size === seen.add(name).size);
  if (repeated !== undefined)
    throw new Failure(`two columns are named ${quote(repeated)}; rename one`, where());
  checkLimit('COLUMNS', names.length);
}

export function tokenRows(
  file: string,
  block: TokenBlock,
  layout: readonly TokenColumn[],
  quotesMeanText: boolean,
): Rows {
  const { bytes, bounds, rowCount: length, areChecked } = block;
  const rowStarts = evenRowStarts(length, layout.length);
  const columns = layout.map(({ name, type, decode }, index): Column => {
    const read = (start: number, end: number): Cell => {
      try {
        return decode(bytes, start, end);
      } catch (error) {
        if (error instanceof Failure) error.message = `${name}: ${error.message}`;
        throw locate(error, placeOf(file, block, start));
      }
    };
    return {
      name,
      type,
      values: { length, bytes, bounds, rowStarts, offset: 2 * index, quotesMeanText, areChecked, read },
    };
  });
  return { kind: 'rows', length, columns, place: (row) => placeOf(file, block, bounds[rowStarts[row]] ?? 0) };
}

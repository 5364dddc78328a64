/** What the text readers share: a block of tokens becomes a batch of rows that knows its lines. */
import { Failure, locate, quote } from '../errors.js';
import { checkLimit } from '../limits.js';
import type { Cell } from '../tables/cell.js';
import type { Column, Rows } from '../tables/rows.js';
import { type Tokens, evenRowStarts } from '../tables/tokens.js';

export interface TokenBlock {
  bytes: Buffer;
  /** Start and end of every token, row after row. */
  bounds: Int32Array;
  rowCount: number;
  /** The line on which `bytes` begins. */
  line: number;
  areChecked?: boolean;
  delimiter?: number;
  shortNumbers?: Tokens['shortNumbers'];
}

export interface TokenColumn {
  name: string;
  type?: string;
  decode(bytes: Buffer, start: number, end: number): Cell;
  needsDecoding?: boolean;
}

/** Where each block's newlines are; found when first asked for, so that asking for every row's place stays cheap. */
const newlinesOf = new WeakMap<Buffer, number[]>();

export function tokenLocation(
  file: string,
  { bytes, line }: { bytes: Buffer; line: number },
  at: number,
): string {
  let newlines = newlinesOf.get(bytes);
  if (!newlines) {
    newlinesOf.set(bytes, (newlines = []));
    for (let next = bytes.indexOf(10); next >= 0; next = bytes.indexOf(10, next + 1)) newlines.push(next);
  }
  let [before, after] = [0, newlines.length];
  while (before < after) {
    const middle = (before + after) >> 1;
    if (newlines[middle] < at) before = middle + 1;
    else after = middle;
  }
  return `${file}:${line + before}`;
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
  const { bytes, bounds, rowCount: length, areChecked, delimiter, shortNumbers } = block;
  const rowStarts = evenRowStarts(length, layout.length);
  const columns = layout.map(({ name, type, decode, needsDecoding }, index): Column => {
    const read = (start: number, end: number): Cell => {
      try {
        return decode(bytes, start, end);
      } catch (error) {
        if (error instanceof Failure) error.message = `${name}: ${error.message}`;
        throw locate(error, tokenLocation(file, block, start));
      }
    };
    return {
      name,
      type,
      values: {
        length,
        bytes,
        bounds,
        rowStarts,
        offset: 2 * index,
        quotesMeanText,
        areChecked,
        needsDecoding,
        delimiter,
        shortNumbers,
        read,
      },
    };
  });
  return {
    kind: 'rows',
    length,
    columns,
    place: (row) => tokenLocation(file, block, bounds[rowStarts[row]] ?? 0),
  };
}

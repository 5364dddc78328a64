/** The inner loop of every text writer: rows to bytes, copying tokens that are already right. */
import { Failure } from '../errors.js';
import { ByteWriter, encodeText } from '../io/byte-writer.js';
import { borrowBuffer } from '../io/spare-buffers.js';
import type { Cell } from '../tables/cell.js';
import { atRow } from '../tables/fields.js';
import { type Column, type Rows, cellAt, isTokens } from '../tables/rows.js';
import type { Tokens } from '../tables/tokens.js';
import { coerceCell, typeInfo } from '../tables/types.js';
import { type TokenKernel, aligned, loadTokens, sharesRows, tokenKernel } from './token-kernel.js';

export interface ColumnSlot {
  /** What stands before the cell: a key, a delimiter, an indent. */
  before: string;
  /** Absent: every cell is null. */
  column?: Column;
  /** The type that the output declares, if it differs from the column's. */
  type?: string;
  /** It is not asked again for a token that it has just spelt. */
  format(cell: Cell): string;
  /** Set if `format` gives reals as C's %g does, to this many digits. */
  precision?: number;
}

export interface RowStyle {
  slots: readonly ColumnSlot[];
  after: string;
  /** Whether plain text is written in double quotes, or always `bare`, so that such tokens can be copied. */
  quotesText: boolean | 'bare';
  /** Every slot's `format` gives a finite number as `String` does. */
  hasPlainNumbers?: boolean;
}

/** Which tokens may be copied; the kernel has the same numbers. */
const [NO_CELL, NONE, SIGNED, UNSIGNED, REAL, PRINTED_REAL, CHECKED, ANY, TEXT, BARE_TEXT, WHOLE, DECODED] =
  Array(12).keys();

const PIECE_BYTES = 1 << 21;
/** The kernel's table of the cells that it has seen written. */
const SPELLINGS_BYTES = 32 * 1024;

function tokensOf({ column }: ColumnSlot): Tokens | undefined {
  return column && isTokens(column.values) ? column.values : undefined;
}

function copyRule(slot: ColumnSlot, { quotesText }: RowStyle): [rule: number, size?: number] {
  const { column, type = column?.type, precision } = slot;
  const copiesText = tokensOf(slot)!.quotesMeanText && quotesText;
  if ((column!.type ?? type) !== type || tokensOf(slot)!.needsDecoding) return [DECODED];
  if (type === undefined) return [copiesText === true ? ANY : REAL];
  const info = typeInfo(type);
  const isNumeric = info.family === 'integer' || info.family === 'real';
  if (isNumeric && tokensOf(slot)!.areChecked && column!.type === type && !precision) return [CHECKED];
  if (info.family === 'integer') {
    const bound = String(2n ** BigInt(8 * info.bytes - 1));
    return [info.signed ? SIGNED : UNSIGNED, 10 * bound.length + Number(bound[0])];
  }
  if (info.family === 'real') return precision ? [PRINTED_REAL, precision] : [REAL];
  return [info.family !== 'text' || !copiesText ? DECODED : copiesText === 'bare' ? BARE_TEXT : TEXT];
}

/** New IDs are numbers among tokens, and the kernel can spell them; -1 marks any other cell. */
function wholeNumbersOf({ column, type = column?.type }: ColumnSlot): Float64Array | undefined {
  if (column?.type !== 'int_8s' || type !== 'int_8s' || !Array.isArray(column.values)) return undefined;
  const cells: readonly Cell[] = column.values;
  const numbers = new Float64Array(cells.length);
  for (let row = 0; row < cells.length; row++)
    numbers[row] = Number.isSafeInteger(cells[row]) ? (cells[row] as number) : -1;
  return numbers;
}

function cellText(rows: Rows, { column, format }: ColumnSlot, row: number, known?: Cell): string {
  try {
    return format(known ?? (column ? cellAt(column, row) : null));
  } catch (error) {
    if (error instanceof Failure && !error.where) error.message = `${column?.name}: ${error.message}`;
    throw atRow(error, rows, row);
  }
}

function* formattedRows(rows: Rows, { slots, after, hasPlainNumbers }: RowStyle): Generator<Buffer> {
  const out = new ByteWriter();
  const befores = slots.map(({ before }) => encodeText(before));
  const columns = slots.map(({ column }) => (hasPlainNumbers ? column : undefined));
  for (let row = 0; row < rows.length; row++) {
    for (let index = 0; index < slots.length; index++) {
      out.phrase(befores[index]);
      const column = columns[index];
      const cell = column && cellAt(column, row);
      if (typeof cell !== 'number' || !out.decimal(cell)) out.text(cellText(rows, slots[index], row, cell));
    }
    out.text(after);
    if (out.length >= PIECE_BYTES || row === rows.length - 1) yield out.take();
  }
}

/** Where a batch lies in the kernel's memory. */
interface Layout {
  cursor: number;
  steps: number;
  rowStarts: number;
  bounds: number;
  text: number;
  spellings: number;
  out: number;
}

const isDelimiter = (text: string): boolean => /^[,;|\t ]$/.test(text);

/** Marks the steps that begin a run of numbers which are neighbours both in the source and in the output. */
function markRuns(steps: number[], slots: readonly ColumnSlot[], { delimiter = 0 }: Tokens): void {
  if (!isDelimiter(String.fromCharCode(delimiter))) return;
  const takesReals = (index: number): boolean => [REAL, CHECKED, ANY].includes(steps[8 * index]);
  for (let index = slots.length - 2, last = index + 1; index >= 0; index--) {
    const { before } = slots[index + 1];
    const isNeighbour = steps[8 * (index + 1) + 2] === steps[8 * index + 2] + 2;
    if (!isNeighbour || !takesReals(index) || !takesReals(index + 1) || !isDelimiter(before)) last = index;
    else if (before !== slots[last].before) last = index + 1;
    // Fewer are copied sooner one by one.
    if (last - index < 2) continue;
    steps[8 * index + 1] = delimiter + 256 * before.charCodeAt(0);
    steps[8 * index + 3] = 8 * (last - index);
  }
}

function loadBatch(kernel: TokenKernel, source: Tokens, style: RowStyle): Layout {
  const steps: number[] = [];
  let literals = '';
  const isOurs = (slot: ColumnSlot): boolean => sharesRows(tokensOf(slot), source);
  const offsets = style.slots.map((slot) => (isOurs(slot) ? tokensOf(slot)!.offset : 0));
  const { text, bounds, rowStarts, top: cursor } = loadTokens(source, offsets);
  let top = cursor + 16;
  const literal = (text: string): number[] => {
    const length = Buffer.byteLength(text);
    literals += text;
    return [(top += length) - length, length];
  };
  const wholes = style.slots.map(wholeNumbersOf);
  for (const [index, slot] of style.slots.entries()) {
    const [rule, size = 0] = isOurs(slot)
      ? copyRule(slot, style)
      : [wholes[index] ? WHOLE : slot.column ? NONE : NO_CELL];
    const before = literal(slot.column ? slot.before : slot.before + slot.format(null));
    steps.push(rule, size, offsets[index], 0, ...before, ...literal(slot.format(null)));
  }
  steps.push(NO_CELL, 0, 0, 0, ...literal(style.after), 0, 0);
  markRuns(steps, style.slots, source);
  const place = (bytes: number): number => (top = aligned(top) + bytes) - bytes;
  wholes.forEach((numbers, index) => numbers && (steps[8 * index + 3] = place(numbers.byteLength)));
  const [stepsAddress, spellings, out] = [4 * steps.length, SPELLINGS_BYTES, 0].map(place);
  kernel.reach(top + 2 * PIECE_BYTES);
  kernel.bytes.write(literals, cursor + 16);
  kernel.words.set(steps, stepsAddress / 4);
  wholes.forEach(
    (numbers, index) => numbers && kernel.bytes.set(new Uint8Array(numbers.buffer), steps[8 * index + 3]),
  );
  return { cursor, steps: stepsAddress, rowStarts, bounds, text, spellings, out };
}

/** Writes text into the kernel's memory and returns its end. For a short cell a loop beats a native call. */
function put(kernel: TokenKernel, text: string, at: number): number {
  if (at + 3 * text.length > kernel.bytes.length) kernel.reach(at + 3 * text.length + PIECE_BYTES);
  const { bytes } = kernel;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 127 || index > 64) return at + bytes.write(text, at);
    bytes[at + index] = code;
  }
  return at + text.length;
}

/** Returns the piece that begins at `firstRow`, and the row after it. */
function copyPiece(
  kernel: TokenKernel,
  layout: Layout,
  rows: Rows,
  slots: readonly ColumnSlot[],
  firstRow: number,
): [Buffer, number] {
  const { cursor, steps, rowStarts, bounds, text, spellings, out } = layout;
  const [row, step, end] = [cursor / 4, cursor / 4 + 1, cursor / 4 + 2];
  const { copyTokens } = kernel.call;
  kernel.words.set([firstRow, 0, out, 0], row);
  kernel.words.fill(0, spellings / 4, (spellings + SPELLINGS_BYTES) / 4);
  for (;;) {
    const room = kernel.bytes.length;
    const result = copyTokens(
      text,
      bounds,
      rowStarts,
      rows.length,
      steps,
      slots.length + 1,
      cursor,
      out + PIECE_BYTES,
      room,
      spellings,
    );
    const { words } = kernel;
    if (result === 0) {
      const piece = borrowBuffer(words[end] - out);
      piece.set(kernel.bytes.subarray(out, words[end]));
      return [piece, words[row]];
    }
    if (result > 0) kernel.reach(room + result + PIECE_BYTES);
    else {
      const after = put(kernel, cellText(rows, slots[words[step]++], words[row]), words[end]);
      kernel.words[end] = after;
    }
  }
}

/** Yields whole rows, a megabyte or two at a time. Writing a piece, or any part of it, gives its memory back. */
export function* emitRows(rows: Rows, style: RowStyle): Generator<Buffer> {
  const source = style.slots.map(tokensOf).find(Boolean);
  if (!source) return yield* formattedRows(rows, style);
  const kernel = tokenKernel();
  let layout: Layout | undefined;
  for (let row = 0; row < rows.length;) {
    // A reader or another writer may have used the kernel between two pieces.
    if (!layout || kernel.user !== layout) kernel.user = layout = loadBatch(kernel, source, style);
    const [piece, next] = copyPiece(kernel, layout, rows, style.slots, row);
    row = next;
    yield piece;
  }
}

/** Fails, saying where, at the first cell that does not fit its column's type or the one given. */
export function checkCells(rows: Rows, typed: readonly Pick<ColumnSlot, 'column' | 'type'>[]): void {
  const slots = typed.map(({ column, type = column?.type }) => {
    const format = (cell: Cell): string => (type !== undefined && coerceCell(cell, type), '');
    return { before: '', column, type, format };
  });
  Array.from(emitRows(rows, { slots, after: '', quotesText: true }), () => 0);
}

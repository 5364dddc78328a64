/**
 * The stream's reader. It also takes a JSON array of records and records spread over lines.
 * Records in a run nearly always have the same keys, so each is first matched, byte for byte, against the last.
 */
import { Failure, locate } from '../../errors.js';
import { type LineBlock, countNewlines } from '../../io/text.js';
import { checkLimit } from '../../limits.js';
import { type Fields, cellToText } from '../../tables/cell.js';
import { growBounds } from '../../tables/tokens.js';
import type { Input, Item } from '../stream.js';
import { type TokenColumn, checkColumnNames, tokenLocation, tokenRows } from '../token-rows.js';
import { JsonSyntaxError, UNFINISHED, decodeJson, eachMember, endOfValue, unexpected } from './json.js';
import { itemOfRecord } from './records.js';

interface Shape {
  table?: string;
  columns: TokenColumn[];
  /** The bytes before each value, and after the last. */
  gaps: Buffer[];
}

interface ReaderState {
  shape?: Shape;
  inArray: boolean;
  /** How many elements of a document are open. */
  depth: number;
  keepsSeriesRecords?: boolean;
}

/** Fills in the bounds of a record of this shape and returns its end, or UNFINISHED if it has another. */
function matchShape(bytes: Buffer, at: number, { gaps }: Shape, bounds: Int32Array, bound: number): number {
  for (let index = 0; ; index++) {
    const gap = gaps[index];
    if (at + gap.length > bytes.length) return UNFINISHED;
    for (let byte = 0; byte < gap.length; byte++) if (bytes[at++] !== gap[byte]) return UNFINISHED;
    if (index === gaps.length - 1) return at;
    const end = endOfValue(bytes, at);
    if (end <= at) return UNFINISHED;
    bounds[bound++] = at;
    bounds[bound++] = at = end;
  }
}

/** Looks at a record the slow way. One with a `_kind` has no shape. */
function examine(bytes: Buffer, start: number, where: () => string): { end: number; shape?: Shape } {
  const shape: Shape = { columns: [], gaps: [] };
  let gapStart = start;
  let hasKind = false;
  const end = eachMember(bytes, start, (from, to, name) => {
    if (name === '_kind') hasKind ||= cellToText(decodeJson(bytes, from, to)) !== '';
    else if (name === '_table') shape.table = cellToText(decodeJson(bytes, from, to)) || undefined;
    else {
      shape.columns.push({ name, decode: decodeJson });
      shape.gaps.push(bytes.subarray(gapStart, from));
      gapStart = to;
    }
  });
  if (end < 0 || hasKind) return { end };
  checkColumnNames(
    shape.columns.map(({ name }) => name),
    where,
  );
  shape.gaps.push(bytes.subarray(gapStart, end));
  return { end, shape };
}

/** Skips to the next record, past white space, comments and an array's punctuation. */
function nextRecord(bytes: Buffer, at: number, state: ReaderState): number {
  for (; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === 123) break;
    if (byte === (state.inArray ? 93 : 91)) state.inArray = !state.inArray;
    else if (byte === 35 || (byte === 47 && bytes[at + 1] === 47))
      at = (bytes.indexOf(10, at) + 1 || bytes.length) - 1;
    else if (byte === 0xef && bytes[at + 1] === 0xbb)
      at += 2; // The byte-order mark of a file joined on by cat.
    else if (byte !== 10 && byte !== 32 && byte !== 13 && byte !== 9 && byte !== 44)
      throw unexpected(bytes, at, 'a {record}');
  }
  return at;
}

function sameColumns(a: Shape, b: Shape): boolean {
  const names = ({ table, columns }: Shape): string =>
    JSON.stringify([table, ...columns.map(({ name }) => name)]);
  return names(a) === names(b);
}

/** Yields the block's items and returns where its unfinished last record begins. */
function* readBlock(file: string, block: LineBlock, state: ReaderState): Generator<Item, number> {
  const { bytes } = block;
  let bounds = new Int32Array(1024);
  let used = 0;
  let rowCount = 0;
  let at = 0;
  const where = (): string => tokenLocation(file, block, at);

  function* flush(): Generator<Item> {
    if (rowCount === 0) return;
    const { columns, table } = state.shape!;
    const rows = tokenRows(file, { ...block, bounds: bounds.slice(0, used), rowCount }, columns, true);
    used = rowCount = 0;
    yield { ...rows, table };
  }

  function takeMatchingRecords(shape: Shape): void {
    const width = 2 * shape.columns.length;
    while (at < bytes.length) {
      if (used + width > bounds.length) bounds = growBounds(bounds, used + width);
      const end = matchShape(bytes, at, shape, bounds, used);
      if (end < 0) return;
      used += width;
      rowCount++;
      at = nextRecord(bytes, end, state);
    }
  }

  try {
    for (at = nextRecord(bytes, 0, state); ;) {
      if (state.shape) takeMatchingRecords(state.shape);
      const { end, shape } = at < bytes.length ? examine(bytes, at, where) : { end: UNFINISHED };
      if (!shape || !state.shape || !sameColumns(shape, state.shape)) yield* flush();
      if (end < 0) return at;
      if (shape) {
        state.shape = shape;
        continue;
      }
      const item = itemOfRecord(decodeJson(bytes, at, end) as Fields, state.keepsSeriesRecords);
      if (item.kind === 'open') checkLimit('DEPTH', ++state.depth);
      if (item.kind === 'close') state.depth--;
      yield item;
      at = nextRecord(bytes, end, state);
    }
  } catch (error) {
    if (error instanceof JsonSyntaxError) at = error.at;
    throw locate(error, where());
  }
}

export async function* readNdjson(input: Input): AsyncGenerator<Item> {
  const state: ReaderState = {
    inArray: false,
    depth: 0,
    keepsSeriesRecords: input.options.keepsSeriesRecords,
  };
  let held: Buffer[] = [];
  let heldBytes = 0;
  let retryAt = 0;
  let line = 1;

  function* readHeld(): Generator<Item> {
    const bytes = held.length === 1 ? held[0] : Buffer.concat(held);
    const rest = yield* readBlock(input.name, { bytes, line }, state);
    heldBytes = bytes.length - rest;
    held = heldBytes > 0 ? [bytes.subarray(rest)] : [];
    if (heldBytes > 0) line += countNewlines(bytes, 0, rest);
    // Waiting for twice as much keeps the time linear for a huge record that is spread over lines.
    retryAt = heldBytes > 65536 ? 2 * heldBytes : 0;
    checkLimit('LINE', heldBytes, `${input.name}:${line}`);
  }

  for await (const block of input.lines()) {
    if (heldBytes === 0) line = block.line;
    held.push(block.bytes);
    heldBytes += block.bytes.length;
    if (heldBytes >= retryAt) yield* readHeld();
  }
  if (held.length > 1) yield* readHeld();
  if (heldBytes > 0)
    throw new Failure('the last record is truncated; regenerate the input', `${input.name}:${line}`);
  if (state.inArray) throw new Failure('the JSON array is truncated; regenerate the input', input.name);
  if (state.depth > 0) {
    throw new Failure(
      'the document is truncated; regenerate it, or extract only the rows with gw-ligolw-cat -t',
      input.name,
    );
  }
}

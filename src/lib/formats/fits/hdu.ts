/** A FITS file is a row of units, each a header of 80-character cards and then data, padded to whole blocks. */
import { Failure } from '../../errors.js';
import type { Chunks } from '../../io/descriptor.js';
import { checkLimit } from '../../limits.js';

/** Text without its quotes, a number, or T or F. */
export type FitsHeader = ReadonlyMap<string, string | number | boolean>;

export interface Hdu {
  header: FitsHeader;
  /** The next `count` records of the data, some whole ones at a time. What is not asked for is skipped. */
  records(bytesEach: number, count: number): AsyncGenerator<Buffer>;
}

const BLOCK_BYTES = 2880;
const CARD_BYTES = 80;

export function damagedFitsError(problem: string): Failure {
  return new Failure(`${problem}; download or regenerate the FITS file`);
}

interface Cursor {
  position: number;
  hasMore(): Promise<boolean>;
  /** From one to `most` pieces of this size. */
  take(bytesEach: number, most: number): Promise<Buffer>;
}

function cursorOver(chunks: Chunks): Cursor {
  const iterator = chunks[Symbol.asyncIterator]();
  let held: Buffer = Buffer.alloc(0);
  async function takeHeld(length: (available: number) => number): Promise<Buffer> {
    if (!(await cursor.hasMore()))
      throw damagedFitsError(`the file is truncated after ${cursor.position} bytes`);
    const taken = held.subarray(0, length(held.length));
    held = held.subarray(taken.length);
    cursor.position += taken.length;
    return taken;
  }
  const cursor: Cursor = {
    position: 0,
    async hasMore() {
      while (held.length === 0) {
        const next = await iterator.next();
        if (next.done) return false;
        held = next.value;
      }
      return true;
    },
    async take(bytesEach, most) {
      const parts = [
        await takeHeld(
          (available) => bytesEach * Math.max(1, Math.min(most, Math.floor(available / bytesEach))),
        ),
      ];
      // Only a piece that lies across chunks is copied.
      for (let missing = bytesEach - parts[0].length; missing > 0; missing -= parts.at(-1)!.length)
        parts.push(await takeHeld(() => missing));
      return parts.length === 1 ? parts[0] : Buffer.concat(parts);
    },
  };
  return cursor;
}

function valueOfCard(field: string): string | number | boolean {
  const quoted = /^ *'((?:[^']|'')*)'/.exec(field);
  if (quoted) return quoted[1].replaceAll("''", "'").trim();
  const bare = field.split('/')[0].trim();
  if (bare === 'T' || bare === 'F') return bare === 'T';
  return /^[+-]?\.?\d[\d.]*([ED][+-]?\d+)?$/i.test(bare) ? Number(bare.replace(/d/i, 'e')) : bare;
}

async function readHeader(cursor: Cursor, firstBlock: Buffer): Promise<FitsHeader> {
  const header = new Map<string, string | number | boolean>();
  for (let block = firstBlock, length = BLOCK_BYTES; ; length += BLOCK_BYTES) {
    for (let at = 0; at < BLOCK_BYTES; at += CARD_BYTES) {
      const card = block.toString('latin1', at, at + CARD_BYTES);
      const keyword = card.slice(0, 8).trimEnd();
      if (keyword === 'END') return header;
      if (!/^[ -~]*$/.test(keyword)) throw damagedFitsError('a header has no END card');
      if (card[8] === '=' && !header.has(keyword)) header.set(keyword, valueOfCard(card.slice(9)));
    }
    checkLimit('LINE', length);
    block = await cursor.take(BLOCK_BYTES, 1);
  }
}

/** The value of a card that counts something. */
export function headerCount(header: FitsHeader, keyword: string, ifAbsent?: number): number {
  const value = header.get(keyword) ?? ifAbsent;
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
  throw damagedFitsError(`the header's ${keyword} is ${value === undefined ? 'missing' : 'not a count'}`);
}

function dataBytes(header: FitsHeader): number {
  const axes = headerCount(header, 'NAXIS');
  let values = axes > 0 ? 1 : 0;
  for (let axis = 1; axis <= axes; axis++) values *= headerCount(header, `NAXIS${axis}`);
  const bytesEach = Math.abs(Number(header.get('BITPIX'))) / 8;
  const bytes = bytesEach * headerCount(header, 'GCOUNT', 1) * (values + headerCount(header, 'PCOUNT', 0));
  if ([1, 2, 4, 8].includes(bytesEach) && Number.isSafeInteger(bytes)) return bytes;
  throw damagedFitsError("the header's BITPIX and NAXIS cards give an impossible size");
}

/** Reads to the very end, so that a file cut at any byte is noticed. */
export async function* readHdus(chunks: Chunks): AsyncGenerator<Hdu> {
  const cursor = cursorOver(chunks);
  for (let opening = 'SIMPLE  ='; await cursor.hasMore(); opening = 'XTENSION=') {
    const block = await cursor.take(BLOCK_BYTES, 1);
    if (block.toString('latin1', 0, opening.length) !== opening) {
      // Some programs leave blank blocks at the end.
      if (cursor.position > BLOCK_BYTES && block.every((byte) => byte === 0 || byte === 32)) continue;
      throw damagedFitsError(`no header begins at byte ${cursor.position - BLOCK_BYTES}`);
    }
    const header = await readHeader(cursor, block);
    const end = cursor.position + Math.ceil(dataBytes(header) / BLOCK_BYTES) * BLOCK_BYTES;
    yield {
      header,
      async *records(bytesEach, count) {
        checkLimit('LINE', bytesEach);
        if (cursor.position + bytesEach * count > end)
          throw damagedFitsError('the rows do not fit in their HDU');
        while (count > 0) {
          const bytes = await cursor.take(bytesEach, count);
          count -= bytes.length / bytesEach;
          yield bytes;
        }
      },
    };
    while (cursor.position < end) await cursor.take(1, end - cursor.position);
  }
}

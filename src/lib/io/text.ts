/** Text as people save it, turned into UTF-8 with LF or CRLF line ends, here and nowhere else. */
import { isUtf8 } from 'node:buffer';
import { Failure } from '../errors.js';
import { checkLimit } from '../limits.js';
import { peek, startsWith } from './chunks.js';
import type { Chunks } from './descriptor.js';
import { warn } from '../log.js';

/** Whole lines, and the number of the first. Only an input's last block can lack its final newline. */
export interface LineBlock {
  bytes: Buffer;
  line: number;
  /** A reader that has counted them may say so, which saves counting again. */
  newlines?: number;
}

// Windows-1252 differs from Latin-1 in 0x80-0x9f.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function utf16Order(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (startsWith(head, '\xff\xfe')) return 'utf-16le';
  if (startsWith(head, '\xfe\xff')) return 'utf-16be';
  if (head[0] !== 0 && head[1] !== 0) return undefined;
  const zeros = Array.from(head.subarray(0, 8), (byte) => (byte === 0 ? '0' : byte < 127 ? 'a' : '?')).join(
    '',
  );
  return /^(a0){2,}$/.test(zeros) ? 'utf-16le' : /^(0a){2,}$/.test(zeros) ? 'utf-16be' : undefined;
}

export function looksLikeText(head: Buffer): boolean {
  const start = head.subarray(0, 1024);
  const controls = start.filter((byte) => byte < 9 || (byte > 13 && byte < 27)).length;
  return utf16Order(head) !== undefined || controls <= start.length / 40;
}

async function* transcode(chunks: Chunks, encoding: string, name: string): AsyncGenerator<Buffer> {
  const decode = (decoder: TextDecoder, chunk?: Buffer): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw new Failure(`the text is not valid ${encoding}, or is truncated; save it again as UTF-8`, name);
    }
  };
  const decoder = new TextDecoder(encoding, { fatal: true });
  for await (const chunk of chunks) yield decode(decoder, chunk);
  yield decode(decoder);
}

/** How many bytes at the end begin a UTF-8 character without finishing it. */
function unfinishedBytes(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) return 0;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
  }
  return 0;
}

function fromWindows1252(bytes: Buffer): Buffer {
  return Buffer.from(
    bytes.toString('latin1').replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]),
  );
}

/** Keeps what is UTF-8, so that one stray byte does not garble the rest. */
function mendUtf8(bytes: Buffer): Buffer {
  const characters =
    /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
  const mend = (character: string): string => {
    const raw = Buffer.from(character, 'latin1');
    return isUtf8(raw) ? character : fromWindows1252(raw).toString('latin1');
  };
  return Buffer.from(bytes.toString('latin1').replace(characters, mend), 'latin1');
}

async function* utf8OrLatin1(chunks: Chunks, name: string): AsyncGenerator<Buffer> {
  const valid = (bytes: Buffer): Buffer => {
    if (isUtf8(bytes)) return bytes;
    warn('the text is not UTF-8; reading it as Latin-1 (Windows-1252)', name);
    return mendUtf8(bytes);
  };
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const end = bytes.length - unfinishedBytes(bytes);
    held = bytes.subarray(end);
    yield valid(bytes.subarray(0, end));
  }
  if (held.length > 0) yield valid(held);
}

async function* mapChunks(chunks: Chunks, change: (chunk: Buffer) => Buffer): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield change(chunk);
}

function decoded(head: Buffer, chunks: Chunks, name: string): Chunks {
  if (startsWith(head, '\xff\xfe\0\0') || startsWith(head, '\0\0\xfe\xff')) {
    throw new Failure('the text is UTF-32; save it again as UTF-8', name);
  }
  const order = utf16Order(head);
  if (order) return transcode(chunks, order, name);
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(head.toString('latin1', 0, 200))?.[1];
  if (declared === undefined) return utf8OrLatin1(chunks, name);
  if (/^(iso-8859-1|latin-?1|windows-1252|cp1252)$/i.test(declared))
    return mapChunks(chunks, fromWindows1252);
  if (/^(utf|(us-)?ascii)/i.test(declared)) return utf8OrLatin1(chunks, name);
  try {
    return transcode(chunks, new TextDecoder(declared).encoding, name);
  } catch {
    throw new Failure(`unknown encoding ${declared}; save the file again as UTF-8`, name);
  }
}

export async function* decodeText(raw: Chunks, name: string): AsyncGenerator<Buffer> {
  // An XML declaration may name the encoding, so it must be seen whole.
  const isEnough = (bytes: Buffer): boolean =>
    startsWith(bytes, '<?')
      ? bytes.includes(62) || bytes.length >= 200
      : bytes.length >= 4 || bytes.includes(10);
  const { head, chunks } = await peek(raw, isEnough);
  let endsLinesWithCr: boolean | undefined;
  let isFirst = true;
  for await (let chunk of decoded(head, chunks, name)) {
    if (chunk.length === 0) continue;
    if (isFirst && startsWith(chunk, '\xef\xbb\xbf')) chunk = chunk.subarray(3);
    isFirst = false;
    if (endsLinesWithCr === undefined) {
      if (chunk.includes(10)) endsLinesWithCr = false;
      else if (chunk.subarray(0, -1).includes(13)) endsLinesWithCr = true;
    }
    yield endsLinesWithCr ? Buffer.from(chunk.map((byte) => (byte === 13 ? 10 : byte))) : chunk;
  }
}

export function countNewlines(bytes: Buffer, start = 0, end = bytes.length): number {
  let count = 0;
  const part = bytes.subarray(start, end);
  for (let at = part.indexOf(10); at >= 0; at = part.indexOf(10, at + 1)) count++;
  return count;
}

export async function* lineBlocks(text: Chunks, name: string): AsyncGenerator<LineBlock> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let line = 1;
  for await (const chunk of text) {
    const end = chunk.lastIndexOf(10) + 1;
    if (end > 0) {
      const bytes = heldBytes > 0 ? Buffer.concat([...held, chunk.subarray(0, end)]) : chunk.subarray(0, end);
      [held, heldBytes] = [[], 0];
      const block: LineBlock = { bytes, line };
      yield block;
      line += block.newlines ?? countNewlines(bytes);
    }
    held.push(chunk.subarray(end));
    heldBytes += chunk.length - end;
    checkLimit('LINE', heldBytes, `${name}:${line}`);
  }
  if (heldBytes > 0) yield { bytes: Buffer.concat(held), line };
}

/** The lines of a block, without their ends. */
export function linesOf(block: LineBlock): string[] {
  const lines = block.bytes.toString().split(/\r?\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

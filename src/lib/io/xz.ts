/** xz files. The decoder takes one stream and knows no SHA-256, so the framing is read here (xz-file-format.txt). */
import { createHash } from 'node:crypto';
import { XzReadableStream } from '../../vendor/decompressors.js';
import { Failure } from '../errors.js';
import { crc32 } from './checksums.js';
import { concatenate, startsWith } from './chunks.js';
import type { Chunks } from './descriptor.js';
import { keepAwake } from './keep-awake.js';

const MAGIC = '\xfd7zXZ\0';
/** Of a stream's header, and of its footer. */
const EDGE_BYTES = 12;
const [SHA256, SHA256_BYTES] = [10, 32];

interface Block {
  /** With its check, but without the padding before that. */
  unpaddedBytes: number;
  expandedBytes: number;
}

interface Stream {
  bytes: Buffer;
  blocks: Block[];
}

const padded = (count: number): number => 4 * Math.ceil(count / 4);

function littleEndian(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

const crcBytes = (bytes: Buffer): Buffer => littleEndian(crc32(bytes));

/** Seven bits a byte, the lowest first. */
const integerBytes = (value: number): number[] =>
  value < 128 ? [value] : [128 + (value % 128), ...integerBytes(Math.floor(value / 128))];

function blocksOfIndex(index: Buffer): Block[] {
  if (index[0] !== 0 || !crcBytes(index.subarray(0, -4)).equals(index.subarray(-4)))
    throw new Error('bad index');
  let at = 1;
  const integer = (): number => {
    const byte = index.readUInt8(at++);
    return byte < 128 ? byte : byte - 128 + 128 * integer();
  };
  const blocks: Block[] = [];
  for (let left = integer(); left > 0; left--)
    blocks.push({ unpaddedBytes: integer(), expandedBytes: integer() });
  return blocks;
}

/** Only a stream's end says how long it is, so they are found from the last. Zeros may follow each. */
function streamsOf(file: Buffer): Stream[] {
  const streams: Stream[] = [];
  for (let end = file.length; end > 0;) {
    while (file[end - 1] === 0) end--;
    if (end < 2 * EDGE_BYTES || file.toString('latin1', end - 2, end) !== 'YZ') throw new Error('no footer');
    const indexStart = end - EDGE_BYTES - 4 * (file.readUInt32LE(end - 8) + 1);
    const blocks = blocksOfIndex(file.subarray(Math.max(0, indexStart), end - EDGE_BYTES));
    const start = blocks.reduce(
      (at, { unpaddedBytes }) => at - padded(unpaddedBytes),
      indexStart - EDGE_BYTES,
    );
    if (start < 0 || !startsWith(file.subarray(start), MAGIC)) throw new Error('no header');
    streams.push({ bytes: file.subarray(start, end), blocks });
    end = start;
  }
  return streams.reverse();
}

/** A stream of one block that has no check. */
function uncheckedStream(content: Buffer, { unpaddedBytes, expandedBytes }: Block): Buffer[] {
  const flags = Buffer.alloc(2);
  const entries = [0, 1, ...integerBytes(unpaddedBytes - SHA256_BYTES), ...integerBytes(expandedBytes)];
  const index = Buffer.concat([Buffer.from(entries)], padded(entries.length));
  const footer = Buffer.concat([littleEndian(index.length / 4), flags]);
  const header = [Buffer.from(MAGIC, 'latin1'), flags, crcBytes(flags)];
  return [...header, content, index, crcBytes(index), crcBytes(footer), footer, Buffer.from('YZ')];
}

async function* decode(parts: Buffer[]): AsyncGenerator<Buffer> {
  const reader = new XzReadableStream(new Blob(parts as BlobPart[]).stream()).getReader();
  for (let next = await keepAwake(reader.read()); !next.done; next = await keepAwake(reader.read()))
    yield Buffer.from(next.value);
}

async function* decodeWithSha256({ bytes, blocks }: Stream): AsyncGenerator<Buffer> {
  let start = EDGE_BYTES;
  for (const block of blocks) {
    const end = start + padded(block.unpaddedBytes);
    const hash = createHash('sha256');
    for await (const chunk of decode(uncheckedStream(bytes.subarray(start, end - SHA256_BYTES), block))) {
      hash.update(chunk);
      yield chunk;
    }
    if (!hash.digest().equals(bytes.subarray(end - SHA256_BYTES, end))) throw new Error('wrong SHA-256');
    start = end;
  }
}

export async function* unxz(chunks: Chunks): AsyncGenerator<Buffer> {
  for (const stream of streamsOf(await concatenate(chunks))) {
    try {
      yield* stream.bytes[7] === SHA256 ? decodeWithSha256(stream) : decode([stream.bytes]);
    } catch (error) {
      const extraFilters = stream.blocks.length > 0 ? stream.bytes[EDGE_BYTES + 1] & 3 : 0;
      if (extraFilters === 0) throw error;
      throw new Failure(
        'the xz data use a filter other than LZMA2, such as delta; pipe the file through xz -dc',
      );
    }
  }
}

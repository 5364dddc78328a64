/**
 * Streams of gzip, bzip2 and zstd. A file may hold several members, as from cat, with zeros between or after
 * them, as from a tape or a preallocated file. The decoders stop at those, so each is given one member at a time.
 */
import { CHUNK_BYTES, type Chunks } from './descriptor.js';

interface ByteQueue {
  /** The next bytes, at most `most` of them; none at the end. */
  next(most?: number): Promise<Buffer>;
  /** Exactly this many bytes. */
  take(count: number): Promise<Buffer>;
  /** Puts back the last bytes that `next` gave. */
  unread(count: number): void;
  /** False if nothing but zeros was left. */
  skipZeros(): Promise<boolean>;
}

const cutShort = (): Error => new Error('unexpected end of file');

/** Runs `expandMember` at the start of each member. It must leave the queue at that member's end. */
async function* eachMember(
  chunks: Chunks,
  expandMember: (queue: ByteQueue) => Chunks,
): AsyncGenerator<Buffer> {
  const iterator = chunks[Symbol.asyncIterator]();
  let chunk: Buffer = Buffer.alloc(0);
  let at = 0;
  const queue: ByteQueue = {
    async next(most = Infinity) {
      while (at === chunk.length) {
        const { done, value } = await iterator.next();
        if (done) return Buffer.alloc(0);
        [chunk, at] = [value, 0];
      }
      const start = at;
      at = Math.min(chunk.length, at + most);
      return chunk.subarray(start, at);
    },
    async take(count) {
      const parts: Buffer[] = [];
      for (let left = count; left > 0; left -= parts.at(-1)!.length) {
        parts.push(await queue.next(left));
        if (parts.at(-1)!.length === 0) throw cutShort();
      }
      return Buffer.concat(parts);
    },
    unread: (count) => void (at -= count),
    async skipZeros() {
      for (let bytes = await queue.next(); bytes.length > 0; bytes = await queue.next()) {
        const start = bytes.findIndex((byte) => byte !== 0);
        if (start < 0) continue;
        queue.unread(bytes.length - start);
        return true;
      }
      return false;
    },
  };
  try {
    while (await queue.skipZeros()) yield* expandMember(queue);
  } finally {
    // Not awaited: a read may still be waiting on a pipe.
    void iterator.return?.();
  }
}

export async function* gunzip(chunks: Chunks): AsyncGenerator<Buffer> {
  const { createGunzip } = await import('node:zlib');
  // Room for a few chunks lets zlib's thread inflate the next while this one is parsed.
  const options = { chunkSize: CHUNK_BYTES, readableHighWaterMark: 2 * CHUNK_BYTES };
  // zlib itself goes from one member to the next, and ends early, with input left over, at a zero.
  yield* eachMember(chunks, async function* (queue) {
    const inflater = createGunzip(options);
    let given = 0;
    async function feed(): Promise<void> {
      for (let bytes = await queue.next(); bytes.length > 0; bytes = await queue.next()) {
        given += bytes.length;
        await new Promise((resolve) => inflater.write(bytes, resolve));
        if (inflater.destroyed || inflater.bytesWritten < given) return;
      }
      inflater.end();
    }
    feed().catch((error: Error) => inflater.destroy(error));
    yield* inflater;
    queue.unread(given - inflater.bytesWritten);
  });
}

export async function* bunzip2(chunks: Chunks): AsyncGenerator<Buffer> {
  const { bzip2, bitIterator } = await import('../../vendor/decompressors.js');
  const ahead: Buffer[] = [Buffer.alloc(0)];
  const bits = bitIterator(() => {
    if (ahead.length === 0) throw cutShort();
    return ahead.shift()!;
  });
  // The decoder cannot wait for input, so it is given the whole file as one member and reads well ahead.
  yield* eachMember(chunks, async function* (queue) {
    let received = 0;
    async function readAhead(count: number): Promise<boolean> {
      while (received - bits.bytesRead < count) {
        const bytes = await queue.next();
        if (bytes.length === 0) break;
        ahead.push(bytes);
        received += bytes.length;
      }
      return received > bits.bytesRead;
    }
    while (received - bits.bytesRead >= 4 || (await readAhead(4))) {
      const first = bits(8);
      if (first === 0) continue;
      // The decoder asks for the three bytes of the signature at once, and the first is already taken.
      const work = new Int32Array(
        100_000 * bzip2.header((count) => (count === 24 ? (first << 16) | bits(16) : bits(count))),
      );
      for (let checksum: number | null = 0; checksum !== null;) {
        // A block that does not compress grows a little.
        await readAhead(1.25 * work.length);
        const block: number[] = [];
        checksum = bzip2.decompress(bits, (byte) => block.push(byte), work.fill(0), work.length, checksum);
        if (block.length > 0) yield Buffer.from(block);
      }
    }
  });
}

/** A frame that holds something other than data, such as the sizes that pzstd writes first. */
export const isSkippableFrame = (head: Buffer): boolean =>
  head.length >= 4 && head.readUInt32LE(0) >>> 4 === 0x184d2a5;

/** The layout of a frame is that of RFC 8878, section 3.1. */
export async function* unzstd(chunks: Chunks): AsyncGenerator<Buffer> {
  const { ZstdDecoder } = await import('../../vendor/decompressors.js');
  const { Xxh64 } = await import('./checksums.js');
  yield* eachMember(chunks, async function* (queue) {
    const magic = await queue.take(4);
    if (isSkippableFrame(magic)) return void (await queue.take((await queue.take(4)).readUInt32LE(0)));
    if (magic.readUInt32LE(0) !== 0xfd2fb528) throw new Error('no header where one should be');
    const [flags] = await queue.take(1);
    const isSingleSegment = (flags >> 5) & 1;
    const fieldBytes = 1 - isSingleSegment + [0, 1, 2, 4][flags & 3] + [isSingleSegment, 2, 4, 8][flags >> 6];
    // The decoder ignores the checksum.
    const checksum = flags & 4 ? new Xxh64() : undefined;
    const ready: Buffer[] = [];
    const decoder = new ZstdDecoder((bytes) => bytes.length > 0 && ready.push(Buffer.from(bytes)));
    let before = [magic, Buffer.of(flags), await queue.take(fieldBytes)];
    for (let isLast = false; !isLast; before = []) {
      const header = await queue.take(3);
      const word = header.readUIntLE(0, 3);
      isLast = (word & 1) === 1;
      const isRun = ((word >> 1) & 3) === 1;
      const content = await queue.take((isRun ? 1 : word >> 3) + (isLast && checksum ? 4 : 0));
      decoder.push(Buffer.concat([...before, header, content]), isLast);
      for (const bytes of ready) checksum?.add(bytes);
      if (
        isLast &&
        checksum &&
        Number(checksum.value() & 0xffffffffn) !== content.readUInt32LE(content.length - 4)
      )
        throw new Error('incorrect checksum');
      yield* ready.splice(0);
    }
  });
}

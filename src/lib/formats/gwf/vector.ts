/** The samples of an FrVect, in every compression. They come in blocks, since one vector can hold a whole file's data. */
import { Readable, pipeline } from 'node:stream';
import { promisify } from 'node:util';
import { type ZlibOptions, createInflate, inflate, inflateSync } from 'node:zlib';
import { Failure, messageOf } from '../../errors.js';
import { compressionOfPath } from '../../io/compression.js';
import { CHUNK_BYTES } from '../../io/descriptor.js';
import { checkLimit } from '../../limits.js';
import type { NumberArray } from '../../tables/rows.js';
import { arrayOfDtype, bytesOfArray } from '../base64.js';
import { dtypeParts } from '../channels.js';
import { type ByteRange, type FileHeader, damagedFrameError, swapWords } from './record.js';
import { expandSuppressed } from './suppression.js';

export interface Vector {
  readonly header: FileHeader;
  /** `FrVect.compress`: the scheme and the payload's byte order. */
  readonly compress: number;
  readonly dtype: string;
  readonly count: number;
  readonly payload: ByteRange;
}

interface Scheme {
  readonly packing: 'raw' | 'zlib' | 'zstd' | 'suppressed';
  readonly isDifferences?: boolean;
  /** For zero suppression, where the scheme's number fixes it. */
  readonly wordBytes?: number;
}

const SCHEMES: Record<number, Scheme | undefined> = {
  0: { packing: 'raw' },
  1: { packing: 'zlib' },
  3: { packing: 'zlib', isDifferences: true },
  5: { packing: 'suppressed', wordBytes: 2 },
  8: { packing: 'suppressed', wordBytes: 4 },
  10: { packing: 'suppressed', wordBytes: 8 },
};

const SCHEMES_9: typeof SCHEMES = {
  0: { packing: 'raw' },
  1: { packing: 'suppressed' },
  2: { packing: 'zlib' },
  4: { packing: 'zlib', isDifferences: true },
  8: { packing: 'zstd' },
  16: { packing: 'zstd', isDifferences: true },
};

/** The bit of `compress` that says that the payload is little-endian. */
const littleBit = ({ version }: FileHeader): number => (version >= 9 ? 0x8000 : 0x100);

function findScheme({ header, compress }: Vector): Scheme | undefined {
  return (header.version >= 9 ? SCHEMES_9 : SCHEMES)[compress & ~littleBit(header)];
}

function* chunksOf(bytes: ByteRange, from = 0): Generator<Buffer> {
  for (let at = from; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

/** A vector up to this size is inflated in one call, which costs less than a stream. */
const WHOLE_BYTES = 1 << 22;

const sampleBytesOf = ({ dtype }: Vector): number =>
  dtypeParts(dtype).parts * arrayOfDtype(dtypeParts(dtype).partType, 0).BYTES_PER_ELEMENT;

/** The arguments for zlib, if the vector is small enough. A byte too many shows a stream that is too long. */
function wholeInflation(vector: Vector): [Buffer, ZlibOptions] | undefined {
  const [{ payload }, size] = [vector, vector.count * sampleBytesOf(vector)];
  if (Math.max(size, payload.length) > WHOLE_BYTES) return undefined;
  return [payload.subarray(0, payload.length), { chunkSize: size + 64, maxOutputLength: size + 1 }];
}

const inflatedAhead = new WeakMap<Vector, Promise<Buffer>>();

/** Starts on vectors that will be wanted soon, on zlib's threads, as far as that pays and memory allows. */
export function inflateAhead(vectors: readonly Vector[]): void {
  let room = WHOLE_BYTES;
  for (const vector of vectors) {
    const isWorthIt = vector.payload.length >= 1 << 16 && findScheme(vector)?.packing === 'zlib';
    const call = isWorthIt && (room -= vector.count * sampleBytesOf(vector)) >= 0 && wholeInflation(vector);
    if (!call) continue;
    const bytes = promisify(inflate)(...call);
    // Its failure is raised when its turn comes.
    bytes.catch(() => undefined);
    inflatedAhead.set(vector, bytes);
  }
}

async function* unpack(vector: Vector, { packing }: Scheme): AsyncGenerator<Buffer> {
  const input = (): Readable => Readable.from(chunksOf(vector.payload), { highWaterMark: 1 });
  try {
    if (packing === 'zstd') return yield* compressionOfPath('.zst')!.expand(input());
    if (inflatedAhead.has(vector)) return yield await inflatedAhead.get(vector)!;
    const call = wholeInflation(vector);
    if (call) return yield inflateSync(...call);
    // Room for a few chunks lets zlib's thread inflate the next while this one is used.
    const options = { chunkSize: CHUNK_BYTES, readableHighWaterMark: 4 * CHUNK_BYTES };
    yield* pipeline(input(), createInflate(options), () => undefined);
  } catch (error) {
    throw error instanceof Failure
      ? error
      : damagedFrameError(`a vector cannot be decompressed (${messageOf(error)})`);
  }
}

/** In place, wrapping at the integers' width. `before` is the value before the first. */
function runningSum(values: NumberArray, before: number | bigint | undefined): void {
  // The same additions serve 64-bit integers.
  const numbers = values as Int32Array;
  if (before !== undefined) numbers[0] += before as number;
  for (let at = 1; at < numbers.length; at++) numbers[at] += numbers[at - 1];
}

function schemeOf(vector: Vector, wordBytes: number): Scheme & { isLittle: boolean } {
  const [{ header, compress, dtype }, scheme] = [vector, findScheme(vector)];
  const isMismatched =
    (scheme?.isDifferences && !dtype.includes('int')) ||
    (scheme?.packing === 'suppressed' && wordBytes !== (scheme.wordBytes ?? wordBytes));
  if (!scheme || isMismatched)
    throw new Failure(
      `compression ${compress} is not supported for ${dtype} samples; write the frames with gzip`,
    );
  // Old little-endian files leave the bit unset on raw data.
  const isLittle = scheme.packing === 'raw' ? header.isLittleEndian : (compress & littleBit(header)) !== 0;
  return { ...scheme, isLittle };
}

/**
 * The samples `from` up to `to`, with the two parts of a complex one side by side. Blocks end at multiples of
 * `blockSamples`, whatever the compression.
 */
export async function* samplesOf(
  vector: Vector,
  from: number,
  to: number,
  blockSamples: number,
): AsyncGenerator<NumberArray> {
  const { payload, count } = vector;
  const { partType, parts } = dtypeParts(vector.dtype);
  const wordBytes = arrayOfDtype(partType, 0).BYTES_PER_ELEMENT;
  const sampleBytes = parts * wordBytes;
  const scheme = schemeOf(vector, wordBytes);
  const wrongSize = (): Failure =>
    damagedFrameError(`a vector does not contain the ${count} samples that it declares`);
  checkLimit('ARRAY', count);
  if (scheme.packing === 'raw' && payload.length !== count * sampleBytes) throw wrongSize();
  if (from >= to) return;

  let done = scheme.packing === 'raw' ? from - (from % blockSamples) : 0;
  const chunks =
    scheme.packing === 'raw'
      ? chunksOf(payload, done * sampleBytes)
      : scheme.packing === 'suppressed'
        ? expandSuppressed(payload, count, parts, wordBytes, scheme.isLittle)
        : unpack(vector, scheme);
  let block: NumberArray | undefined;
  let last: number | bigint | undefined;
  let filled = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length;) {
      if (done === count) throw wrongSize();
      const length = Math.min(blockSamples, count - done);
      const bytes = bytesOfArray((block ??= arrayOfDtype(partType, parts * length)));
      const copied = chunk.copy(bytes, filled, at);
      [at, filled] = [at + copied, filled + copied];
      if (filled < bytes.length) break;
      if (!scheme.isLittle && scheme.packing !== 'suppressed') swapWords(bytes, wordBytes);
      if (scheme.isDifferences) runningSum(block, last);
      last = block[block.length - 1];
      if (done + length > from && done < to)
        yield block.subarray(parts * Math.max(0, from - done), parts * Math.min(length, to - done));
      [block, filled, done] = [undefined, 0, done + length];
      // In a file without checksums only the end of a zlib stream shows whether it was sound.
      if (done >= to && done < count && (vector.header.hasChecksum || scheme.packing !== 'zlib')) return;
    }
  }
  if (done < count) throw wrongSize();
}

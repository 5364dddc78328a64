/** The checksums of xz, Parquet and zstd. */
import { loadKernel } from '../numeric/kernel.js';
import code from '../numeric/kernels/xxhash.wasm';
import { memoize } from '../numeric/memoize.js';

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** zlib's CRC, which Node itself offers only from 20.15 on. */
export function crc32(bytes: Uint8Array): number {
  let crc = ~0;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[at]) & 255];
  return ~crc >>> 0;
}

const [P1, P2, P3, P4, P5] = [
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x27d4eb2f165667c5n,
];
const STRIPE_BYTES = 32;
const KERNEL_BYTES = 1 << 17;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint =>
  wrap((wrap(value) << bits) | (wrap(value) >> (64n - bits)));
const mix = (word: bigint): bigint => wrap(rotate(word * P2, 31n) * P1);

const stripeMixer = memoize<void, (lanes: BigUint64Array, stripes: Uint8Array) => void>(() => {
  const kernel = loadKernel<{ addStripes(state: number, data: number, count: number): void }>(code);
  const [state, data] = [kernel.allocate(STRIPE_BYTES), kernel.allocate(KERNEL_BYTES)];
  const [memory, held] = [new Uint8Array(kernel.buffer()), new BigUint64Array(kernel.buffer(), state, 4)];
  return (lanes, stripes) => {
    held.set(lanes);
    for (let at = 0; at < stripes.length; at += KERNEL_BYTES) {
      const piece = stripes.subarray(at, at + KERNEL_BYTES);
      memory.set(piece, data);
      kernel.call.addStripes(state, data, piece.length / STRIPE_BYTES);
    }
    lanes.set(held);
  };
});

/** XXH64 with a seed of 0, after Collet's "xxHash fast digest algorithm". */
export class Xxh64 {
  private readonly lanes = BigUint64Array.of(P1 + P2, P2, 0n, -P1);
  /** The bytes after the last whole stripe. */
  private rest: Buffer = Buffer.alloc(0);
  private length = 0;

  add(more: Buffer): void {
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, more]) : more;
    const whole = bytes.length - (bytes.length % STRIPE_BYTES);
    stripeMixer()(this.lanes, bytes.subarray(0, whole));
    this.rest = Buffer.from(bytes.subarray(whole));
    this.length += more.length;
  }

  value(): bigint {
    const { lanes, rest, length } = this;
    let hash = P5;
    if (length >= STRIPE_BYTES) {
      hash = rotate(lanes[0], 1n) + rotate(lanes[1], 7n) + rotate(lanes[2], 12n) + rotate(lanes[3], 18n);
      for (const lane of lanes) hash = (hash ^ mix(lane)) * P1 + P4;
    }
    hash += BigInt(length);
    let at = 0;
    for (; at + 8 <= rest.length; at += 8) hash = rotate(hash ^ mix(rest.readBigUInt64LE(at)), 27n) * P1 + P4;
    for (; at + 4 <= rest.length; at += 4)
      hash = rotate(hash ^ (BigInt(rest.readUInt32LE(at)) * P1), 23n) * P2 + P3;
    for (; at < rest.length; at++) hash = rotate(hash ^ (BigInt(rest[at]) * P5), 11n) * P1;
    const fold = (value: bigint, bits: bigint): bigint => wrap(value) ^ (wrap(value) >> bits);
    return fold(fold(fold(hash, 33n) * P2, 29n) * P3, 32n);
  }
}

/** The CRC of POSIX `cksum`, which frames use. It is not zlib's: the highest bit comes first, and the length counts. */
import { KERNEL_BYTES, frameKernel } from './kernel.js';

const TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

/** What folding leaves of a message, at least. */
const FOLDED_BYTES = 1200;

function bytewise(crc: number, bytes: Uint8Array, from: number, to: number): number {
  for (let at = from; at < to; at++) crc = (crc << 8) ^ TABLE[(crc >>> 24) ^ bytes[at]];
  return crc;
}

function folded(crc: number, bytes: Uint8Array): number {
  const { call, memory, input } = frameKernel();
  memory.set(bytes, input);
  // Carrying on from a remainder is the same as adding it to the first four bytes and starting from zero.
  memory.writeInt32BE(memory.readInt32BE(input) ^ crc, input);
  const count = (bytes.length - FOLDED_BYTES) & ~15;
  call.foldMessage(input, count, bytes.length - count);
  return bytewise(0, memory, input + count, input + bytes.length);
}

export class Checksum {
  private crc = 0;
  private length = 0;

  add(bytes: Uint8Array): this {
    this.length += bytes.length;
    let at = 0;
    for (; bytes.length - at > 2 * FOLDED_BYTES; at += KERNEL_BYTES)
      this.crc = folded(this.crc, bytes.subarray(at, at + KERNEL_BYTES));
    this.crc = bytewise(this.crc, bytes, at, bytes.length);
    return this;
  }

  /** Of the bytes so far. */
  value(): number {
    const digits: number[] = [];
    for (let left = this.length; left > 0; left = Math.floor(left / 256)) digits.push(left % 256);
    return ~bytewise(this.crc, Uint8Array.from(digits), 0, digits.length) >>> 0;
  }
}

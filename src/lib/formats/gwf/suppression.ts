/**
 * Zero suppression: the differences of the samples' bit patterns, in blocks that each use only the bits that they need.
 * The payload is one stream of bits, lowest first, that begins with 16 for the size of a block.
 */
import { KERNEL_BYTES, frameKernel } from './kernel.js';
import { type ByteRange, damagedFrameError, swapWords } from './record.js';

/** Words for one call of the kernel. Each takes at most 9 bytes of the payload, with its share of a block's head. */
const WORDS_PER_CALL = KERNEL_BYTES / 16;

/** Gives a function that decodes the next words of a zero-suppressed payload; they last until the kernel's next use. */
function suppressedWords(
  payload: ByteRange,
  wordBytes: number,
  isLittle: boolean,
): (count: number) => Buffer {
  const { call, memory, input, output, state } = frameKernel();
  const saved = Buffer.alloc(16);
  function load(from: number, length: number): void {
    const bytes = payload.subarray(from, from + length);
    const padded = Math.ceil(bytes.length / wordBytes) * wordBytes;
    memory.set(bytes, input);
    memory.fill(0, input + bytes.length, input + padded + 8);
    if (!isLittle) swapWords(memory.subarray(input, input + padded), wordBytes);
  }
  load(0, 8);
  const blockSize = memory.readUInt16LE(input);
  if (blockSize === 0) throw damagedFrameError('a zero-suppressed vector has no block size');
  let bit = 16;
  return (count) => {
    const from = 8 * Math.floor(bit / 64);
    load(from, 8 * Math.ceil((count * (wordBytes + 1)) / 8) + 16);
    memory.set(saved, state);
    bit = 8 * from + call.expandWords(input, bit - 8 * from, state, blockSize, wordBytes, count, output);
    memory.copy(saved, 0, state, state + 16);
    if (bit > 8 * payload.length) throw damagedFrameError('a zero-suppressed vector ends early');
    return memory.subarray(output, output + count * wordBytes);
  };
}

/** The little-endian bytes of `count` samples of `parts` words each. */
export function* expandSuppressed(
  payload: ByteRange,
  count: number,
  parts: number,
  wordBytes: number,
  isLittle: boolean,
): Generator<Buffer> {
  const readers = Array.from({ length: parts }, () => suppressedWords(payload, wordBytes, isLittle));
  // The imaginary parts follow all the real parts, in the same running sum.
  for (let at = 0; parts === 2 && at < count; at += WORDS_PER_CALL)
    readers[1](Math.min(WORDS_PER_CALL, count - at));
  for (let at = 0; at < count; at += WORDS_PER_CALL) {
    const length = Math.min(WORDS_PER_CALL, count - at);
    if (parts === 1) {
      yield Buffer.from(readers[0](length));
      continue;
    }
    const pairs = Buffer.allocUnsafeSlow(2 * length * wordBytes);
    readers.forEach((read, part) => {
      const words = read(length);
      for (let byte = 0; byte < words.length; byte++)
        pairs[2 * byte - (byte % wordBytes) + part * wordBytes] = words[byte];
    });
    yield pairs;
  }
}

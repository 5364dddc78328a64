/** Splitting the plain lines of a large block in the token kernel. The others are left to split.ts. */
import { aligned, takeBounds, tokenKernel } from '../token-kernel.js';
import type { TextLayout } from './layout.js';
import { BLANKS } from './split.js';

export interface Scanner {
  /** Room in the kernel for the block's bounds. */
  readonly bounds: Int32Array;
  readonly newlines: number;
  /** Splits lines from `at` into the bounds from `used` on, as far as they are plain, and returns both anew. */
  split(at: number, used: number): [at: number, used: number];
  /** A lasting copy of the first bounds. */
  take(used: number): Int32Array;
}

/** Less is split before the kernel would be loaded. More is one huge line. */
const [LEAST_BYTES, MOST_BYTES] = [1 << 14, 1 << 23];

/** The byte between two cells, if it is a usual one. */
export function plainDelimiter({ delimiter, starts }: TextLayout): number | undefined {
  const byte = delimiter === BLANKS ? 32 : delimiter;
  return !starts && ',;|\t '.includes(String.fromCharCode(byte)) ? byte : undefined;
}

const litter: { last?: unknown[] } = {};

/**
 * V8 frees spent buffers when its heap for new objects is full, or else when there are 32 MB of them. The kernel makes
 * no objects, so some are made here, for that to happen every few blocks.
 */
function hastenCollection(bytesRead: number): void {
  for (let bytes = 0; bytes < bytesRead; bytes += 1 << 14) litter.last = new Array(1 << 10);
}

/** Nothing else may use the kernel until the bounds are taken. */
export function scannerFor(bytes: Buffer, layout: TextLayout): Scanner | undefined {
  const { length } = bytes;
  const [delimiter, width] = [plainDelimiter(layout), layout.names.length];
  if (length < LEAST_BYTES || length > MOST_BYTES || width === 0) return undefined;
  if (delimiter === undefined || layout.hasRules || layout.hasBorder) return undefined;
  hastenCollection(length);
  const kernel = tokenKernel();
  const { base, call } = kernel;
  const cursor = aligned(base + length + 64);
  const address = cursor + 16;
  const room = address + 4 * length;
  kernel.scanned = kernel.user = undefined;
  kernel.reach(room);
  kernel.bytes.set(bytes, base);
  kernel.bytes[base + length] = 10;
  const { words } = kernel;
  const byBlanks = Number(layout.delimiter === BLANKS);
  return {
    bounds: words.subarray(address / 4, room / 4),
    newlines: call.countLines(base, length),
    split(at, used) {
      words[cursor / 4] = address + 4 * used;
      const next = call.splitLines(base, at, length, delimiter, byBlanks, width, cursor, room);
      return [next, (words[cursor / 4] - address) / 4];
    },
    take: (used) => takeBounds(address, used),
  };
}

import { Failure } from '../errors.js';
import { borrowBuffer } from '../io/spare-buffers.js';
import { instantiate } from '../numeric/kernel-memory.js';
import code from '../numeric/kernels/tokens.wasm';
import type { Tokens } from '../tables/tokens.js';

/** Their arguments are described in kernels/tokens/. */
interface TokenFunctions {
  findTokens(text: number, length: number, delimiter: number, isLast: boolean, bounds: number): number;
  splitLines(...addressesAndCounts: number[]): number;
  countLines(text: number, length: number): number;
  readNumbers(...addressesAndCounts: number[]): void;
  keepConstant(...addressesAndCounts: number[]): number;
  copyTokens(...addressesAndCounts: number[]): number;
}

/** The token kernel with one stretch of memory, from `base` up, that grows on demand. */
export interface TokenKernel {
  readonly call: TokenFunctions;
  readonly base: number;
  /** Views of all the memory; `reach` replaces them. */
  bytes: Buffer;
  words: Int32Array;
  /** The block whose text and bounds lie from `base` up to `top`, so that a writer need not copy them in again. */
  scanned?: { bounds: Int32Array; boundsAddress: number; top: number };
  /** Whatever laid out the rest of the memory last. */
  user?: object;
  /** Makes the addresses below `top` usable. */
  reach(top: number): void;
}

export const aligned = (address: number): number => Math.ceil(address / 16) * 16;

let loaded: TokenKernel | undefined;

/** Its calls are short and many, so unlike the numeric kernels it is best left to V8's quick start and later tuning. */
export function tokenKernel(): TokenKernel {
  if (loaded) return loaded;
  const memory = instantiate<TokenFunctions>(new WebAssembly.Module(Buffer.from(code, 'base64')));
  const kernel: TokenKernel = {
    call: memory.call,
    base: memory.buffer().byteLength,
    bytes: Buffer.alloc(0),
    words: new Int32Array(0),
    reach(top) {
      if (top <= kernel.bytes.length) return;
      // Addresses are passed as signed 32-bit integers.
      if (top >= 2 ** 31) throw new Failure('a row is too large to process; split it');
      memory.reach(top);
      kernel.bytes = Buffer.from(memory.buffer());
      kernel.words = new Int32Array(memory.buffer());
    },
  };
  return (loaded = kernel);
}

export function sharesRows(tokens: Tokens | undefined, source: Tokens): boolean {
  return tokens?.bounds === source.bounds && tokens.rowStarts === source.rowStarts;
}

/** Addresses in the kernel's memory, which is free from `top` up. */
interface LoadedTokens {
  text: number;
  bounds: number;
  rowStarts: number;
  top: number;
}

function loadBlock(kernel: TokenKernel, source: Tokens, width: number): Omit<LoadedTokens, 'rowStarts'> {
  const { base, scanned } = kernel;
  if (scanned?.bounds === source.bounds)
    return { text: base, bounds: scanned.boundsAddress, top: scanned.top };
  kernel.scanned = undefined;
  // A few rows may share a large block of text with many others.
  let [lowest, highest] = [source.bounds.length, 0];
  for (let row = 0; row < source.length; row++) {
    lowest = Math.min(lowest, source.rowStarts[row]);
    highest = Math.max(highest, source.rowStarts[row]);
  }
  const bounds = source.bounds.subarray(lowest, highest + width);
  const text = source.bytes.subarray(bounds[0], bounds.at(-1));
  const address = aligned(base + text.length + 32);
  const top = aligned(address + bounds.byteLength);
  kernel.reach(top);
  kernel.bytes.set(text, base);
  kernel.words.set(bounds, address / 4);
  return { text: base - bounds[0], bounds: address - 4 * lowest, top };
}

/** Puts the source's rows into the kernel, as far as the last of these offsets, unless they are still there. */
export function loadTokens(source: Tokens, offsets: readonly number[]): LoadedTokens {
  const kernel = tokenKernel();
  kernel.user = undefined;
  const block = loadBlock(kernel, source, 2 + offsets.reduce((most, offset) => Math.max(most, offset), 0));
  const top = aligned(block.top + source.rowStarts.byteLength);
  kernel.reach(top);
  kernel.words.set(source.rowStarts, block.top / 4);
  return { ...block, rowStarts: block.top, top };
}

/** The values at these offsets of the source's rows, row after row; NaN for all but short decimals such as -12.5. */
export function shortNumbersAt(source: Tokens, offsets: readonly number[]): Float64Array {
  const kernel = tokenKernel();
  const { text, bounds, rowStarts, top } = loadTokens(source, offsets);
  const [out, count] = [aligned(top + 4 * offsets.length), source.length * offsets.length];
  kernel.reach(out + 8 * count);
  kernel.words.set(offsets, top / 4);
  kernel.call.readNumbers(text, bounds, rowStarts, source.length, top, offsets.length, out);
  return new Float64Array(kernel.bytes.buffer, out, count).slice();
}

/** For `Tokens.shortNumbers`. It is quicker only while the block is still in the kernel. */
export function scannedNumbers(tokens: Tokens): Float64Array | undefined {
  return loaded?.scanned?.bounds === tokens.bounds ? shortNumbersAt(tokens, [tokens.offset]) : undefined;
}

/** A copy of the `count` bounds just found in the text at the kernel's base, which are noted as still there. */
export function takeBounds(boundsAddress: number, count: number): Int32Array<ArrayBuffer> {
  const kernel = tokenKernel();
  // Unlike `slice`, this does not fill the copy with zeros first.
  const bounds = new Int32Array(borrowBuffer(4 * count).buffer, 0, count);
  bounds.set(kernel.words.subarray(boundsAddress / 4, boundsAddress / 4 + count));
  kernel.scanned = { bounds, boundsAddress, top: aligned(boundsAddress + bounds.byteLength) };
  return bounds;
}

/** Those of the offsets at which all the source's rows have the same token. */
export function constantOffsets(source: Tokens, offsets: readonly number[]): Set<number> {
  const kernel = tokenKernel();
  const { text, bounds, rowStarts, top } = loadTokens(source, offsets);
  kernel.reach(top + 4 * offsets.length);
  kernel.words.set(offsets, top / 4);
  const count = kernel.call.keepConstant(text, bounds, rowStarts, source.length, top, offsets.length);
  return new Set(kernel.words.subarray(top / 4, top / 4 + count));
}

import { Failure } from '../errors.js';
import code from '../numeric/kernels/tokens.wasm';

/** Their arguments are described in kernels/tokens.as.ts. */
interface TokenFunctions {
  findTokens(text: number, length: number, delimiter: number, isLast: boolean, bounds: number): number;
  copyTokens(...addressesAndCounts: number[]): number;
}

/** The token kernel with one stretch of memory, from `base` up, that grows on demand. */
export interface TokenKernel {
  readonly call: TokenFunctions;
  readonly base: number;
  /** Views of all the memory; `reach` replaces them. */
  bytes: Buffer;
  words: Int32Array;
  /** Makes the addresses below `top` usable. */
  reach(top: number): void;
}

export const aligned = (address: number): number => Math.ceil(address / 16) * 16;

const PAGE_BYTES = 65536;

let compiled: WebAssembly.Module | undefined;

/** Its calls are short and many, so unlike the numeric kernels it is best left to V8's quick start and later tuning. */
export function loadTokenKernel(): TokenKernel {
  compiled ??= new WebAssembly.Module(Buffer.from(code, 'base64'));
  const { exports } = new WebAssembly.Instance(compiled);
  const memory = exports.memory as WebAssembly.Memory;
  const kernel: TokenKernel = {
    call: exports as unknown as TokenFunctions,
    base: memory.buffer.byteLength,
    bytes: Buffer.alloc(0),
    words: new Int32Array(0),
    reach(top) {
      if (top <= kernel.bytes.length) return;
      // Addresses are passed as signed 32-bit integers.
      if (top >= 2 ** 31) throw new Failure('a row is too large to hold; split it');
      memory.grow(Math.ceil((top - memory.buffer.byteLength) / PAGE_BYTES));
      kernel.bytes = Buffer.from(memory.buffer);
      kernel.words = new Int32Array(memory.buffer);
    },
  };
  return kernel;
}

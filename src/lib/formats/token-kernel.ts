import { loadKernel } from '../numeric/kernel.js';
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

export function loadTokenKernel(): TokenKernel {
  const { call, allocate, buffer } = loadKernel<TokenFunctions>(code);
  const kernel: TokenKernel = {
    call,
    base: allocate(0),
    bytes: Buffer.alloc(0),
    words: new Int32Array(0),
    reach(top) {
      if (top <= kernel.bytes.length) return;
      allocate(top - allocate(0));
      kernel.bytes = Buffer.from(buffer());
      kernel.words = new Int32Array(buffer());
    },
  };
  return kernel;
}

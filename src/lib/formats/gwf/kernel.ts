import { loadKernel } from '../../numeric/kernel.js';
import frameWasm from '../../numeric/kernels/frame.wasm';

/** The most that the kernel takes or gives in one call. */
export const KERNEL_BYTES = 1 << 17;

interface FrameKernel {
  call: {
    foldMessage(data: number, count: number, rest: number): void;
    expandWords(
      input: number,
      bit: number,
      state: number,
      blockSize: number,
      wordBytes: number,
      count: number,
      out: number,
    ): number;
  };
  memory: Buffer;
  /** Addresses in `memory`. The bytes before `input` stay zero. */
  input: number;
  output: number;
  state: number;
}

let shared: FrameKernel | undefined;

/** One instance serves every file, so nothing may be left in it between calls. */
export function frameKernel(): FrameKernel {
  if (shared) return shared;
  const kernel = loadKernel<FrameKernel['call']>(frameWasm);
  const [, input, output, state] = [2048, KERNEL_BYTES + 64, KERNEL_BYTES + 64, 16].map(kernel.allocate);
  return (shared = { call: kernel.call, memory: Buffer.from(kernel.buffer()), input, output, state });
}

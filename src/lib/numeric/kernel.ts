import { Failure } from '../errors.js';
import { instantiate } from './kernel-memory.js';

/** An instance of a WebAssembly kernel, with memory of its own that is laid out by its caller. */
export interface Kernel<Functions> {
  readonly call: Functions;
  /** Returns the address of new, zeroed memory. It detaches older views: allocate everything first. */
  allocate(bytes: number): number;
  float64(address: number, length: number): Float64Array;
  float32(address: number, length: number): Float32Array;
  buffer(): ArrayBuffer;
}

const compiled = new Map<string, WebAssembly.Module>();

/**
 * `base64` is the import of `kernels/NAME.wasm`, which the build compiles from `kernels/NAME.as.ts`.
 * V8 optimises a function between calls, so a kernel wants many short ones. Do not hurry that with V8's flags:
 * once one has changed, V8 refuses all cached code, Node's own included.
 */
export function loadKernel<Functions>(base64: string): Kernel<Functions> {
  const module = compiled.get(base64) ?? new WebAssembly.Module(Buffer.from(base64, 'base64'));
  compiled.set(base64, module);
  const memory = instantiate<Functions>(module);
  let top = memory.buffer().byteLength;
  return {
    call: memory.call,
    allocate(bytes) {
      const address = top;
      top += Math.ceil(bytes / 64) * 64;
      try {
        if (top > memory.buffer().byteLength) memory.reach(top);
      } catch {
        throw new Failure(`cannot allocate ${Math.ceil(top / 2 ** 20)} MB of working memory; split the job`);
      }
      return address;
    },
    float64: (address, length) => new Float64Array(memory.buffer(), address, length),
    float32: (address, length) => new Float32Array(memory.buffer(), address, length),
    buffer: memory.buffer,
  };
}

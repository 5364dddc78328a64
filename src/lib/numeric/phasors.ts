import { loadKernel } from './kernel.js';
import code from './kernels/phasors.wasm';

export interface PhasorBuffers {
  readonly amplitudes: Float64Array;
  readonly phases: Float64Array;
  /** Real and imaginary parts, interleaved. */
  readonly out: Float64Array;
  /** Sets the first `count` values of `out`, or all, to amplitude exp(-i phase). */
  compute(count?: number): void;
}

export function phasorBuffers(length: number): PhasorBuffers {
  const kernel = loadKernel<{
    phasors(amplitudes: number, phases: number, count: number, out: number): void;
  }>(code);
  // The kernel works on two values at a time, so it may touch one more.
  const [amplitudes, phases, out] = [8, 8, 16].map((bytes) => kernel.allocate(bytes * (length + 1)));
  return {
    amplitudes: kernel.float64(amplitudes, length),
    phases: kernel.float64(phases, length),
    out: kernel.float64(out, 2 * length),
    compute: (count = length) => kernel.call.phasors(amplitudes, phases, count, out),
  };
}

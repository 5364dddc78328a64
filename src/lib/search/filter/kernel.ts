import { type Kernel, loadKernel } from '../../numeric/kernel.js';
import code from '../../numeric/kernels/filter.wasm';

/** See kernels/filter.as.ts and kernels/screen.as.ts. */
export type FilterKernel = Kernel<Record<ExactFunction | ScreenFunction, (...args: number[]) => number>>;
type ExactFunction = 'rebuild' | 'findPeaks' | 'decimate' | 'misfit' | 'sumPower';
type ScreenFunction = 'largestPower' | 'quantize' | 'screenLower' | 'screenTop';

export function filterKernel(): FilterKernel {
  return loadKernel(code);
}

export function storeFloats(kernel: FilterKernel, values: ArrayLike<number>): number {
  const address = kernel.allocate(4 * values.length);
  kernel.float32(address, values.length).set(values);
  return address;
}

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-12; k++) sum += term *= (x / (2 * k)) ** 2;
  return sum;
}

/**
 * A Kaiser-windowed sinc with zeros `spacing` apart, for each of `phases` positions between the middle two of
 * `count` samples. With beta 5.5 the ripple is 0.1%, and the band edge is 3.6 / count of the sampling rate wide.
 */
export function sincTaps(count: number, phases: number, spacing: number, gain: number): Float32Array {
  const beta = 5.5;
  const scale = gain / spacing / besselI0(beta);
  return new Float32Array(count * phases).map((_, at) => {
    const offset = (at % count) - (count / 2 - 1) - Math.floor(at / count) / phases;
    const angle = (Math.PI * offset) / spacing;
    return (
      scale *
      (angle === 0 ? 1 : Math.sin(angle) / angle) *
      besselI0(beta * Math.sqrt(1 - ((2 * offset) / count) ** 2))
    );
  });
}

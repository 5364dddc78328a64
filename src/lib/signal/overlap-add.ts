/** Overlap-add: turns the filtered spectra of overlapping frames back into one series. */
import { rootsOfUnity, copyToKernel } from '../numeric/fft.js';
import type { Analyser } from './periodogram.js';
import type { Samples } from './series.js';
import { tukeyWindow } from './windows.js';

export interface OverlapAdd {
  clear(this: void): void;
  /** Adds the inverse transform of the analyser's spectrum times the gains at this address in its kernel. */
  add(gains: number): void;
  /** Removes the first stride of the sum, and returns it. */
  take(this: void): Samples;
}

/** The shortest FFT that fills the vectors of the single-precision kernel. */
const MIN_SINGLE_SIZE = 32;

function inDouble({ kernel, fft, layout }: Analyser, window: Float64Array, isDouble: boolean): OverlapAdd {
  const { size, stride, bins } = layout;
  const [taper, sum] = [copyToKernel(kernel, window), kernel.allocate(8 * size)];
  return {
    clear: () => void kernel.float64(sum, size).fill(0),
    add(gains) {
      kernel.call.applyGains(fft.address, gains, bins);
      fft.inverse();
      kernel.call.addTapered(sum, fft.address, taper, size);
    },
    take() {
      const done = takeFirst(kernel.float64(sum, size), stride);
      return isDouble ? done : new Float32Array(done);
    },
  };
}

/** A whitened spectrum is flat, so single precision costs its inverse transform only the last bits of the output. */
function inSingle({ kernel, fft, layout }: Analyser, window: Float64Array): OverlapAdd {
  const { size, stride } = layout;
  const half = size / 2;
  // The odd offset keeps the two buffers out of each other's cache sets.
  const [data, spare] = [kernel.allocate(4 * size + 1088), kernel.allocate(4 * size)];
  const [taper, sum, roots] = [size, size, 3 * half].map((count) => kernel.allocate(4 * count));
  kernel.float32(taper, size).set(window);
  kernel.float32(roots, 1.5 * half).set(rootsOfUnity(half, 0.75 * half));
  kernel.float32(roots + 6 * half, half + 2).set(rootsOfUnity(size, half / 2 + 1));
  return {
    clear: () => void kernel.float32(sum, size).fill(0),
    add(gains) {
      kernel.call.inverseSingle(data, spare, fft.address, gains, half, roots);
      kernel.call.addTaperedSingle(sum, data, taper, size);
    },
    take: () => takeFirst(kernel.float32(sum, size), stride),
  };
}

function takeFirst(sums: Samples, count: number): Samples {
  const done = sums.slice(0, count);
  sums.copyWithin(0, count).fill(0, -count);
  return done;
}

export function createOverlapAdd(analyser: Analyser, isDouble: boolean): OverlapAdd {
  const { size, pad } = analyser.layout;
  // Only the pads are tapered: the filter's ringing there would otherwise end in a step.
  const window = tukeyWindow(size, (2 * pad) / size);
  const isSingle = !isDouble && size >= MIN_SINGLE_SIZE && Number.isInteger(Math.log2(size));
  return isSingle ? inSingle(analyser, window) : inDouble(analyser, window, isDouble);
}

/** Discrete Fourier transforms, in place and unnormalised: forward then inverse multiplies by the size. */
import { checkLimit } from '../limits.js';
import { type Kernel, loadKernel } from './kernel.js';
import code from './kernels/fft.wasm';
import { nextPowerOfTwo } from './rounding.js';

export interface FftFunctions {
  transform(data: number, spare: number, size: number, roots: number, sign: number): void;
  untangle(data: number, half: number, roots: number, sign: number, scale: number): void;
}

export interface ComplexFft {
  readonly size: number;
  /** Real and imaginary parts, interleaved. */
  readonly data: Float64Array;
  /** With exp(-2 pi i jk / size). */
  forward(): void;
  inverse(): void;
}

export interface RealFft {
  readonly size: number;
  /** `size` samples, or else the bins 0 to size / 2 as real and imaginary parts in turn: size + 2 numbers. */
  readonly data: Float64Array;
  forward(): void;
  inverse(): void;
}

type Transform = (sign: number) => void;

const MIN_KERNEL_SIZE = 8;

const rootTables = new Map<string, Float64Array>();

/** exp(2 pi i k / size) for k below `count`. */
export function rootsOfUnity(size: number, count: number): Float64Array {
  let roots = rootTables.get(`${size} ${count}`);
  if (roots) return roots;
  roots = new Float64Array(2 * count);
  const quarter = size % 4 === 0 ? size / 4 : count;
  for (let k = 0; k < count; k++) {
    roots[2 * k] = k < quarter ? Math.cos((2 * Math.PI * k) / size) : -roots[2 * (k - quarter) + 1];
    roots[2 * k + 1] = k < quarter ? Math.sin((2 * Math.PI * k) / size) : roots[2 * (k - quarter)];
  }
  if (size <= 1 << 20) rootTables.set(`${size} ${count}`, roots);
  return roots;
}

/** Copies values into a kernel's memory, and returns their address. */
export function copyToKernel(kernel: Kernel<unknown>, values: Float64Array): number {
  const address = kernel.allocate(values.byteLength);
  kernel.float64(address, values.length).set(values);
  return address;
}

/** Sets each of `count` complex values of `out` to a * b, or to a * conj(b) for a sign of -1. */
export function multiplyComplex(
  out: Float64Array,
  a: Float64Array,
  b: Float64Array,
  count: number,
  sign: number,
): void {
  for (let at = 0; at < 2 * count; at += 2) {
    const real = a[at] * b[at] - sign * a[at + 1] * b[at + 1];
    out[at + 1] = sign * a[at] * b[at + 1] + a[at + 1] * b[at];
    out[at] = real;
  }
}

/** Any size, as a convolution with a chirp, since 2jk = j^2 + k^2 - (j - k)^2 (Bluestein 1970). */
function chirpTransform(size: number, dataNow: () => Float64Array): Transform {
  const padded = complexFft(Math.max(MIN_KERNEL_SIZE, nextPowerOfTwo(2 * size)));
  const work = padded.data;
  const chirp = new Float64Array(2 * size);
  for (let k = 0; k < size; k++) {
    const angle = (Math.PI * ((k * k) % (2 * size))) / size;
    chirp.set([Math.cos(angle), Math.sin(angle)], 2 * k);
    for (const at of [k, (padded.size - k) % padded.size]) work.set(chirp.subarray(2 * k, 2 * k + 2), 2 * at);
  }
  padded.forward();
  const response = work.map((value) => value / padded.size);
  return (sign) => {
    multiplyComplex(work.fill(0), dataNow(), chirp, size, sign);
    padded.forward();
    multiplyComplex(work, work, response, padded.size, -sign);
    padded.inverse();
    multiplyComplex(dataNow(), work, chirp, size, sign);
  };
}

function planTransform(kernel: Kernel<FftFunctions>, data: number, size: number): Transform {
  if (size < MIN_KERNEL_SIZE || !Number.isInteger(Math.log2(size)))
    return chirpTransform(size, () => kernel.float64(data, 2 * size));
  // The odd offset keeps the two buffers out of each other's cache sets.
  const spare = kernel.allocate(16 * size + 1088) + 1088;
  const roots = copyToKernel(kernel, rootsOfUnity(size, Math.ceil(0.75 * size)));
  return (sign) => kernel.call.transform(data, spare, size, roots, sign);
}

/**
 * Each plan has buffers of its own; allocate nothing more in a `kernel` that is given.
 * Powers of two are several times faster than other sizes.
 */
export function complexFft(size: number, kernel: Kernel<FftFunctions> = loadKernel(code)): ComplexFft {
  checkLimit('FFT', size);
  const address = kernel.allocate(16 * size);
  const transform = planTransform(kernel, address, size);
  return {
    size,
    data: kernel.float64(address, 2 * size),
    forward: () => transform(-1),
    inverse: () => transform(1),
  };
}

/** `size` is even. A `kernel` that exports the FFT's functions beside its own can work at `address` with no copy. */
export function realFft(
  size: number,
  kernel: Kernel<FftFunctions> = loadKernel(code),
): RealFft & { readonly address: number } {
  checkLimit('FFT', size);
  const half = size / 2;
  const address = kernel.allocate(8 * (size + 2));
  const transform = planTransform(kernel, address, half);
  const roots = copyToKernel(kernel, rootsOfUnity(size, Math.floor(half / 2) + 1));
  let view = kernel.float64(address, size + 2);
  // A later allocation in a shared kernel leaves the view empty.
  const dataNow = (): Float64Array => (view.length > 0 ? view : (view = kernel.float64(address, size + 2)));
  return {
    size,
    address,
    get data() {
      return dataNow();
    },
    forward() {
      transform(-1);
      kernel.call.untangle(address, half, roots, -1, 0.5);
      const data = dataNow();
      [data[0], data[1], data[size], data[size + 1]] = [data[0] + data[1], 0, data[0] - data[1], 0];
    },
    inverse() {
      const data = dataNow();
      [data[0], data[1]] = [data[0] + data[size], data[0] - data[size]];
      kernel.call.untangle(address, half, roots, 1, 1);
      transform(1);
    },
  };
}

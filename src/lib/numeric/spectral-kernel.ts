import type { FftFunctions } from './fft.js';
import { type Kernel, loadKernel } from './kernel.js';
import code from './kernels/spectral.wasm';

/** See kernels/spectral.as.ts and single.as.ts. Arrays are given by address. */
interface Functions extends FftFunctions {
  applyWindow(data: number, window: number, count: number, offset: number): void;
  power(out: number, spectrum: number, bins: number, scale: number): void;
  applyGains(spectrum: number, gains: number, bins: number): void;
  slideMedian(
    sorted: number,
    depth: number,
    oldest: number,
    newest: number,
    bins: number,
    middle: number,
  ): void;
  averageLogs(
    means: number,
    values: number,
    bins: number,
    weight: number,
    bias: number,
    ifZero: number,
  ): void;
  gainsOfLogs(gains: number, logs: number, bins: number, offset: number): void;
  addTapered(sum: number, data: number, taper: number, count: number): void;
  slideMedianSingle: Functions['slideMedian'];
  averageLogsSingle: Functions['averageLogs'];
  addTaperedSingle: Functions['addTapered'];
  inverseSingle(
    data: number,
    spare: number,
    spectrum: number,
    gains: number,
    half: number,
    roots: number,
  ): void;
  dot(a: number, b: number, count: number): number;
  reflect(a: number, b: number, count: number, k: number): void;
}

export type SpectralKernel = Kernel<Functions>;

export function spectralKernel(): SpectralKernel {
  return loadKernel(code);
}

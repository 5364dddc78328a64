/** The windowed transform of one frame, as lal_whiten and Welch's method take it. */
import { Failure } from '../errors.js';
import { checkLimit } from '../limits.js';
import { realFft, copyToKernel } from '../numeric/fft.js';
import { type SpectralKernel, spectralKernel } from '../numeric/spectral-kernel.js';
import { hannWindow } from './windows.js';

/** In samples: an FFT of `size` holds `pad` zeros, a frame of `length`, and `pad` zeros. */
export interface FftLayout {
  rateHz: number;
  size: number;
  pad: number;
  length: number;
  stride: number;
  bins: number;
  deltaFHz: number;
}

/** The pads are a quarter of the FFT each, unless `padS` is given. */
export function fftLayout(rateHz: number, lengthS: number, padS?: number): FftLayout {
  const size = Math.round(lengthS * rateHz);
  checkLimit('FFT', size);
  const pad = Math.round(padS === undefined ? size / 4 : padS * rateHz);
  const length = size - 2 * pad;
  if (size % 2 !== 0 || size < 8) {
    throw new Failure(
      `${lengthS} s at ${rateHz} Hz is ${size} samples, and an FFT needs an even number of at least 8; change --fft-length`,
    );
  }
  if (length < 4 || pad % (length / 2) !== 0) {
    throw new Failure(
      `zero padding of ${pad} samples does not fit an FFT of ${size}; set --zero-pad to 0, or to 1/4, 1/3, 3/8, ... of --fft-length`,
    );
  }
  return { rateHz, size, pad, length, stride: length / 2, bins: size / 2 + 1, deltaFHz: rateHz / size };
}

/** The mean square of the padded window. That of a Hann window is 3/8. */
export function windowMeanSquare({ length, size }: FftLayout): number {
  return (3 * length) / (8 * size);
}

/** The correlation between bins that are 0, 1, 2, ... apart: the transform of the squared window, normalised. */
export function spectralCorrelation(layout: FftLayout): Float64Array {
  const fft = realFft(layout.size);
  const sum = windowMeanSquare(layout) * layout.size;
  fft.data.set(
    hannWindow(layout.length).map((weight) => weight ** 2 / sum),
    layout.pad,
  );
  fft.forward();
  return new Float64Array(layout.bins).map((_, bin) => fft.data[2 * bin]);
}

export interface Analyser {
  layout: FftLayout;
  kernel: SpectralKernel;
  fft: ReturnType<typeof realFft>;
  /** Leaves the transform of the frame, less `offset`, in `fft`. */
  transform(frame: Float64Array, offset?: number): void;
  /** The one-sided PSD of that transform alone: a view of the kernel's memory, which the next call overwrites. */
  periodogram(): Float64Array;
}

export function createAnalyser(layout: FftLayout): Analyser {
  const { size, pad, length, bins, rateHz } = layout;
  const kernel = spectralKernel();
  const fft = realFft(size, kernel);
  const window = copyToKernel(kernel, hannWindow(length));
  const power = kernel.allocate(8 * bins);
  // White noise of variance v has <|X|^2> = v sum w^2 and a one-sided density of 2 v dt, in 1/Hz.
  const scale = 2 / (rateHz * windowMeanSquare(layout) * size);
  return {
    layout,
    kernel,
    fft,
    transform(frame, offset = 0) {
      fft.data
        .fill(0, 0, pad)
        .fill(0, pad + length)
        .set(frame, pad);
      kernel.call.applyWindow(fft.address + 8 * pad, window, length, offset);
      fft.forward();
    },
    periodogram() {
      kernel.call.power(power, fft.address, bins, scale);
      return kernel.float64(power, bins);
    },
  };
}

/** The mean of the median of `count` unit exponentials (Allen et al. 2012, PRD 85, 122006, eq. B12). */
export function medianBias(count: number): number {
  let bias = 1;
  for (let odd = 3; odd <= count; odd += 2) bias += 1 / odd - 1 / (odd - 1);
  return bias;
}

/** Stationary Gaussian noise: white noise through a filter whose gain is the ASD. */
import { checkLimit } from '../limits.js';
import { multiplyComplex, realFft } from '../numeric/fft.js';
import { seededRandom } from '../numeric/random.js';
import { nextPowerOfTwo } from '../numeric/rounding.js';
import { hannWindow } from './windows.js';

export interface NoiseModel {
  /** On the bins of an FFT of the filter's length. Lines narrower than a bin are broadened. */
  psd: Float64Array;
  rateHz: number;
  seed: number;
  /** Different detectors get independent noise from one seed. */
  detector: string;
}

/** The number of the random stream for one chunk of one detector's data. */
export function detectorStream(detector: string, chunk: number): number {
  return (
    chunk * 65536 + [...detector].reduce((hash, letter) => (hash * 131 + letter.charCodeAt(0)) % 65521, 0)
  );
}

/** The length of a filter of at least so many seconds. */
export function filterSamples(seconds: number, rateHz: number): number {
  const length = Math.max(256, nextPowerOfTwo(seconds * rateHz));
  checkLimit('FFT', 2 * length);
  return length;
}

/** The transform, at twice its length, of a causal filter of `length` samples. */
function colouringFilter({ psd, rateHz }: NoiseModel, length: number): Float64Array {
  const short = realFft(length);
  // White noise of unit variance has a one-sided density of 2 dt. The sign centres the impulse response.
  psd.forEach((value, bin) => {
    short.data[2 * bin] = (bin % 2 === 0 ? 1 : -1) * Math.sqrt((value * rateHz) / 2);
  });
  short.inverse();
  const long = realFft(2 * length);
  // Each of the two inverse transforms needs a factor 1 / size.
  long.data.set(hannWindow(length).map((weight, at) => (weight * short.data[at]) / (length * long.size)));
  long.forward();
  return long.data;
}

/**
 * Samples `first` to `first + count`, numbered from GPS time 0. Each depends only on its number and the settings,
 * so spans that are made separately join with no seam.
 */
export function* noiseSamples(noise: NoiseModel, first: number, count: number): Generator<Float64Array> {
  const length = 2 * (noise.psd.length - 1);
  const filter = colouringFilter(noise, length);
  const fft = realFft(2 * length);
  const { data } = fft;
  const white = new Float64Array(2 * length);

  function drawChunk(chunk: number): void {
    const random = seededRandom(noise.seed, detectorStream(noise.detector, chunk));
    white.copyWithin(0, length);
    for (let at = length; at < white.length; at++) white[at] = random.normal();
  }

  let chunk = Math.floor(first / length);
  for (drawChunk(chunk - 1); chunk * length < first + count; chunk++) {
    drawChunk(chunk);
    data.set(white);
    fft.forward();
    multiplyComplex(data, data, filter, length + 1, 1);
    fft.inverse();
    // Only the second half is free of wrap-around.
    const offset = first - chunk * length;
    yield data.slice(length + Math.max(0, offset), length + Math.min(length, offset + count));
  }
}

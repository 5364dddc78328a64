import { expect, test } from 'vitest';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { fftLayout } from '../../../src/lib/signal/periodogram.js';
import { whiten } from '../../../src/lib/signal/whiten.js';

/** A random walk with white noise on it, so that the spectrum falls by many decades. */
function redNoise(count, scale) {
  const random = seededRandom(count);
  let walk = 0;
  return new Float64Array(count).map(() => scale * ((walk += 30 * random.normal()) + random.normal()));
}

async function whitened(samples, size, settings) {
  const whitening = {
    layout: fftLayout(size, 1),
    averageSamples: 32,
    medianSamples: 9,
    isRunning: true,
    lowHz: 0,
    expandGaps: false,
    ...settings,
  };
  const all = [];
  for await (const block of whiten(
    [{ kind: 'series', start: 0n, rateHz: size, samples, fields: {} }],
    whitening,
  ))
    all.push(...block.samples);
  return all;
}

const norm = (values) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0));

// A median and its log are each rounded by at most 2^-21, which a square root halves; each of up to 12 stages of the
// inverse FFT adds about 2^-24 in quadrature.
const SINGLE_ERROR = 2 ** -21 + Math.sqrt(12) * 2 ** -24;

test.each([
  [16, 1],
  [32, 1e-21],
  [64, 1e100],
  [96, 1],
  [128, 1e-100],
  [2048, 1e-21],
  [4096, 1],
])('single precision follows double for an FFT of %i, and data of size %d', async (size, scale) => {
  const samples = redNoise(40 * size, scale);
  // A PSD of zero shuts a bin for good.
  const psd = new Float64Array(size / 2 + 1).map((_, bin) => (bin === 3 ? 0 : scale ** 2));
  for (const settings of [{}, { medianSamples: 1 }, { psd }]) {
    const double = await whitened(samples, size, { ...settings, isDouble: true });
    const single = await whitened(samples, size, { ...settings, isDouble: false });
    expect(single).toHaveLength(samples.length);
    expect(norm(single.map((value, at) => value - double[at]))).toBeLessThan(SINGLE_ERROR * norm(double));
  }
});

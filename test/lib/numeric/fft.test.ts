import { expect, test } from 'vitest';
import { complexFft, realFft } from '../../../src/lib/numeric/fft.js';
import { seededRandom } from '../../../src/lib/numeric/random.js';

function plainDft(data, sign, bins = data.length / 2) {
  const size = data.length / 2;
  const out = new Float64Array(2 * bins);
  for (let k = 0; k < bins; k++) {
    for (let j = 0; j < size; j++) {
      const angle = (sign * 2 * Math.PI * ((j * k) % size)) / size;
      out[2 * k] += data[2 * j] * Math.cos(angle) - data[2 * j + 1] * Math.sin(angle);
      out[2 * k + 1] += data[2 * j] * Math.sin(angle) + data[2 * j + 1] * Math.cos(angle);
    }
  }
  return out;
}

const noise = (length) => Float64Array.from({ length }, seededRandom(length).normal);
const worst = (found, expected) =>
  expected.reduce((most, value, at) => Math.max(most, Math.abs(value - found[at])), 0);

test.each([1, 2, 3, 4, 8, 12, 16, 32, 64, 125, 128, 512, 1024])(
  'a complex FFT of %i equals the plain sum',
  (size) => {
    const fft = complexFft(size);
    for (const [direction, sign] of [
      ['forward', -1],
      ['inverse', 1],
    ]) {
      fft.data.set(noise(2 * size));
      fft[direction]();
      expect(worst(fft.data, plainDft(noise(2 * size), sign))).toBeLessThan(1e-12);
    }
  },
);

test.each([2, 4, 6, 8, 16, 100, 256, 1 << 17])(
  'a real FFT of %i equals the plain sum, and inverts',
  (size) => {
    const fft = realFft(size);
    const samples = noise(size);
    fft.data.set(samples);
    fft.forward();
    const asComplex = Float64Array.from({ length: 2 * size }, (_, at) => (at % 2 ? 0 : samples[at / 2]));
    expect(worst(fft.data, plainDft(asComplex, -1, size > 256 ? 5 : size / 2 + 1))).toBeLessThan(
      1e-13 * size,
    );
    fft.inverse();
    expect(
      worst(
        fft.data.map((value) => value / size),
        samples,
      ),
    ).toBeLessThan(1e-13);
  },
);

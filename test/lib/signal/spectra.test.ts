import fc from 'fast-check';
import { expect, test } from 'vitest';
import { snrAt1Mpc } from '../../../src/lib/signal/horizon.js';
import { welchPsd } from '../../../src/lib/signal/measure.js';
import { modelPsd } from '../../../src/lib/signal/model-psds.js';
import { fftLayout, medianBias } from '../../../src/lib/signal/periodogram.js';
import { interpolatePsd } from '../../../src/lib/signal/psd.js';

test('the PSD of a sine has its mean square, two thirds of it in the central bin of a Hann window', async () => {
  const samples = new Float64Array(64 * 8).map((_, at) => 3 * Math.cos((2 * Math.PI * 10 * at) / 64 + 1));
  const block = { kind: 'series', start: 0n, rateHz: 64, samples, fields: {} };
  const { count, psd } = await welchPsd([block], fftLayout(64, 2, 0));
  expect(count).toBe(7);
  expect([...psd().subarray(18, 23)].map((value) => value / 2 / 4.5)).toEqual(
    [0, 1 / 6, 2 / 3, 1 / 6, 0].map((share) => expect.closeTo(share, 12)),
  );
});

test('the bias of a median is the mean of the middle one of some exponentials, and tends to ln 2', () => {
  expect(medianBias(5)).toBeCloseTo(1 / 5 + 1 / 4 + 1 / 3, 14);
  expect(medianBias(100001)).toBeCloseTo(Math.LN2, 4);
});

test('an interpolated PSD passes through its points, and stays between each two', () => {
  const logs = fc.array(fc.integer({ min: -110, max: -80 }), { minLength: 3, maxLength: 12 });
  const property = fc.property(logs, (given) => {
    const bins = 8 * (given.length - 1) + 1;
    const fine = interpolatePsd((point) => point, Float64Array.from(given, Math.exp), 1 / 8, bins);
    fine.forEach((value, bin) => {
      const ends = [given[Math.floor(bin / 8)], given[Math.ceil(bin / 8)]];
      expect(Math.log(value)).toBeGreaterThan(Math.min(...ends) - 1e-9);
      expect(Math.log(value)).toBeLessThan(Math.max(...ends) + 1e-9);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

test("the iLIGO model is LAL's", () => {
  const { values, deltaFHz } = modelPsd('iligo');
  // lal.LIGOIPsd.
  for (const [hz, theirs] of [
    [45, 3.3742601018163417e-44],
    [100, 1.496108748980194e-45],
    [1500, 2.926800434873048e-44],
  ])
    expect(values[hz / deltaFHz] / theirs).toBeCloseTo(1, 12);
});

test('an SNR is 2 |h| sqrt(bandwidth / S) for flat spectra, and bins without data add nothing', () => {
  const values = new Float64Array(100).fill(4).fill(0, 20, 24);
  const psd = { kind: 'spectrum', f0Hz: 0, deltaFHz: 0.5, values, fields: {} };
  // 40 bins, less the 4 empty ones.
  const snr = snrAt1Mpc({ amplitudes: (_, out) => out.fill(3) }, psd, { fLowHz: 5, fHighHz: 24.5 });
  expect(snr).toBeCloseTo(2 * 3 * Math.sqrt(18 / 4), 12);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { griddedDensity } from '../../../src/lib/inference/gridded-density.js';
import { loudestEventPosterior } from '../../../src/lib/inference/loudest-event.js';
import { sortedBackground } from '../../../src/lib/inference/background.js';
import { backgroundLevels, farLevels, lambdaOf } from '../../../src/lib/inference/loudest-lambda.js';
import { quantileOf } from '../../../src/lib/inference/positive-distribution.js';
import { evenlySpaced, integrate } from '../../../src/lib/numeric/quadrature.js';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { normalDensity } from '../../../src/lib/numeric/special.js';
import { gammaP } from '../../support/gamma.js';

const PLAIN = { calibrationError: 0, relativeErrors: false, prior: 0, maxRate: Infinity };
const search = (vt, lambda = 0, vtError = 0) => ({ vt, lambda, vtError });
const upper = (searches, model = {}, level = 0.9) =>
  quantileOf(loudestEventPosterior(searches, { ...PLAIN, ...model }), level);

test('one search has the tail e^-x (1 + xΛ/(1+Λ)), at any scale', () => {
  const decades = (min, max) =>
    fc.integer({ min: 10 * min, max: 10 * max }).map((tenths) => 10 ** (tenths / 10));
  const check = (vt, lambda, tail) => {
    const x = vt * upper([search(vt, lambda)], {}, 1 - tail);
    expect((Math.exp(-x) * (1 + x / (1 + 1 / lambda))) / tail).toBeCloseTo(1, 6);
  };
  fc.assert(
    fc.property(
      decades(-30, 30),
      fc.oneof(decades(-9, 9), fc.constantFrom(0, Infinity)),
      decades(-6, -0.1),
      check,
    ),
    { seed: 1 },
  );
});

test.each([1e-4, 0.1, 0.5, 0.9])('a Monte Carlo error of %d gives the closed form', (error) => {
  const k = error ** -2;
  expect(upper([search(1, 0, error)]) / (k * Math.expm1(Math.LN10 / (k - 1)))).toBeCloseTo(1, 8);
});

test("Jeffreys' prior, and many loud searches, give Gamma posteriors", () => {
  expect(gammaP(0.5, upper([search(1)], { prior: -0.5 }))).toBeCloseTo(0.9, 10);
  expect(gammaP(501, 500 * upper(Array(500).fill(search(1, Infinity))))).toBeCloseTo(0.9, 9);
});

test.each([0.001, 0.1])('a calibration error of %d is averaged over in ln δ', (error) => {
  const rate = upper([search(1)], { calibrationError: error });
  const above = (z) => normalDensity(z) * Math.exp(-error * z - rate * Math.exp(error * z));
  expect(integrate(above, evenlySpaced(-8, 8, 9)) / Math.exp(error ** 2 / 2)).toBeCloseTo(0.1, 8);
});

test('an improper posterior is refused, and a bounded prior mends it', () => {
  expect(() => upper([search(1, 0, 1)])).toThrow('improper: vt_error');
  expect(() => upper([search(0)])).toThrow('improper: vt is 0');
  expect(() => upper([search(1, 0, 0.4)], { calibrationError: 0.3 })).toThrow('--relative-errors');
  expect(upper([search(1, 0, 0.4)], { calibrationError: 1e-6, relativeErrors: true })).toBeCloseTo(
    6.25 * (10 ** (1 / 5.25) - 1),
    6,
  );
  // The density is 1/(1 + x), so the limit is 100^0.9 - 1.
  expect(upper([search(1, 0, 1)], { maxRate: 99 })).toBeCloseTo(100 ** 0.9 - 1, 7);
  expect(upper([search(0)], { maxRate: 10 })).toBeCloseTo(9, 8);
  const prior = griddedDensity(Float64Array.of(2, 5), Float64Array.of(1, 1));
  expect(upper([search(1)], { prior })).toBeCloseTo(2 - Math.log(1 - 0.9 * (1 - Math.exp(-3))), 8);
  expect(upper([search(1)], { prior }, 1)).toBe(5);
});

test('lambda is the slope of log volume over the expected noise count', () => {
  expect(lambdaOf(farLevels(1e-7, 5e6, 10), (threshold) => (-threshold) ** 0.15).lambda).toBeCloseTo(0.3, 10);
  const background = sortedBackground(Float64Array.from({ length: 1000 }, (_, i) => -(1000 - i)));
  expect(
    lambdaOf(backgroundLevels(-50, background, 0.01, 10), (threshold) => (-threshold) ** 0.15).lambda,
  ).toBeCloseTo(0.3, 10);
  expect(lambdaOf(backgroundLevels(0, background, 0.01, 10), () => 1).lambda).toBe(Infinity);
  expect(lambdaOf(farLevels(1, 1, 10), () => 0)).toBeUndefined();
  expect(lambdaOf(farLevels(1e-9, 1, 10), () => 5)).toBeUndefined();
});

test('90% limits cover a rate drawn from the prior 90% of the time', () => {
  const random = seededRandom(5);
  const wait = () => -Math.log(1 - random.uniform());
  let covered = 0;
  for (let experiment = 0; experiment < 1000; experiment++) {
    // Above a threshold at which n noise events are expected, the volume is n^0.2.
    const rate = 8 * random.uniform();
    const loudest = Math.min(wait(), (wait() / rate) ** 5);
    const { lambda } = lambdaOf(farLevels(loudest, 1, 10), (threshold) => (-threshold) ** 0.2);
    if (rate <= upper([search(loudest ** 0.2, lambda)], { maxRate: 8 })) covered++;
  }
  expect(Math.abs(covered / 1000 - 0.9)).toBeLessThan(0.029);
});

test('a thousand sure signals with a calibration error have the mean of a Gamma over a log-normal', () => {
  const searches = Array.from({ length: 1000 }, () => ({ vt: 0.001, vtError: 0, lambda: Infinity }));
  const model = { calibrationError: 0.1, relativeErrors: false, prior: 0, maxRate: Infinity };
  const posterior = loudestEventPosterior(searches, model);
  // rate = Gamma(1001) / factor, and the flat prior weights the factor by its inverse: ln(factor) ~ N(-σ², σ²).
  const shares = Array.from({ length: 2000 }, (_, index) => (index + 0.5) / 2000);
  const mean = shares.reduce((sum, share) => sum + quantileOf(posterior, share), 0) / shares.length;
  expect(mean / (1001 * Math.exp(1.5 * 0.1 ** 2))).toBeCloseTo(1, 4);
});

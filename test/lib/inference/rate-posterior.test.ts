import fc from 'fast-check';
import { expect, test } from 'vitest';
import { condenseCandidates } from '../../../src/lib/inference/candidate-sums.js';
import {
  credibleInterval,
  interiorMode,
  quantileOf,
} from '../../../src/lib/inference/positive-distribution.js';
import { sortedBackground } from '../../../src/lib/inference/background.js';
import { fitRatioSteps, steppedLnRatio } from '../../../src/lib/inference/ranking-ratios.js';
import {
  alphabetSoupModel,
  perVolumeTime,
  twoClassModel,
} from '../../../src/lib/inference/rate-posterior.js';
import { mixtureMoments, signalCount } from '../../../src/lib/inference/signal-count.js';
import { jointPeak, signalProbability } from '../../../src/lib/inference/signal-fraction.js';
import { evenlySpaced, integrate } from '../../../src/lib/numeric/quadrature.js';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { lnGamma, logAddExp, logSumExp, normalDensity } from '../../../src/lib/numeric/special.js';
import { gammaP } from '../../support/gamma.js';

const JEFFREYS = { signal: 0.5, background: 0.5 };

/** The chance of each number of signals by the N² recursion; a ratio over 1 is divided out, so it may be infinite. */
function textbookChances(lnRatios, prior) {
  const size = lnRatios.length;
  const sums = new Float64Array(size + 1).fill(-Infinity, 1);
  lnRatios.forEach((lnRatio, i) => {
    const [signal, noise] = [Math.min(lnRatio, 0), Math.min(-lnRatio, 0)];
    for (let m = i + 1; m >= 0; m--)
      sums[m] = logAddExp(sums[m] + noise, (sums[m - 1] ?? -Infinity) + signal);
  });
  const weights = sums.map(
    (sum, m) => sum + lnGamma(m + prior.signal) + lnGamma(size - m + prior.background),
  );
  const total = logSumExp(weights);
  return weights.map((weight) => Math.exp(weight - total));
}

function expectTextbook(lnRatios, prior) {
  const candidates = condenseCandidates(Float64Array.from(lnRatios));
  const expected = textbookChances(lnRatios, prior);
  const { fewest, chances } = signalCount(candidates, prior);
  expect(
    Math.max(...expected.map((chance, m) => Math.abs(chance - (chances[m - fewest] ?? 0)))),
  ).toBeLessThan(1e-10);
  const chance = signalProbability(candidates, prior);
  const mean = expected.reduce((sum, weight, m) => sum + m * weight, 0);
  expect(Math.abs(lnRatios.reduce((sum, lnRatio) => sum + chance(lnRatio), 0) - mean)).toBeLessThan(
    1e-9 * (1 + mean),
  );
  const { distribution } = twoClassModel(candidates, prior).posterior('signal');
  for (const share of [0.001, 0.5, 0.99]) {
    const at = quantileOf(distribution, share);
    expect(expected.reduce((sum, weight, m) => sum + weight * gammaP(m + prior.signal, at), 0)).toBeCloseTo(
      share,
      8,
    );
  }
}

function poisson(random, mean) {
  let count = 0;
  for (let time = -Math.log(random.uniform()); time < mean; time -= Math.log(random.uniform())) count++;
  return count;
}

/** Noise falls as e^-8x, signals as x^-4, from 1 up. */
const drawNoise = (random) => 1 - Math.log(1 - random.uniform()) / 8;
const drawSignal = (random) => (1 - random.uniform()) ** (-1 / 3);
const trueLnRatio = (x) => Math.log(3 / 8) - 4 * Math.log(x) + 8 * (x - 1);
const draws = (count, draw, random) => Array.from({ length: count }, () => draw(random));

test('any ratios and prior give what the textbook recursion gives', () => {
  const between = (min, max) => fc.integer({ min: 1000 * min, max: 1000 * max }).map((value) => value / 1000);
  const lnRatio = fc.oneof(between(-3, 3), between(-70, 70), fc.constantFrom(0, Infinity, -Infinity, 800));
  const prior = fc.record({ signal: between(0.1, 3), background: between(0.1, 3) });
  fc.assert(fc.property(fc.array(lnRatio, { maxLength: 60, size: 'max' }), prior, expectTextbook), {
    seed: 1,
    numRuns: 150,
  });
});

test.each([
  ['uninformative', () => 0],
  ['nearly so', (random) => 0.1 * random.normal()],
  ['all faint', (random) => -6 + random.uniform()],
  ['all loud', (random) => 7 + random.normal()],
  ['two far crowds', (random) => (random.uniform() < 0.3 ? 12.01 : -9.99)],
  ['a search', (random) => trueLnRatio((random.uniform() < 0.05 ? drawSignal : drawNoise)(random))],
])('so do crowds that are condensed: %s', (_, draw) =>
  expectTextbook(draws(1200, draw, seededRandom(2)), JEFFREYS),
);

test('a million uninformative candidates leave the arcsine law', { tags: 'long' }, () => {
  const size = 1e6;
  const { distribution, mean, variance } = twoClassModel(
    condenseCandidates(new Float64Array(size)),
    JEFFREYS,
  ).posterior('signal');
  expect(mean / (size + 1)).toBeCloseTo(0.5, 8);
  expect(variance / ((3 / 8) * (size + 1) * (size + 2) - (size + 1) ** 2 / 4)).toBeCloseTo(1, 7);
  expect(quantileOf(distribution, 0.25) / (size + 1)).toBeCloseTo(Math.sin(Math.PI / 8) ** 2, 6);
});

test('for a million candidates of a search, p_astro sums to the mean number of signals', () => {
  const random = seededRandom(3);
  const lnRatios = new Float64Array(1e6).map((_, i) =>
    trueLnRatio((i < 2e4 ? drawSignal : drawNoise)(random)),
  );
  const candidates = condenseCandidates(lnRatios);
  const { fewest, chances } = signalCount(candidates, JEFFREYS);
  const { mean } = mixtureMoments({ firstShape: fewest, weights: chances });
  expect(lnRatios.map(signalProbability(candidates, JEFFREYS)).reduce((a, b) => a + b) / mean).toBeCloseTo(
    1,
    9,
  );
  expect(Math.abs(mean - 2e4)).toBeLessThan(600);
});

test('sure candidates give Gamma posteriors, with their modes and joint peak', () => {
  const candidates = condenseCandidates(Float64Array.of(Infinity, Infinity, Infinity, -Infinity, -Infinity));
  expect(interiorMode(twoClassModel(candidates, JEFFREYS).posterior('signal').distribution)).toBeCloseTo(
    2.5,
    6,
  );
  expect(jointPeak(candidates, JEFFREYS).signal).toBeCloseTo(2.5, 10);
  const quiet = condenseCandidates(new Float64Array(5).fill(-3));
  expect(interiorMode(twoClassModel(quiet, JEFFREYS).posterior('signal').distribution)).toBe(0);
  expect(jointPeak(quiet, JEFFREYS)).toBeUndefined();
  expect(jointPeak(quiet, { signal: 1, background: 1 })).toEqual({ signal: 0, background: 5 });
  expect(jointPeak(condenseCandidates(new Float64Array(9)), { signal: 1, background: 1 })).toBeUndefined();
});

test.each([
  [3, 0.3],
  [3, 0.001],
  [20000, 0.5],
  [0, 2],
])('a rate from %d sure signals and an error of %d is their log-normal average', (sure, sigma) => {
  const count = twoClassModel(condenseCandidates(new Float64Array(sure).fill(Infinity)), JEFFREYS).posterior(
    'signal',
  );
  const { distribution } = perVolumeTime(count, 4, sigma);
  for (const share of [0.05, 0.5, 0.95]) {
    const rate = quantileOf(distribution, share);
    const below = (z) => normalDensity(z) * gammaP(sure + 0.5, 4 * rate * Math.exp(sigma * z));
    expect(integrate(below, evenlySpaced(-8, 8, 33))).toBeCloseTo(share, 8);
  }
});

test('with two sure signals alone, each soup class is Beta(2, 2) of a Gamma(3.5)', () => {
  const model = alphabetSoupModel(Float64Array.of(Infinity, 900), JEFFREYS);
  const { mean, distribution } = model.posterior('signal_2');
  expect(mean).toBeCloseTo(1.75, 10);
  const upper = quantileOf(distribution, 0.9);
  expect(integrate((x) => 6 * x * (1 - x) * gammaP(3.5, upper / x), [0, 1])).toBeCloseTo(0.9, 8);
});

function coverage(experiments, ratioFor) {
  const random = seededRandom(4);
  let covered = 0;
  for (let experiment = 0; experiment < experiments; experiment++) {
    const truth = 5 + 25 * random.uniform();
    const events = [
      ...draws(poisson(random, truth), drawSignal, random),
      ...draws(poisson(random, 100), drawNoise, random),
    ];
    const model = twoClassModel(condenseCandidates(Float64Array.from(events, ratioFor(random))), JEFFREYS);
    const { lower, upper } = credibleInterval(model.posterior('signal').distribution, 'equal-tailed', 0.9);
    if (lower <= truth && truth <= upper) covered++;
  }
  return covered / experiments;
}

// The bounds are three binomial standard deviations.
test('90% intervals cover the true count 90% of the time', () => {
  expect(Math.abs(coverage(1000, () => trueLnRatio) - 0.9)).toBeLessThan(0.029);
});

const sampledLnRatio = (...samples) => steppedLnRatio(fitRatioSteps(...samples));

test('an estimated ratio is finite, and is the ratio of the shares in each step', () => {
  const ratio = sampledLnRatio(
    sortedBackground(Float64Array.of(1, 2, 3)),
    Float64Array.of(4, 5, 6),
    Float64Array.of(2, 2, 2),
  );
  [0, 3.5, 4, 100, Infinity].forEach((x) => expect(Math.exp(ratio(x))).toBeCloseTo(x < 4 ? 1 / 3 : 3, 12));
  expect(() =>
    sampledLnRatio(sortedBackground(Float64Array.of(4, 5)), Float64Array.of(1, 2), Float64Array.of(1, 1)),
  ).toThrow('no louder');
});

import { expect, test } from 'vitest';
import { configureLog } from '../../../../src/lib/log.js';
import { memoize } from '../../../../src/lib/numeric/memoize.js';
import { seededRandom } from '../../../../src/lib/numeric/random.js';
import { combinationOf } from '../../../../src/lib/search/coinc/combinations.js';
import { fitTriggers } from '../../../../src/lib/search/ranking/fits.js';
import { rateRatioStatistic } from '../../../../src/lib/search/ranking/rate-ratio.js';
import { signalPrior } from '../../../../src/lib/search/ranking/signal-prior.js';
import { gaussian, noiseTriggers, triggerSet } from '../../../support/trigger-sets.js';

configureLog('test', 'quiet');
const random = seededRandom(2);
const priorOf = memoize((ifos) => signalPrior(ifos.split(','), true));
const from0 = (...values) => Float64Array.of(0, ...values);

test("one detector's mean cubed response is that of the range, 1 / 2.2648^3", () => {
  expect(priorOf('H1').mean * 2.2648 ** 3).toBeCloseTo(1, 2);
});

test('two detectors in one place differ by measurement errors alone', () => {
  const { lnDensity } = priorOf('H1,H2');
  const peak = -3 * Math.log(2.2648) - Math.log((2 * Math.PI) ** 1.5 * 0.0012 * 0.55 * 0.25);
  const at = (timeS, phase, ratio) => lnDensity(from0(timeS), from0(phase), from0(ratio));
  expect(at(0, 0, 0)).toBeCloseTo(peak, 1);
  expect(at(0.002, 0, 0)).toBeCloseTo(peak - (0.002 / 0.0012) ** 2 / 2, 1);
  expect(at(0, -Math.PI / 3 + 4 * Math.PI, 0)).toBeCloseTo(peak - (Math.PI / 3 / 0.55) ** 2 / 2, 1);
});

test('H1 and L1, being nearly opposed, favour a phase of pi, of either sign', () => {
  const at = (phase) => priorOf('H1,L1').lnDensity(from0(0.003), from0(phase), from0(0));
  expect(at(Math.PI)).toBeGreaterThan(at(0) + 4);
  expect(at(2.4)).toBeCloseTo(at(-2.4), 5);
});

const centres = (reach, count) =>
  Array.from({ length: count }, (_, at) => reach * ((2 * at + 1) / count - 1));

test('the density of three detectors integrates to its mean', () => {
  const { lnDensity, mean } = priorOf('H1,L1,V1');
  const [timesS, phases, ratios] = [from0(0, 0), from0(0, 0), from0(0, 0)];
  const density = () => Math.exp(lnDensity(timesS, phases, ratios));
  const [phaseGrid, ratioGrid] = [centres(Math.PI, 12).map((phase) => phase + 0.1), centres(3, 21)];
  function overDetector(at) {
    let sum = 0;
    for (phases[at] of phaseGrid) for (ratios[at] of ratioGrid) sum += density();
    phases[at] = ratios[at] = 0;
    return sum * ((2 * Math.PI) / 12) * (6 / 21);
  }
  let sum = 0;
  // Given the delays the two detectors are independent, so the integral is a product.
  for (timesS[1] of centres(0.0155, 31))
    for (timesS[2] of centres(0.0335, 67)) sum += (overDetector(1) * overDetector(2)) / density();
  expect((sum * 1e-6) / mean).toBeCloseTo(1, 4);
});

function ranker(byIfo, fitted = byIfo, seconds = 1000) {
  const set = triggerSet(byIfo, [30], 1000);
  const statistic = rateRatioStatistic(set, fitTriggers(triggerSet(fitted, [30], seconds), 'newsnr'), 'test');
  return (order, triggers, delaysS) => {
    const detectors = order.map((at) => set.detectors[at]);
    const own = statistic.forCombination(combinationOf(detectors, 0.002));
    const sum = triggers.reduce((total, trigger, at) => total + statistic.term(detectors[at], trigger, 0), 0);
    const stat = own.value(sum, 0, Int32Array.from(triggers), Float64Array.from(delaysS));
    return { stat, sum, least: own.minimumSum(stat, 0) };
  };
}

const noise = () => [noiseTriggers(random, 200, 1000, gaussian)];

test('the statistic follows the volume, and the noise rate', () => {
  const pair = (phase) => [[1e8, 4e8].map((sigmasq, t) => ({ t, snr: 7, phase, sigmasq }))];
  const [triggers, fitted] = [
    { H1: pair(1), L1: pair(4) },
    { H1: noise(), L1: noise() },
  ];
  const rank = ranker(triggers, fitted);
  const [usual, deeper] = [0, 1].map((at) => rank([0, 1], [at, at], [0, 0.003]).stat);
  expect(deeper - usual).toBeCloseTo(3 * Math.log(2), 6);
  const quieter = ranker(triggers, fitted, 2000);
  expect(quieter([0, 1], [0, 0], [0, 0.003]).stat - usual).toBeCloseTo(2 * Math.log(2), 6);
});

test('no coincidence passes its bound, and it does not matter which detector is first', () => {
  const varied = () => [
    noise()[0].map((trigger) => ({ ...trigger, sigmasq: 1e8 * (0.5 + random.uniform()) })),
  ];
  const rank = ranker({ H1: varied(), K1: varied(), L1: varied(), V1: varied() });
  for (const order of [[3], [0, 2], [0, 2, 3], [0, 1, 2, 3]])
    for (let round = 0; round < 300; round++) {
      const triggers = order.map(() => random.integer(200));
      const delaysS = order.map(() => 0.012 * random.uniform());
      const { stat, sum, least } = rank(order, triggers, delaysS);
      expect(least).toBeLessThanOrEqual(sum);
      expect(rank(order.toReversed(), triggers.toReversed(), delaysS.toReversed()).stat).toBeCloseTo(stat, 9);
    }
});

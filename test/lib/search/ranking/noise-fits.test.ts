import { expect, test } from 'vitest';
import { configureLog } from '../../../../src/lib/log.js';
import { seededRandom } from '../../../../src/lib/numeric/random.js';
import { fitTriggers } from '../../../../src/lib/search/ranking/fits.js';
import { createNeighbourSum } from '../../../../src/lib/search/ranking/similar-templates.js';
import { lnNoiseDensity } from '../../../../src/lib/search/ranking/noise-fits.js';
import { alignFitsToTemplates } from '../../../../src/lib/search/ranking/saved-fits.js';
import { exponential, gaussian, noiseTriggers, triggerSet } from '../../../support/trigger-sets.js';

configureLog('test', 'quiet');
const random = seededRandom(1);
const fitOf = (set, ifo = 'H1') => fitTriggers(set, 'newsnr').noise.get(ifo);

test('plenty of triggers give back each template its own exponential', () => {
  const [count, seconds, alphas] = [60_000, 1e6, [1.5, 3]];
  const H1 = alphas.map((alpha) => noiseTriggers(random, count, seconds, exponential(alpha)));
  const density = lnNoiseDensity(fitOf(triggerSet({ H1 }, [5, 50], seconds)));
  alphas.forEach((alpha, template) => {
    for (const snr of [4, 5, 5.5, 6.5]) {
      const exact = Math.log((count / seconds) * alpha) - alpha * (snr - 4);
      expect(Math.abs(density(snr, template) - exact)).toBeLessThan(0.15);
    }
  });
});

test('a minute of Gaussian noise gives its rate, and a signal and a glitch do not change that', () => {
  const masses = Array.from({ length: 40 }, (_, at) => 20 + at / 10);
  const noise = () => masses.map(() => []);
  const H1 = noise();
  noiseTriggers(random, 400, 60, gaussian).forEach((trigger, at) => H1[at % 40].push(trigger));
  const loud = H1.map((list) => [...list, { t: 20, snr: 20 }, { t: 40, snr: 9 }]);
  const [clean, withEvents] = [H1, loud].map((H1) => lnNoiseDensity(fitOf(triggerSet({ H1 }, masses, 60))));
  for (const snr of [4, 5, 5.5, 6]) {
    const exact = Math.log((10 / 60) * snr) - (snr ** 2 - 16) / 2;
    expect(Math.abs(clean(snr, 20) - exact)).toBeLessThan(0.3);
    expect(withEvents(snr, 20)).toBeCloseTo(clean(snr, 20), 10);
  }
});

test('many signals are left out, where as many glitches flatten the fit', () => {
  const noise = () => noiseTriggers(random, 300, 2000, gaussian);
  const events = (shift) => Array.from({ length: 20 }, (_, at) => ({ t: 100 * at + shift, snr: 8 }));
  const slope = (shift) =>
    fitOf(triggerSet({ H1: [[...noise(), ...events(5)]], L1: [[...noise(), ...events(shift)]] }, [30], 2000))
      .alpha[0];
  expect(slope(5.008)).toBeGreaterThan(5);
  expect(slope(50)).toBe(1);
});

test('like templates are summed with Gaussian weights', () => {
  const masses = [10, 11, 13, 16, 60];
  const sums = createNeighbourSum(triggerSet({}, masses, 1).templates)(Float64Array.of(1, 0, 0, 0, 0));
  masses.forEach((mass, at) => {
    const widths = ((5 / 3) * Math.log(mass / 10)) / 0.4;
    expect(Math.abs(sums[at] - Math.exp(-(widths ** 2) / 2))).toBeLessThan(0.06);
  });
});

test('fits are finite whatever the triggers', () => {
  for (let round = 0; round < 200; round++) {
    const [least, spread] = [3 + 40 * random.uniform() ** 4, 10 ** (3 * random.uniform() - 2)];
    const H1 = [0, 1, 2].map(() =>
      noiseTriggers(random, random.integer(3) ** 4, 100, (x) => least + spread * x),
    );
    const fit = fitTriggers(
      triggerSet({ H1 }, [5, 6, 70], 100),
      'newsnr',
      [undefined, 2, 30][round % 3],
    ).noise.get('H1');
    const density = lnNoiseDensity(fit);
    for (const template of [0, 1, 2]) {
      expect(density(100, template)).toBeGreaterThan(-Infinity);
      expect(density(5, template)).toBeGreaterThan(density(100, template));
    }
  }
});

test('the reference is the second most sensitive detector, even where it has no triggers', () => {
  const at = (...values) => values.map((sigmasq) => (sigmasq ? [{ t: 1, snr: 5, sigmasq }] : []));
  const set = triggerSet({ H1: at(4, 0), L1: at(9, 0), V1: at(1, 10) }, [5, 50], 10);
  const [first, second] = fitTriggers(set, 'newsnr').referenceSigmasq;
  expect(first).toBeCloseTo(4, 9);
  expect(second).toBeCloseTo(40, 9);
});

test('saved fits follow the IDs, lend to new templates, and refuse another bank', () => {
  const H1 = [2, 4].map((alpha) => noiseTriggers(random, 3000, 1e4, exponential(alpha)));
  const fits = fitTriggers(triggerSet({ H1 }, [5, 50], 1e4), 'newsnr');
  const [light, heavy] = fits.noise.get('H1').alpha;
  const later = (masses) => triggerSet({ H1: masses.map(() => []) }, masses, 10);
  expect([...alignFitsToTemplates(later([5, 50, 6, 45]), fits).noise.get('H1').alpha]).toEqual([
    light,
    heavy,
    light,
    heavy,
  ]);
  expect(() => alignFitsToTemplates(later([5, 51]), fits)).toThrow(/use one bank/);
  expect(() => alignFitsToTemplates(triggerSet({ V1: [[]] }, [5], 10), fits)).toThrow(/no fits for V1/);
});

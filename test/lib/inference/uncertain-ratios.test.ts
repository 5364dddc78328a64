import { expect, test } from 'vitest';
import { sortedBackground } from '../../../src/lib/inference/background.js';
import { fitRatioSteps, steppedLnRatio } from '../../../src/lib/inference/ranking-ratios.js';
import { condenseCandidates } from '../../../src/lib/inference/candidate-sums.js';
import { mixtureDistribution, signalCount } from '../../../src/lib/inference/signal-count.js';
import { credibleInterval } from '../../../src/lib/inference/positive-distribution.js';
import { marginalSignalCount } from '../../../src/lib/inference/uncertain-ratios.js';
import { binomialVariate } from '../../../src/lib/numeric/gamma-variate.js';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { lnGamma } from '../../../src/lib/numeric/special.js';

const JEFFREYS = { signal: 0.5, background: 0.5 };
const sums = (count, weight = 1) => ({ sum: count * weight, squares: count * weight ** 2 });
const meanOf = ({ fewest, chances }) => chances.reduce((sum, chance, at) => sum + chance * (fewest + at), 0);

test.each([5, 40, 1e6])('%d binomial trials have the right mean and variance', (trials) => {
  const random = seededRandom(1);
  const scores = Array.from(
    { length: 5000 },
    () => (binomialVariate(random, trials, 0.2) - 0.2 * trials) / Math.sqrt(0.16 * trials),
  );
  expect(Math.abs(scores.reduce((a, b) => a + b) / 5000)).toBeLessThan(0.043);
  expect(Math.abs(scores.reduce((a, b) => a + b * b, 0) / 5000 - 1)).toBeLessThan(0.06);
});

test('with equal weights and two steps, it is the Dirichlet-multinomial sum', () => {
  const [injections, background, candidates] = [
    [2, 7],
    [9, 1],
    [12, 5],
  ];
  const lnSplit = (samples, members) =>
    members.reduce((sum, count, step) => sum + lnGamma(samples[step] + 0.5 + count) - lnGamma(count + 1), 0) -
    lnGamma(samples[0] + samples[1] + 1 + members[0] + members[1]) +
    lnGamma(members[0] + members[1] + 0.5);
  const exact = new Float64Array(18);
  for (let quiet = 0; quiet <= 12; quiet++)
    for (let loud = 0; loud <= 5; loud++)
      exact[quiet + loud] += Math.exp(
        lnSplit(injections, [quiet, loud]) + lnSplit(background, [12 - quiet, 5 - loud]),
      );
  const total = exact.reduce((a, b) => a + b);
  const steps = [0, 1].map((at) => ({
    lnRatio: at,
    signal: sums(injections[at], 3),
    noise: sums(background[at]),
  }));
  const lnRatios = Float64Array.from(candidates.flatMap((count, at) => Array(count).fill(at)));
  const { fewest, chances } = marginalSignalCount(lnRatios, steps, JEFFREYS);
  exact.forEach((weight, m) =>
    expect(Math.abs((chances[m - fewest] ?? 0) - weight / total)).toBeLessThan(0.01),
  );
});

test('with very many weighted samples, it is the posterior for exact ratios', () => {
  // f = (1/4, 3/4) and b = (10/11, 1/11).
  const steps = [
    { lnRatio: Math.log(11 / 40), signal: sums(1e6, 2), noise: sums(1e6, 10) },
    { lnRatio: Math.log(33 / 4), signal: sums(6e6), noise: sums(1e6) },
  ];
  const lnRatios = new Float64Array(60).map((_, at) => steps[at < 40 ? 0 : 1].lnRatio);
  const exact = meanOf(signalCount(condenseCandidates(lnRatios), JEFFREYS));
  // The posterior's standard deviation is 7, so the sampling error is 0.1.
  expect(Math.abs(meanOf(marginalSignalCount(lnRatios, steps, JEFFREYS)) - exact)).toBeLessThan(0.3);
});

/** The figures in docs/methods/rates.md are for COVERAGE_TRIALS=1000. */
const TRIALS = Number(process.env.COVERAGE_TRIALS ?? 100);

test.each([
  { background: 100, injections: 1000, isWeighted: false },
  { background: 500, injections: 1000, isWeighted: false },
  { background: 5000, injections: 1000, isWeighted: false },
  { background: 1000, injections: 100, isWeighted: true },
])(
  '90% intervals cover the true count, from %j',
  { timeout: 3_600_000 },
  ({ background, injections, isWeighted }) => {
    const random = seededRandom(4);
    const wait = () => -Math.log(1 - random.uniform());
    const drawNoise = () => 1 + wait() / 8;
    const drawSignal = (power = 3) => (1 - random.uniform()) ** (-1 / power);
    const draws = (length, draw) => Float64Array.from({ length }, () => draw());
    const poisson = (mean) => (mean < 0 ? -1 : 1 + poisson(mean - wait()));
    // Weighted: one in ten of the quiet background is kept, and the injections are uniform in distance.
    const thinning = (x) => (isWeighted && x < 1.35 ? 10 : 1);
    const covered = { carried: 0, exact: 0 };
    for (let trial = 0; trial < TRIALS; trial++) {
      const truth = 5 + 25 * random.uniform();
      const noise = draws(background, drawNoise).filter((x) => random.uniform() * thinning(x) < 1);
      const found = draws(injections, () => drawSignal(isWeighted ? 1 : 3));
      const weights = found.map((x) => (isWeighted ? x ** -2 : 1));
      const steps = fitRatioSteps(sortedBackground(noise, noise.map(thinning)), found, weights);
      const events = [...draws(poisson(truth), drawSignal), ...draws(poisson(100), drawNoise)];
      const lnRatios = Float64Array.from(events, steppedLnRatio(steps));
      const results = {
        carried: marginalSignalCount(lnRatios, steps, JEFFREYS, 0.12),
        exact: signalCount(condenseCandidates(lnRatios), JEFFREYS),
      };
      for (const [name, { fewest, chances }] of Object.entries(results)) {
        const count = mixtureDistribution({ firstShape: fewest + 0.5, weights: chances });
        const { lower, upper } = credibleInterval(count, 'equal-tailed', 0.9);
        if (lower <= truth && truth <= upper) covered[name]++;
      }
    }
    if (process.env.COVERAGE_TRIALS) console.log(covered);
    // Three binomial standard deviations.
    expect(Math.abs(covered.carried / TRIALS - 0.9)).toBeLessThan(0.9 / Math.sqrt(TRIALS));
  },
);

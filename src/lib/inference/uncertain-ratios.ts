/**
 * The number of signals when f/b is only an estimate: a step function fitted to background and injections. The share
 * of each density in each step is then unknown too, and is marginalised, by Gibbs sampling.
 */
import { warn } from '../log.js';
import { sumOf } from '../numeric/arrays.js';
import { binomialVariate, gammaVariate } from '../numeric/gamma-variate.js';
import { type Random, seededRandom } from '../numeric/random.js';
import type { RatioStep, WeightSums } from './ranking-ratios.js';
import type { SignalCount } from './signal-count.js';
import type { PriorShapes } from './signal-fraction.js';

/** Jeffreys' prior on the shares adds half a sample to each step. */
const PRIOR_SAMPLES = 0.5;
/** Sampling ends when the error of the mean number of signals is this share of the count's standard deviation. */
const TOLERANCE = 0.015;
/** Or after this many updates of a step, which take a few seconds. */
const MOST_UPDATES = 4e6;
/** The error comes from the scatter between this many parts of the chain. */
const BATCHES = 32;

/**
 * Draws a density's share in each step, given how many candidates belong to it there. Before the candidates, a step's
 * mass is a Gamma variable with the mean and variance of its sum of weights, and the shares are the masses over their
 * total: a Dirichlet distribution if the weights are equal. The candidates bring a factor total^-n, which is
 * ∫ t^(n-1) e^(-t total) dt / Γ(n); given that t, the masses are independent Gamma variables again.
 */
function fractionSampler(
  sums: readonly WeightSums[],
  random: Random,
): (members: Float64Array) => Float64Array {
  const shapes = sums.map(({ sum, squares }) => sum ** 2 / squares + PRIOR_SAMPLES);
  const rates = sums.map(({ sum, squares }) => sum / squares);
  const shares = new Float64Array(sums.length);
  let total = sumOf(shapes.map((shape, step) => shape / rates[step]));
  return (members) => {
    const count = sumOf(members);
    const t = count > 0 ? gammaVariate(random, count) / total : 0;
    for (let step = 0; step < shares.length; step++)
      shares[step] = gammaVariate(random, shapes[step] + members[step]) / (rates[step] + t);
    total = sumOf(shares);
    for (let step = 0; step < shares.length; step++) shares[step] /= total;
    return shares;
  };
}

/** The standard error of the chain's mean, over the standard deviation of the signal count. */
function relativeError(chain: Uint32Array, prior: PriorShapes): number {
  const size = chain.length / BATCHES;
  const mean = sumOf(chain) / chain.length;
  const scatter = (values: Uint32Array | Float64Array): number =>
    sumOf(Float64Array.from(values, (value) => (value - mean) ** 2)) / values.length;
  const means = new Float64Array(BATCHES).map(
    (_, at) => sumOf(chain.subarray(at * size, (at + 1) * size)) / size,
  );
  return Math.sqrt(scatter(means) / (BATCHES - 1) / (scatter(chain) + mean + prior.signal));
}

/** `lnRatios` are the candidates' fitted ratios, each that of one of the steps. */
export function marginalSignalCount(
  lnRatios: Float64Array,
  steps: readonly RatioStep[],
  prior: PriorShapes,
  tolerance = TOLERANCE,
): Pick<SignalCount, 'fewest' | 'chances'> {
  const random = seededRandom(0);
  const stepOf = new Map(steps.map(({ lnRatio }, step) => [lnRatio, step]));
  const counts = new Float64Array(steps.length);
  for (const lnRatio of lnRatios) counts[stepOf.get(lnRatio)!]++;
  const [drawSignalShares, drawNoiseShares] = (['signal', 'noise'] as const).map((name) =>
    fractionSampler(
      steps.map((step) => step[name]),
      random,
    ),
  );
  const signals = counts.map((count, step) => (steps[step].lnRatio > 0 ? count : 0));
  const noise = counts.map((count, step) => count - signals[step]);

  function sweep(): number {
    const [f, b] = [drawSignalShares(signals), drawNoiseShares(noise)];
    const signalCount = gammaVariate(random, sumOf(signals) + prior.signal);
    const noiseCount = gammaVariate(random, sumOf(noise) + prior.background);
    for (let step = 0; step < counts.length; step++) {
      const expected = signalCount * f[step];
      signals[step] = binomialVariate(random, counts[step], expected / (expected + noiseCount * b[step]));
      noise[step] = counts[step] - signals[step];
    }
    return sumOf(signals);
  }

  // Each run is the burn-in of the next.
  const run = (length: number): Uint32Array => new Uint32Array(length).map(sweep);
  const longest = BATCHES * Math.ceil(MOST_UPDATES / steps.length / BATCHES);
  run(8 * BATCHES);
  let chain = run(Math.min(longest, BATCHES * Math.ceil(0.25 / tolerance ** 2)));
  let error = relativeError(chain, prior);
  while (error > tolerance && chain.length < longest) {
    chain = run(Math.min(longest, chain.length * Math.ceil(1.3 * (error / tolerance) ** 2)));
    error = relativeError(chain, prior);
  }
  if (error > 5 * tolerance)
    warn(
      `the posterior has a sampling error of ${Math.round(100 * error)}% of its width; ` +
        'raise --threshold, or give more background and injections',
    );
  chain.sort();
  const fewest = chain[0];
  const chances = new Float64Array(chain.at(-1)! - fewest + 1);
  for (const count of chain) chances[count - fewest]++;
  return { fewest, chances: chances.map((hits) => hits / chain.length) };
}

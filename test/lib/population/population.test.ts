import fc from 'fast-check';
import { expect, test } from 'vitest';
import { integrate } from '../../../src/lib/numeric/quadrature.js';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { normalCdf } from '../../../src/lib/numeric/special.js';
import { densityQuantiles, medianGradient } from '../../../src/lib/population/bands.js';
import { partition } from '../../../src/lib/population/dirichlet-process.js';
import { overlaps, packGaussians } from '../../../src/lib/population/population-fit.js';
import { griddedFunction } from '../../../src/lib/population/gridded-function.js';
import { fromProbit } from '../../../src/lib/population/space.js';
import { spinPriors } from '../../../src/lib/population/spin-prior.js';
import { inverseWishart } from '../../../src/lib/population/variates.js';
import { expectNear } from '../../support/searches.js';

const between = (min, max) =>
  fc.integer({ min: 0, max: 1e6 }).map((step) => min + ((max - min) * step) / 1e6);
const holds = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 1, numRuns });
const gaussian = (mean, covariance) => ({
  weight: 1,
  mean: Float64Array.from(mean),
  covariance: Float64Array.from(covariance),
});
const drawsOf = (space, component) => ({ space, mixtures: [{ components: [component] }] });

function spinIntegral(chiEff, q, maxSpin) {
  const top = Math.sqrt(maxSpin ** 2 - Math.max(0, (1 + q) * Math.abs(chiEff) - q * maxSpin) ** 2);
  const edges = Array.from({ length: 9 }, (_, index) => (top * index) / 8);
  return integrate((chiP) => spinPriors(chiP, chiEff, q, maxSpin).conditional, edges, 1e-7);
}

test('the prior of chi_p integrates to 1', () => {
  holds(15, between(-0.99, 0.99), between(0.02, 1), between(0.05, 1), (share, q, maxSpin) => {
    expectNear(spinIntegral(share * maxSpin, q, maxSpin), 1, { abs: 1e-5 });
  });
});

test.each([0, 1e-9, 0.5, 0.999, -0.999999])('and does so at chi_eff = %s', (chiEff) => {
  for (const q of [0.001, 1]) expectNear(spinIntegral(chiEff, q, 1), 1, { abs: 1e-5 });
});

test('it is continuous at the origin, and 0 outside its support', () => {
  expectNear(spinPriors(0, 0, 0.8, 1), spinPriors(1e-4, 0, 0.8, 1), { rel: 1e-6 });
  for (const [chiP, chiEff] of [
    [0, 0.2],
    [1, 0],
    [0.9, 0.8],
    [0.1, 1],
    [0.1, -1.5],
  ])
    expect(spinPriors(chiP, chiEff, 0.6, 1).conditional).toBe(0);
});

test('the inverse probit map keeps its digits in the tail', () => {
  holds(
    500,
    between(-9, 9),
    (z) => void expectNear(fromProbit([0, 1], 0.34 * z), normalCdf(z), { rel: 1e-11 }),
  );
});

test('the gradient on the sky is that of the density', () => {
  const space = {
    names: ['ra', 'dec', 'distance'],
    bounds: [
      [0, 6],
      [-1.5, 1.5],
      [0, 9],
    ],
    probit: true,
  };
  const draws = drawsOf(space, gaussian([0, 0.1, 1], [4, 0.5, 1, 0.5, 1, -0.4, 1, -0.4, 6]));
  const sky = { dec: 1, distance: 2, units: [1, 1] };
  const density = (point) => densityQuantiles(draws, point, [0.5], { sky })[0][0];
  holds(30, between(1, 5), between(-1, 1), between(1, 8), (...values) => {
    const point = Float64Array.from(values);
    const moved = (axis, step) => density(point.with(axis, point[axis] + step));
    const differences = [0, 1, 2].map((axis) => (moved(axis, 1e-5) - moved(axis, -1e-5)) / 2e-5);
    expectNear([...medianGradient(draws, point, sky)], differences, { rel: 1e-6, abs: 1e-11 });
  });
});

test("an event's likelihood is its overlap with a component in the parameters, not in the mapped ones", () => {
  const space = { names: ['m'], bounds: [[0, 100]], probit: true };
  const event = gaussian([-45], [36]);
  const trials = [gaussian([-45], [9]), gaussian([-58], [16]), gaussian([-30], [25]), gaussian([-40], [400])];
  const density = (component, x) =>
    densityQuantiles(drawsOf(space, component), Float64Array.of(x), [0.5])[0][0];
  const exact = trials.map((trial) =>
    integrate((x) => density(trial, x) * density(event, x), [0, 2, 5, 10, 20, 50, 100]),
  );
  const relative = (values) => Array.from(values, (value) => value / values[0]);
  expectNear(relative(overlaps(space, packGaussians(trials), [event])), relative(exact), { rel: 0.03 });
});

test('the concentration follows its posterior', () => {
  // Only a first point can open a cluster here, so K = 1.
  const model = {
    empty: () => ({ count: 0 }),
    predict: ({ count }) => count,
    add: (cluster) => cluster.count++,
  };
  const random = seededRandom(0);
  let sum = 0;
  for (let run = 0; run < 4000; run++)
    sum += partition(random, model, Int32Array.of(0, 1, 2, 3), { alpha0: 1, reassignments: 0 }).concentration;
  const moment = (order) =>
    integrate((a) => (a ** (1 + order) * Math.exp(-a)) / ((a + 1) * (a + 2) * (a + 3)), [0, 1, 5, 50]);
  expectNear(sum / 4000, moment(1) / moment(0), { rel: 0.04 });
});

test('the inverse Wishart distribution has its mean', () => {
  const random = seededRandom(0);
  const scale = Float64Array.of(4, 1, -1, 1, 2, 0.5, -1, 0.5, 3);
  const sums = Array(9).fill(0);
  for (let run = 0; run < 10000; run++)
    inverseWishart(random, 12, scale, 3).forEach((value, at) => (sums[at] += value / 10000));
  expectNear(
    sums,
    Array.from(scale, (value) => value / 8),
    { abs: 0.01 },
  );
});

test('a gridded selection reproduces a bilinear one, from rows in any order', () => {
  const rows = [3, 0, 1].flatMap((x) => [5, 2, 9, 4].map((y) => [x, y, 1 + x * y + 2 * y]));
  const [xs, ys, values] = [0, 1, 2].map((index) => Float64Array.from(rows, (row) => row[index]));
  const selection = griddedFunction([2, 0], [xs, ys], values);
  holds(
    100,
    between(0, 3),
    between(2, 9),
    (x, y) => void expectNear(selection(Float64Array.of(y, NaN, x)), 1 + x * y + 2 * y, { rel: 1e-12 }),
  );
  expect(selection(Float64Array.of(1, 0, 1))).toBe(0);
  expect(() => griddedFunction([0], [xs], values)).toThrow('not a full grid');
});

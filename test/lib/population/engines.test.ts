import { expect, test } from 'vitest';
import { extendChain, chainStepCount } from '../../../src/lib/inference/chain.js';
import { rateRows, timeBins, valueBins } from '../../../src/lib/inference/event-rates.js';
import { joinNumbers } from '../../../src/lib/numeric/arrays.js';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { fitSamples } from '../../../src/lib/pipeline/population/fit.js';
import { expressionTarget, startAround } from '../../../src/lib/pipeline/rate/targets.js';
import { bandsOfDensity } from '../../../src/lib/population/band-rows.js';
import { foundInjections } from '../../../src/lib/population/found-injections.js';
import { volumeTimesOfDraws } from '../../../src/lib/population/rates.js';
import { recordAt, rowsFromRecords } from '../../../src/lib/tables/rows.js';

const space = { names: ['x'], bounds: [[-8, 8]], probit: false };
const components = [{ weight: 1, mean: Float64Array.of(0), covariance: Float64Array.of(1) }];
const normal = { space, mixtures: [{ components, pointCount: 1, concentration: 1, alphaFactor: 1 }] };

async function finish(steps) {
  for (;;) {
    const { done, value } = await steps.next();
    if (done) return value;
  }
}

test('a chain has the variance of its density, and is the same when it is continued', async () => {
  const start = startAround([['x', 0]], { scatter: 0.1 }, seededRandom(1));
  const target = await expressionTarget('-x^2/8', start);
  const [whole, parts] = [0, 1].map(() => ({ parameters: ['x'], walkers: 40, target: '', blocks: [] }));
  await finish(extendChain(whole, target, { steps: 1000, burn: 100, seed: 0 }));
  for (const steps of [10, 1000]) await finish(extendChain(parts, target, { steps, burn: 100, seed: 0 }));
  expect(chainStepCount(parts)).toBe(1000);
  expect(joinNumbers(parts.blocks)).toEqual(whole.blocks[0]);
  expect(whole.blocks[0].reduce((sum, x) => sum + x * x, 0) / 40000 / 4).toBeCloseTo(1, 0.7);
});

test("a found injection's importance weight is its own over its density", async () => {
  const rows = rowsFromRecords([
    { x: 1, sampling_pdf: 0.25, log_weight: Math.log(3), found: true },
    { x: 2, sampling_pdf: 0.5, log_weight: 0, found: false },
  ]);
  const { points, weights } = await foundInjections([rows], 'file', space, { total: 5 });
  expect([...points]).toEqual([1]);
  expect(weights[0]).toBeCloseTo(12, 12);
});

test('the volume-time is the scale times the mean of the selection', async () => {
  const [{ value }] = await finish(volumeTimesOfDraws(normal, 10, ([x]) => Math.exp(-(x * x) / 2)));
  expect(value).toBeCloseTo(10 / Math.SQRT2, 2);
});

test('the fit of normal samples has the normal density at its centre', async () => {
  const random = seededRandom(2);
  const event = { where: 'samples', points: new Float64Array(1000).map(() => random.normal()) };
  const prior = { scale: 1, mean: [], std: [], priorsFrom: 'samples', alpha0: 1, reassignments: 0 };
  const runSteps = (...args) => finish(args.at(-1));
  const [draws] = await fitSamples(space, [event], { ...prior, draws: 10, seed: 0, runSteps });
  const request = { field: 'density', levels: [], points: [], bounds: [] };
  const [rows] = bandsOfDensity(draws, [rowsFromRecords([{ x: 0 }])], request);
  expect(recordAt(rows, 0).density).toBeCloseTo(1 / Math.sqrt(2 * Math.PI), 1);
});

test('event rates are counts over the livetime of each bin', () => {
  const second = 10n ** 9n;
  const batch = { times: BigInt64Array.of(0n, second, 11n * second), values: Float64Array.of(5, 9, 9) };
  const bins = timeBins(0n, 20n * second, 10n * second);
  const [rows] = rateRows([batch], bins, valueBins('snr', [[8]], '>='), [[0n, 12n * second]]);
  expect([0, 1].map((row) => recordAt(rows, row).rate)).toEqual([0.1, 0.5]);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  distributionOfDensity,
  distributionOfSamples,
  intervalsOf,
} from '../../../src/lib/inference/distribution.js';
import {
  binnedDensity,
  cumulativeAt,
  griddedDensity,
  momentOf,
  quantile,
} from '../../../src/lib/inference/gridded-density.js';
import { narrowestInterval, probabilityIn } from '../../../src/lib/inference/intervals.js';
import { rankCells } from '../../../src/lib/inference/regions.js';
import { sampleQuantile, sortedSamples } from '../../../src/lib/inference/samples.js';
import { smoothSamples } from '../../../src/lib/inference/smoothed-samples.js';
import { seededRandom } from '../../../src/lib/numeric/random.js';

const array = (...values) => Float64Array.from(values);
const draws = (count, draw) => Float64Array.from({ length: count }, draw);
const KINDS = ['equal-tailed', 'narrowest', 'hpd', 'from-mode', 'upper', 'lower'];

function ofSamples(values, weights?) {
  const samples = sortedSamples(values, weights);
  return distributionOfSamples(samples, smoothSamples(samples));
}

const levels = fc.integer({ min: 1, max: 100 }).map((percent) => percent / 100);
const densities = fc
  .tuple(
    fc.array(fc.tuple(fc.integer({ min: 1, max: 5 }), fc.nat(3)), { minLength: 2, maxLength: 12 }),
    fc.boolean(),
  )
  .filter(([steps]) => steps.some(([, height]) => height > 0))
  .map(([steps, isBinned]) => {
    let at = 0;
    const x = array(...steps.map(([width]) => (at += width)));
    const heights = array(...steps.map(([, height]) => height));
    return isBinned ? binnedDensity(array(0, ...x.slice(0, -1)), x, heights) : griddedDensity(x, heights);
  });

test('a triangle has its closed forms', () => {
  const grid = griddedDensity(array(0, 1, 4), array(0, 7, 0));
  expect(grid.integral).toBe(14);
  expect(quantile(grid, 0.5)).toBeCloseTo(4 - Math.sqrt(6), 12);
  expect(momentOf(grid, 1)).toBeCloseTo(5 / 3, 12);
  expect(momentOf(grid, 2, 5 / 3)).toBeCloseTo(13 / 18, 12);
  const { lower, upper } = narrowestInterval(grid, 0.75);
  expect([lower, upper]).toEqual([expect.closeTo(0.5, 12), expect.closeTo(2.5, 12)]);
});

test('every kind of interval holds its level, with gaps and flat tops too', () => {
  const holds = fc.property(densities, levels, fc.constantFrom(...KINDS), (grid, level, kind) => {
    const { pieces } = intervalsOf(distributionOfDensity(grid), kind, level);
    const held = pieces.reduce((sum, piece) => sum + probabilityIn(grid, piece), 0);
    if (kind === 'hpd' || kind === 'from-mode') expect(held).toBeGreaterThan(level - 1e-9);
    else expect(held).toBeCloseTo(level, 9);
  });
  fc.assert(holds, { seed: 1, numRuns: 1000 });
});

test('no interval is shorter than the narrowest', () => {
  const holds = fc.property(densities, levels, (grid, level) => {
    const { lower, upper } = narrowestInterval(grid, level);
    let shortest = Infinity;
    for (let start = 0; start < grid.x.at(-1); start += 1 / 16) {
      const end = cumulativeAt(grid, start) + level;
      if (end <= 1) shortest = Math.min(shortest, quantile(grid, end - 1e-14) - start);
    }
    expect(upper - lower).toBeLessThan(shortest + 1e-5);
  });
  fc.assert(holds, { seed: 1, numRuns: 2000 });
});

test('weights move samples of one Gaussian to another', () => {
  const random = seededRandom(1);
  const values = draws(40_000, () => 2 * random.normal());
  const samples = sortedSamples(
    values,
    values.map((x) => Math.exp(-((x - 1) ** 2) / 2 + x ** 2 / 8)),
  );
  expect(sampleQuantile(samples, 0.5)).toBeCloseTo(1, 1);
  expect(sampleQuantile(samples, 0.95)).toBeCloseTo(2.645, 1);
});

test('samples of two far modes have a piece for each', () => {
  const random = seededRandom(2);
  const values = draws(10_000, (_, index) => random.normal() + (index % 2 ? 50 : -50));
  const ends = intervalsOf(ofSamples(values), 'hpd', 0.9).pieces.flatMap(({ lower, upper }) => [
    lower,
    upper,
  ]);
  expect(ends).toEqual([-51.645, -48.355, 48.355, 51.645].map((end) => expect.closeTo(end, 0.7)));
});

test('samples that pile up at a bound keep their mode there', () => {
  const random = seededRandom(3);
  const distribution = ofSamples(draws(10_000, () => -Math.log(1 - random.uniform())));
  expect(distribution.mode()).toBeLessThan(0.05);
  expect(distribution.narrowest(0.9)).toEqual({
    lower: expect.closeTo(0, 2),
    upper: expect.closeTo(Math.LN10, 0.7),
  });
});

test('the repeats of a Markov chain are not taken for modes', () => {
  const random = seededRandom(6);
  const steps = draws(1000, () => random.normal());
  const chain = draws(20_000, (_, index) => steps[Math.floor(index / 20)]);
  expect(intervalsOf(ofSamples(chain), 'hpd', 0.9).pieces).toHaveLength(1);
});

test('discrete samples have their commonest values as mode and region', () => {
  const distribution = ofSamples(
    array(...[5, 30, 40, 20, 5].flatMap((percent, value) => Array(50 * percent).fill(value))),
  );
  const { pieces } = intervalsOf(distribution, 'hpd', 0.65);
  expect(distribution.mode()).toBeCloseTo(2, 2);
  expect(pieces.map(distribution.probabilityIn)).toEqual([expect.closeTo(0.3, 3), expect.closeTo(0.4, 3)]);
});

test('the bandwidth for a Gaussian is near the best one', () => {
  const random = seededRandom(4);
  const { bandwidth } = smoothSamples(sortedSamples(draws(10_000, () => random.normal())));
  expect(bandwidth / (4 / 3 / 10_000) ** 0.2).toBeCloseTo(1, 0.7);
});

test(
  '90% intervals cover the truth 90% of the time',
  { tags: 'long' },
  () => {
    // A rate from an exponential prior and three waiting times t give the posterior Gamma(4, 1 + Σt).
    const random = seededRandom(5);
    const exponential = () => -Math.log(1 - random.uniform());
    const trials = 600;
    const covered = {};
    for (let trial = 0; trial < trials; trial++) {
      const truth = exponential();
      const slope = 1 + (exponential() + exponential() + exponential()) / truth;
      const x = draws(400, (_, point) => (point * 0.05) / slope);
      const forms = {
        grid: distributionOfDensity(
          griddedDensity(
            x,
            x.map((rate) => rate ** 3 * Math.exp(-slope * rate)),
          ),
        ),
        samples: ofSamples(
          draws(500, () => (exponential() + exponential() + exponential() + exponential()) / slope),
        ),
      };
      for (const [form, distribution] of Object.entries(forms)) {
        for (const kind of KINDS) {
          const isIn = intervalsOf(distribution, kind, 0.9).pieces.some(
            ({ lower, upper }) => lower <= truth && truth <= upper,
          );
          covered[`${kind} of ${form}`] = (covered[`${kind} of ${form}`] ?? 0) + Number(isIn);
        }
      }
    }
    const threeSigma = 3 * Math.sqrt((0.9 * 0.1) / trials);
    for (const [name, count] of Object.entries(covered))
      expect(Math.abs(count / trials - 0.9), name).toBeLessThan(threeSigma);
  },
  60_000,
);

test('regions are those of a plain sort', () => {
  const density = fc.oneof(fc.nat(4), fc.double({ min: 1e-200, max: 1e3, noNaN: true }));
  const cells = fc.array(fc.tuple(density, fc.integer({ min: 1, max: 4 })), { minLength: 1, maxLength: 200 });
  const holds = fc.property(cells, levels, (given, level) => {
    const sorted = given.filter(([height]) => height > 0).sort(([a], [b]) => b - a);
    fc.pre(sorted.length > 0 && level < 1);
    const ranking = rankCells({
      density: array(...given.map(([height]) => height)),
      sizeOf: (cell) => given[cell][1],
    });
    let left = level * sorted.reduce((sum, [height, size]) => sum + height * size, 0);
    let area = 0;
    for (const [height, size] of sorted) {
      if (left > 1e-12 * ranking.total) area += Math.min(size, left / height);
      left -= height * size;
    }
    const region = ranking.forLevel(level);
    expect(region.size).toBeCloseTo(area, 6);
    expect(ranking.ofSize(area).probability).toBeCloseTo(level, 6);
    const inside = sorted.map(([height]) => height).filter((height) => height >= region.height);
    expect([...ranking.cellsAbove(region.height)].map((cell) => given[cell][0])).toEqual(inside);
  });
  fc.assert(holds, { seed: 1, numRuns: 500 });
});

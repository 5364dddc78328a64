import { describe, expect, it } from 'vitest';
import { PAIR_CELLS, pairDensity } from '../../src/lib/inference/pair-density.js';
import { seededRandom } from '../../src/lib/numeric/random.js';
import { failure, folderWith, output, toNdjson } from '../support/run.js';

const random = seededRandom(5);
const draws = (count, draw) => Float64Array.from({ length: count }, (_, index) => draw(index));

describe('the regions of two parameters', () => {
  const limits = [
    [-5, 5],
    [-5, 5],
  ] as const;
  const areaOf = (density, level) => {
    const height = density.heightFor(level);
    return density.values.filter((value) => value >= height).length * (10 / PAIR_CELLS) ** 2;
  };

  it.each([0.5, 0.9])('have the area of a correlated Gaussian at %f', (level) => {
    const x = draws(20000, () => random.normal());
    const y = x.map((value) => 0.8 * value + 0.6 * random.normal());
    const area = areaOf(
      pairDensity(
        x,
        y,
        x.map(() => 1),
        limits,
      ),
      level,
    );
    expect(area / (-2 * Math.PI * Math.log(1 - level) * 0.6)).toBeCloseTo(1, 1);
  });

  it('follow the weights', () => {
    const [x, y] = [0, 1].map(() => draws(40000, () => 1.5 * random.normal()));
    const weights = x.map((value, at) => Math.exp(-0.5 * (value ** 2 + y[at] ** 2) * (1 - 1 / 1.5 ** 2)));
    expect(areaOf(pairDensity(x, y, weights, limits), 0.9) / (2 * Math.PI * Math.log(10))).toBeCloseTo(1, 1);
  });
});

describe('gw-plot --kind corner', { tags: 'long' }, () => {
  const grid = Array.from({ length: 2000 }, (_, row) => ({ a: (row + 0.5) / 2000, b: random.normal() }));
  const files = { flat: toNdjson(grid), rising: toNdjson(grid.map((row) => ({ ...row, weight: row.a }))) };

  it('overlays analyses, each with its own weights, and marks the truth', async () => {
    const line = 'gw-plot flat rising -k corner -c a,b --label Flat --label Rising --true-value 0.5,0';
    const svg = await output(line, { cwd: folderWith(files) });
    // The quantiles of a density that rises from 0 to 1 are the roots of their probabilities.
    for (const text of [
      '0.50 (+0.45, −0.45)',
      '0.71 (+0.27, −0.48)',
      '>Flat<',
      '>Rising<',
      '>True value<',
      '50%, 90%',
    ])
      expect(svg).toContain(text);
    expect(svg).not.toMatch(/NaN|undefined|Infinity/);
  });

  it.each([
    ['-c a', 1, 'takes 2 to 16 parameters'],
    ['--true-value 1', 2, 'a number for each of a, b'],
    ['--label A --label B', 2, 'one distinct --label for each input'],
  ])('refuses %s', async (flags, code, message) => {
    expect(await failure(`gw-plot -k corner ${flags}`, { input: files.flat, code })).toContain(message);
  });
});

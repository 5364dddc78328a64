import { expect, test } from 'vitest';
import { seededRandom } from '../../../src/lib/numeric/random.js';

const COUNT = 200_000;
const mean = (draw) => Array.from({ length: COUNT }, draw).reduce((a, b) => a + b) / COUNT;

test('normal draws have the moments of a Gaussian, within four standard errors', () => {
  const random = seededRandom(0);
  for (const [power, moment, variance] of [
    [1, 0, 1],
    [2, 1, 2],
    [4, 3, 96],
  ]) {
    expect(Math.abs(mean(() => random.normal() ** power) - moment)).toBeLessThan(
      4 * Math.sqrt(variance / COUNT),
    );
  }
});

test('a seed repeats, and neighbouring seeds and streams are uncorrelated', () => {
  expect(seededRandom(5, 2).uniform()).toBe(seededRandom(5, 2).uniform());
  for (const other of [seededRandom(1, 0), seededRandom(0, 1)]) {
    const first = seededRandom(0, 0);
    expect(Math.abs(mean(() => first.normal() * other.normal()))).toBeLessThan(4 / Math.sqrt(COUNT));
  }
});

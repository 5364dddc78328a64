import fc from 'fast-check';
import { expect, test } from 'vitest';
import { condenseCandidates } from '../../../src/lib/inference/candidate-sums.js';
import { twoClassModel } from '../../../src/lib/inference/rate-posterior.js';
import { classPosterior, summaryRecords } from '../../../src/lib/inference/rate-summary.js';
import { withPastro } from '../../../src/lib/pipeline/rate/pastro.js';
import { chainRows } from '../../../src/lib/pipeline/rate/sample-rows.js';
import { rowsFromColumns } from '../../../src/lib/tables/rows.js';

const FLAT = { signal: 1, background: 1 };

const column = (batches, name) =>
  [...batches].flatMap((rows) => [...rows.columns.find((each) => each.name === name).values]);

test('with no candidates and a flat prior, the count is exponential and the rate is the count over VT', () => {
  const model = twoClassModel(condenseCandidates(new Float64Array()), FLAT);
  const posterior = classPosterior(model, 'signal', { value: 4, sigma: 0 });
  const levels = [0.5, 0.9];
  const records = summaryRecords(posterior, { levels, interval: 'upper', candidates: 0 });
  levels.forEach((level, at) => {
    expect(records[at].upper).toBeCloseTo(-Math.log(1 - level), 6);
    expect(records[at].rate_upper).toBeCloseTo(-Math.log(1 - level) / 4, 6);
  });
});

test('under a flat prior, one candidate with the ratio r has p_astro r / (1 + r)', async () => {
  const rows = rowsFromColumns([{ name: 'id', values: [1, 2] }]);
  const rated = await withPastro([{ rows, lnRatios: Float64Array.of(NaN, Math.log(3)) }], FLAT, false);
  expect(column(rated, 'p_astro')).toEqual([null, expect.closeTo(0.75, 9)]);
});

test('a thinned chain gives every walker of every nth step, across batches', () => {
  const sizes = [6000, 12, 5].map((max) => fc.integer({ min: 1, max }));
  fc.assert(
    fc.property(...sizes, (walkers, steps, thin) => {
      // Each value is its own index, and the chain has a step more than is asked for.
      const values = new Float64Array(2 * walkers * (steps + 1)).map((_, index) => index);
      const chain = { parameters: ['x', 'y'], walkers, target: '', blocks: [values] };
      const batches = [...chainRows(chain, { steps, thin, seed: 1, soup: false }, undefined)];
      const [y, step, walker] = ['y', 'step', 'walker'].map((name) => column(batches, name));
      expect(y).toHaveLength(walkers * Math.ceil(steps / thin));
      expect(step.every((value, row) => value === thin * Math.floor(row / walkers))).toBe(true);
      expect(y.every((value, row) => value === 2 * (step[row] * walkers + walker[row]) + 1)).toBe(true);
    }),
    { seed: 1, numRuns: 30 },
  );
});

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { gateThreshold } from '../../../src/lib/bank/gate.js';
import { groupsOf, overlappingRuns } from '../../../src/lib/bank/split.js';

const upTo = (count) => Array.from({ length: count }, (_, index) => index);

describe('gateThreshold', () => {
  // scipy.stats.chi2.isf.
  it.each([
    [1, 0.5, 0.454936423119572],
    [10, 0.05, 18.307038053275146],
    [100, 0.5, 99.33412923598846],
  ])('is the chi-squared quantile for %i equal weights', (count, fap, quantile) => {
    expect(gateThreshold(new Array(count).fill(3), fap) / 9 / quantile).toBeCloseTo(1, 7);
  });

  it.each([0.99, 0.5, 1e-3, 1e-12, 1e-60])('is exceeded with probability %d by two unlike pairs', (fap) => {
    const x = gateThreshold([2, 2, 1, 1], fap);
    // A sum of two exponentials, of means 8 and 2.
    expect((8 * Math.exp(-x / 8) - 2 * Math.exp(-x / 2)) / 6 / fap).toBeCloseTo(1, 6);
  });
});

describe('splitting', () => {
  it("groups as the example in gstlal's manual does", () => {
    expect(groupsOf(upTo(12), [2, 3])).toEqual([
      [0, 1],
      [2, 3],
      [4, 5],
      [6, 7, 8],
      [9, 10, 11],
    ]);
  });

  it('overlaps with the neighbours, and repeats the ends', () => {
    expect(overlappingRuns(upTo(8), 2, 2)).toEqual([
      [0, 1, 0, 1, 2, 3, 4, 5],
      [2, 3, 4, 5, 6, 7, 6, 7],
    ]);
  });

  it('keeps every row once after clipping and grouping', () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 3 });
    const property = fc.property(
      fc.integer({ min: 1, max: 60 }),
      fc.nat(70),
      fc.nat(9),
      sizes,
      (length, count, margin, parts) => {
        const runs = groupsOf(overlappingRuns(upTo(length), count, margin), parts).flat();
        expect(runs.flat()).not.toContain(undefined);
        expect(runs.flatMap((run) => run.slice(margin, run.length - margin))).toEqual(upTo(length));
      },
    );
    fc.assert(property, { seed: 1 });
  });
});

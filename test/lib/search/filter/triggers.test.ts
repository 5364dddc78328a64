import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loudestWithin } from '../../../../src/lib/search/filter/triggers.js';

test('clustering keeps what a search of all pairs keeps', async () => {
  const trigger = fc.record({
    time: fc.bigInt(0n, 60n),
    snr: fc.integer({ min: 1, max: 9 }),
    template: fc.nat(2),
  });
  const property = fc.asyncProperty(
    fc.array(trigger, { maxLength: 40 }),
    fc.bigInt(0n, 9n),
    fc.integer({ min: 1, max: 9 }),
    async (all, window, size) => {
      all.sort((a, b) => Number(a.time - b.time));
      const isNear = (a, b) =>
        a.template === b.template && a.time - b.time <= window && b.time - a.time <= window;
      const expected = all.filter(
        (a, i) => !all.some((b, j) => isNear(a, b) && (b.snr > a.snr || (b.snr === a.snr && j < i))),
      );
      const batches = Array.from({ length: Math.ceil(all.length / size) }, (_, k) =>
        all.slice(k * size, (k + 1) * size),
      );
      const kept = [];
      for await (const batch of loudestWithin(batches, window, ({ template }) => template))
        kept.push(...batch);
      expect(kept).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

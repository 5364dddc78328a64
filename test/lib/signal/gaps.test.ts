import fc from 'fast-check';
import { expect, it } from 'vitest';
import { markGaps } from '../../../src/lib/signal/gaps.js';

const settings = { seed: 1, numRuns: 100 };

it('marks just the NaNs and the long runs of zeros, however they are cut', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.constantFrom(0, 1, NaN, -Infinity), fc.integer({ min: 1, max: 20 }))),
      fc.integer({ min: 1, max: 50 }),
      async (runs, size) => {
        const samples = Float64Array.from(runs.flatMap(([value, count]) => Array(count).fill(value)));
        const letters = [...samples].map((value) => (Number.isFinite(value) ? value : 'g')).join('');
        const blocks = [];
        for (let at = 0; at < samples.length; at += size) {
          blocks.push({
            start: BigInt(at),
            rateHz: 1e9,
            samples: samples.subarray(at, at + size),
            fields: {},
          });
        }
        let found = '';
        for await (const block of markGaps(blocks, () => {})) {
          expect(block.start).toBe(BigInt(found.length));
          found += block.fields.gap ? 'g'.repeat(block.samples.length) : block.samples.join('');
        }
        expect(found).toBe(letters.replace(/0{16,}/g, (run) => 'g'.repeat(run.length)));
      },
    ),
    settings,
  ));

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createTransposer } from '../../../src/lib/io/transpose.js';

const settings = { seed: 1, numRuns: 100 };

it('transposes through a scratch file', () =>
  fc.assert(
    fc.asyncProperty(
      ...[9, 120, 600].map((max) => fc.integer({ min: 1, max })),
      async (width, height, tile) => {
        const transposer = createTransposer(width, tile);
        for (let row = 0; row < height; row++)
          transposer.add(new Float64Array(width).map((_, at) => 100 * at + row));
        const columns = [];
        for await (const column of transposer.columns()) columns.push([...column]);
        expect(columns).toEqual(
          Array.from({ length: width }, (_, at) =>
            Array.from({ length: height }, (_, row) => 100 * at + row),
          ),
        );
      },
    ),
    settings,
  ));

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formattedTimeColumns } from '../../../../src/lib/formats/segments/items.js';
import { GPS_INFINITY, formatGps } from '../../../../src/lib/time/gps.js';

const nearHalfSeconds = fc
  .tuple(fc.bigInt(0n, 2n ** 32n + 4n), fc.bigInt(-2n, 2n))
  .map(([halves, off]) => halves * 500_000_000n + off);
const times = fc.array(
  fc.oneof(nearHalfSeconds, fc.bigInt(0n, 2n ** 61n), fc.bigInt(-GPS_INFINITY, GPS_INFINITY)),
);

test('times are spelt as bigint arithmetic spells them', () =>
  fc.assert(
    fc.property(times, (list) => {
      const { bytes, bounds } = formattedTimeColumns({ time: BigInt64Array.from(list) })[0].values;
      expect(list.map((_, row) => bytes.toString('latin1', bounds[2 * row], bounds[2 * row + 1]))).toEqual(
        list.map(formatGps),
      );
    }),
    { seed: 1, numRuns: 500 },
  ));

// @module-tag long
import { expect, test } from 'vitest';
import { Failure } from '../../src/lib/errors.js';
import { readSkyMap } from '../../src/lib/formats/fits/sky-map.js';
import { rankCells } from '../../src/lib/inference/regions.js';
import { seededRandom } from '../../src/lib/numeric/random.js';
import { volumeMapOf } from '../../src/lib/sky/distance.js';
import { skyDensityAt } from '../../src/lib/sky/sky-map.js';
import { fitsSource, fitsTable, flatMap, multiOrderMap } from '../support/fits.js';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1000);

const SEEDS = [
  flatMap(),
  flatMap({ ORDERING: 'RING' }, { repeat: 16, type: 'E' }),
  multiOrderMap(),
  fitsTable({ PIXEL: ['J', [3, 40]], PROB: ['E', [0.25, 0.75]] }, { ORDERING: 'RING', NSIDE: 2 }),
];
const VALUES = [
  '0',
  '-1',
  '1',
  '3',
  '1.5',
  '1E400',
  '999999999999',
  '4294967296',
  'T',
  '',
  "'",
  "''",
  "'0D'",
  "'8A'",
  "'PD(9)'",
  "'NUNIQ'",
  "'RING'",
  "'99999999999E'",
];

function mutate(original, random) {
  const below = (count) => Math.floor(random.uniform() * count);
  let bytes = Buffer.from(original);
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const card = 80 * (below(8) === 0 ? below(5) : 36 + below(24));
    const kind = below(8);
    if (kind < 3) bytes.write(VALUES[below(VALUES.length)].padEnd(20), card + 10, 'latin1');
    else if (kind === 3) bytes[card + below(32)] = below(256);
    else if (kind === 4) bytes.copy(bytes, card, 80 * (36 + below(24)), 80 * (36 + below(24)));
    else if (kind < 7) bytes[5760 + below(400)] = below(256);
    else bytes = Buffer.concat([bytes, bytes.subarray(2880 * below(3), 2880 * below(4))]);
  }
  return bytes;
}

test('a damaged map gives a failure or a sane result', { timeout: 20_000 + 10 * ROUNDS }, async () => {
  let read = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const random = seededRandom(1, round);
    const source = await fitsSource(mutate(SEEDS[round % SEEDS.length], random), 100 + (round % 5000));
    try {
      const { map } = await readSkyMap(source, { withDistance: true });
      const { size } = rankCells(map).forLevel(0.9);
      expect(size >= 0 && size <= 4 * Math.PI + 1e-9, `round ${round}: area ${size}`).toBe(true);
      expect(skyDensityAt(map, { ra: 1, dec: 0.5 }), `round ${round}`).toBeGreaterThanOrEqual(0);
      if (map.distance) {
        const volume = volumeMapOf(map, map.distance);
        expect(
          [volume.forLevel(0.9).size, volume.quantile(0.5), volume.stdMpc],
          `round ${round}`,
        ).not.toContain(NaN);
      }
      read++;
    } catch (error) {
      if (!(error instanceof Failure)) throw new Error(`round ${round}: ${error.message}`, { cause: error });
    }
  }
  // Both outcomes must be common, or the edits do not reach the reader.
  expect(read / ROUNDS).toBeGreaterThan(0.1);
  expect(read / ROUNDS).toBeLessThan(0.9);
});

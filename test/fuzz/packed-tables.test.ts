// @module-tag long
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRequire } from 'node:module';
import { expect, test, vi } from 'vitest';
import { Failure } from '../../src/lib/errors.js';
import { writeParquet } from '../../src/lib/formats/parquet/write.js';
import { readAll } from '../../src/lib/formats/registry.js';
import { concatenate } from '../../src/lib/io/chunks.js';
import { configureLog } from '../../src/lib/log.js';
import { seededRandom } from '../../src/lib/numeric/random.js';
import { cellToJson } from '../../src/lib/tables/cell.js';
import { cellsOf, gpsColumn, rowsFromColumns } from '../../src/lib/tables/rows.js';
import { inputOf } from '../support/input.js';
import { FIXTURES } from '../support/run.js';

// As the build adapts them.
vi.mock('../../src/vendor/jsroot.js', () => createRequire(import.meta.url)('../../dist/vendor/jsroot.cjs'));
vi.mock('../../src/vendor/parquet-reader.js', () =>
  createRequire(import.meta.url)('../../dist/vendor/parquet-reader.cjs'),
);
configureLog('fuzz', 'quiet');

// Each round goes through a scratch file.
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1000) / 8;

const each = (value) => Array.from({ length: 40 }, (_, row) => value(row));
const TABLE = rowsFromColumns(
  [
    gpsColumn(
      'time',
      each((row) => 10n ** 18n + BigInt(row)),
    ),
    { name: 'snr', values: each((row) => (row % 7 ? row / 3 : null)) },
    { name: 'ifo', values: each((row) => (row % 2 ? 'H1' : 'L1')) },
    { name: 'id', values: each(Number) },
  ],
  'events',
);

test.each([
  ['Parquet', () => concatenate(writeParquet([TABLE]))],
  ['ROOT', () => readFileSync(join(FIXTURES, 'arrays.root'))],
])('a damaged %s file gives a failure or whole rows', { timeout: 20_000 + 100 * ROUNDS }, async (_, make) => {
  const original = await make();
  // Most of a small ROOT file is padding, or describes classes.
  const places = [...original.keys()].filter(
    (at) => at > 4 && at < 6000 && original.subarray(at - 4, at + 4).some(Boolean),
  );
  let read = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const random = seededRandom(1, round);
    const below = (count) => Math.floor(random.uniform() * count);
    const bytes = Buffer.from(original);
    for (let edits = 1 + below(3); edits > 0; edits--)
      bytes[places[below(places.length)]] = [0, 127, 255, below(256)][below(4)];
    const input = await inputOf(bytes);
    try {
      for (const { length, columns } of await readAll('table', input))
        for (const column of columns)
          expect(cellsOf(column).map(cellToJson), `round ${round}`).toHaveLength(length);
      read++;
    } catch (error) {
      if (!(error instanceof Failure)) throw new Error(`round ${round}: ${error.message}`, { cause: error });
    } finally {
      await input.close();
    }
  }
  // Both outcomes must be common, or the edits do not reach the reader.
  expect(read / ROUNDS).toBeGreaterThan(0.1);
  expect(read / ROUNDS).toBeLessThan(0.9);
});

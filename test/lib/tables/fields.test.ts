import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readItems } from '../../../src/lib/formats/registry.js';
import { numbersOf, timesOf } from '../../../src/lib/tables/fields.js';
import { inputOf } from '../../support/input.js';

async function readColumn(texts, read) {
  const values = [];
  for await (const rows of readItems(await inputOf(`x\n${texts.join('\n')}\n`)))
    values.push(...read(rows, rows.columns[0]));
  return values;
}

test('times keep every nanosecond', async () => {
  const time = fc.tuple(fc.bigInt(0n, 9_200_000_000n), fc.stringMatching(/^\d{0,9}$/));
  const times = fc.sample(time, { seed: 1, numRuns: 3000 });
  const found = await readColumn(
    times.map(([whole, fraction]) => (fraction ? `${whole}.${fraction}` : whole)),
    timesOf,
  );
  expect(found).toEqual(
    times.map(([whole, fraction]) => whole * 10n ** 9n + BigInt(fraction.padEnd(9, '0'))),
  );
});

test('numbers are rounded as the engine rounds them', async () => {
  const texts = fc.sample(fc.stringMatching(/^-?\d{1,12}(\.\d{1,12})?([eE][+-]?\d{1,2})?$/), {
    seed: 2,
    numRuns: 5000,
  });
  expect(await readColumn(texts, numbersOf)).toEqual(texts.map(Number));
});

import { expect, test, vi } from 'vitest';
import { tablePosteriors } from '../../../src/lib/pipeline/credible/tables.js';
import { rowsFromRecords } from '../../../src/lib/tables/rows.js';

vi.mock('../../../src/lib/log.js', () => ({ warn: vi.fn(), note: vi.fn() }));

const REQUEST = { levels: [], areas: [], heights: [], moments: [], columns: [], by: [] };

async function regionsOf(batches, request = {}) {
  const records = [];
  for await (const { labels, regions } of tablePosteriors(batches, { ...REQUEST, ...request }, 'test'))
    records.push(...regions().map((record) => ({ ...labels, ...record })));
  return records;
}

test('each group keeps its own scale of logarithmic weights', async () => {
  const group = (name, offset) =>
    [1, 3, 0].map((weight, x) => ({ name, x, ln_weight: Math.log(weight) + offset }));
  const records = await regionsOf(
    [group('a', -2000), group('b', 2000)].map((rows) => rowsFromRecords(rows)),
    { by: ['name'] },
  );
  expect(records.map(({ name, parameter }) => name + parameter)).toEqual(['ax', 'bx']);
  for (const { mean } of records) expect(mean).toBeCloseTo(0.75, 10);
});

test('a column picks the tables that have it, under any of its names', async () => {
  const samples = rowsFromRecords([{ m1: 1 }, { m1: 5 }, { m1: 2 }], 'one');
  const other = rowsFromRecords([{ snr: 1 }, { snr: 2 }], 'two');
  expect(await regionsOf([other, samples], { columns: ['mass_1'] })).toMatchObject([
    { label: 'one', median: 2 },
  ]);
  await expect(regionsOf([other, samples], { columns: ['spin'] })).rejects.toThrow('no column spin');
});

test('a density 2x has its median at the root of a half', async () => {
  const [{ median }] = await regionsOf([
    rowsFromRecords([
      { x: 1, pdf: 2 },
      { x: 0, pdf: 0 },
    ]),
  ]);
  expect(median).toBeCloseTo(Math.SQRT1_2, 12);
});

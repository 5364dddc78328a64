import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIXTURES, SHARED, describeShared, failure, folderWith, output, records } from '../../support/run.js';

// test/fixtures/make-trees.py wrote the files.
const OMICRON = readFileSync(join(FIXTURES, 'omicron.root'));

test('arrays of fixed length are columns, others are lists, and integers keep their digits', async () => {
  expect(await output('gzip < $FIXTURES/arrays.root | gw-ligolw-cat')).toBe(
    '{"_table":"run/events","id":9223372036854775807,"rho_0":0.1,"rho_1":2,"good":true,"nhits":2,"hits":[1.5,2.5]}\n' +
      '{"_table":"run/events","id":-9007199254740993,"rho_0":3,"rho_1":4,"good":false,"nhits":0,"hits":[]}\n',
  );
});

test("Omicron's triggers are found in their folder, and read as sngl_burst", async () => {
  const cwd = folderWith();
  const folder = join(cwd, 'H1/STRAIN_OMICRON/13000');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'H1-STRAIN_OMICRON-1300000000-64.root'), OMICRON);
  const search = '--trigger-dir . --channel H1:STRAIN --start 1300000000 --end 1300000064';
  expect(await records(`gw-ligolw-cat ${search} -t sngl_burst --where 'snr > 43'`, { cwd })).toMatchObject([
    {
      ifo: 'H1',
      peak_time: 1300000009,
      peak_time_ns: 750000000,
      duration: 0.375,
      central_freq: 144,
      snr: 44,
    },
  ]);
});

test("Omicron's segments are those of its segments tree alone", async () => {
  expect(await records('gw-segments cat', { input: OMICRON })).toEqual([
    { start: 1300000000, end: 1300000006 },
    { start: 1300000008, end: 1300000010 },
  ]);
  expect(await failure('gw-segments cat $FIXTURES/arrays.root')).toMatch(/no table segments.*run\/events/);
});

test('a cut file, and a damaged basket, are errors', async () => {
  expect(await failure('gw-ligolw-cat', { input: OMICRON.subarray(0, -100) })).toMatch(/truncated/);
  const input = Buffer.from(OMICRON);
  input[input.indexOf('ZL\x08', input.indexOf('TBasket\x04time'), 'latin1') + 30] ^= 1;
  expect(await failure('gw-ligolw-cat -t triggers', { input })).toMatch(/damaged/);
});

// Offsets in the description of the branch `good`, which has one basket and room for ten.
test.each([
  ['more baskets than it has room for', 3365, 0x7f],
  ['a negative number of baskets', 3365, 0xff],
  ['a negative number of entries', 3400, 0xff],
])('a branch that declares %s is an error', async (_, offset, byte) => {
  const input = readFileSync(join(FIXTURES, 'arrays.root'));
  input[offset] = byte;
  expect(await failure('timeout 20 gw-ligolw-cat', { input })).toMatch(/damaged/);
});

const pairwiseSum = (values, half = values.length >> 1) =>
  half === 0 ? (values[0] ?? 0) : pairwiseSum(values.slice(0, half)) + pairwiseSum(values.slice(half));

describeShared('ROOT files that ROOT and cWB wrote', () => {
  const expected = JSON.parse(readFileSync(join(SHARED, 'expected/frames.json'), 'utf8'));
  test.each(Object.keys(expected).filter((path) => path.startsWith('root/')))('%s', async (path) => {
    const all = await records(`gw-ligolw-cat $SHARED/data/${path}`);
    for (const [tree, { rows: count, sums, first_text = {} }] of Object.entries(expected[path].trees)) {
      const rows = all.filter(({ _table }) => _table === tree);
      expect(rows, tree).toHaveLength(count);
      if (count > 0) expect(rows[0]).toMatchObject(first_text);
      const columns = Object.entries(sums).flatMap(([name, sum]) =>
        Array.isArray(sum) ? sum.map((each, index) => [`${name}_${index}`, each]) : [[name, sum]],
      );
      for (const [name, sum] of columns) {
        // A single-precision value is printed with the fewest digits that name it, so it is rounded again here.
        const misses = [Number, Math.fround].map((round) => {
          const values = rows.map((row) => round(row[name]));
          const size = values.reduce((total, value) => total + Math.abs(value), 0);
          return Math.abs(pairwiseSum(values) - sum) / (size || 1);
        });
        expect(Math.min(...misses), `${tree} ${name}`).toBeLessThan(1e-14);
      }
    }
  });
});

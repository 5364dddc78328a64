// @module-tag long
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { kindOf, openInput, readAll } from '../../../src/lib/formats/registry.js';
import { recordAt } from '../../../src/lib/tables/rows.js';
import { flatMap } from '../../support/fits.js';
import { inputOf } from '../../support/input.js';
import { failure, folderWith, output, records, toNdjson } from '../../support/run.js';
import { seriesText } from '../../support/series.js';

const TABLES = toNdjson([
  { _table: 'early', start_time: 0, end_time: 10 },
  { _table: 'late', start_time: 20, end_time: 30 },
]);

test.each([
  ['flags', '[[0, 10]]'],
  ['draws', '[[{"means": [[0]]}]]'],
  ['strain', '# This file has 4 samples per second\n1\n2\n'],
  ['strain', '<LIGO_LW><LIGO_LW Name="REAL8TimeSeries"></LIGO_LW></LIGO_LW>'],
  ['table', '{"start":0,"end":10}\n'],
  ['sky map', flatMap()],
])('%s is recognised by its content', async (kind, content) => {
  expect(await kindOf(await inputOf(content, 7))).toBe(kind);
});

test('a piped HDF5 file can be looked into, and then read', async () => {
  const cwd = folderWith({ in: seriesText([1, 2, 3, 4], { ifo: 'H1' }) });
  await output('gw-whiten in --emit strain -o s.h5.gz', { cwd });
  const input = await openInput(join(cwd, 's.h5.gz'));
  expect(await kindOf(input)).toBe('strain');
  expect([...(await readAll('strain', input))[0].samples]).toEqual([1, 2, 3, 4]);
  await expect(readAll('strain', input, { table: 'L1' })).rejects.toThrow(/no dataset L1; .*H1:STRAIN/);
  await input.close();
});

test.each(['ndjson', 'xml', 'h5', 'sqlite'])(
  'FILE::TABLE chooses a table of %s, or lists them',
  async (suffix) => {
    const cwd = folderWith({ in: TABLES, rows: 'time\n5\n25\n' });
    await output(`gw-ligolw-cat in -o v.${suffix}`, { cwd });
    expect(await records(`gw-ligolw-cat rows --veto v.${suffix}::late`, { cwd })).toEqual([{ time: 5 }]);
    expect(await failure(`gw-ligolw-cat rows --veto v.${suffix}::other`, { cwd })).toMatch(
      /no table other; it has early, late/,
    );
  },
);

test.each([
  ['flags', '0 10\n', /no table x; the file has no named tables/],
  ['flags', '[[0, 10]]', /has no tables to choose from/],
  ['psd', '1 1e-46\n2 1e-46\n', /no column x/],
  ['sky map', flatMap(), /has no tables to choose from/],
] as const)('a table cannot be chosen from %s that have none', async (kind, content, message) => {
  await expect(readAll(kind, await inputOf(content), { table: 'x' })).rejects.toThrow(message);
});

test("--from samples reads a result file's samples, where the plain reading is one record", async () => {
  const input = JSON.stringify({ label: 'run', posterior: { content: { mass_1: [30, 31] } } });
  expect(await records('gw-ligolw-cat --from samples', { input })).toEqual([{ mass_1: 30 }, { mass_1: 31 }]);
  expect(await records('gw-ligolw-cat', { input })).toEqual([JSON.parse(input)]);
});

test("a sky map's pixels are rows, however many a cell packs", async () => {
  const pixels = async (bytes) =>
    (await readAll('table', await inputOf(bytes))).flatMap((rows) =>
      Array.from({ length: rows.length }, (_, row) => recordAt(rows, row).PROB),
    );
  const plain = await pixels(flatMap());
  expect(plain.reduce((sum, value) => sum + value)).toBeCloseTo(1, 12);
  expect(await pixels(flatMap({}, { repeat: 4 }))).toEqual(plain);
});

test('NetCDF variables along one dimension are columns, unpacked, also where they are interleaved', async () => {
  // Written by scipy.io.netcdf_file, with an unlimited dimension.
  expect(await records('gw-ligolw-cat $FIXTURES/records.nc')).toEqual([
    { mass: 30.5, packed: 11 },
    { mass: 31.5, packed: 'nan' },
    { mass: 32.5, packed: 13 },
  ]);
  expect(await failure('head -c -4 $FIXTURES/records.nc | gw-ligolw-cat -o /dev/null')).toMatch(/truncated/);
});

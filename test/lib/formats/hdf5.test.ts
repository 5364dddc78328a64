// @module-tag long
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readHdf5Tables } from '../../../src/lib/formats/hdf5/read.js';
import { writeHdf5 } from '../../../src/lib/formats/hdf5/write.js';
import { openInput } from '../../../src/lib/formats/registry.js';
import { recordAt, rowsFromRecords } from '../../../src/lib/tables/rows.js';
import { failure, folderWith, output, sh } from '../../support/run.js';

async function read(path, options?) {
  const all = [];
  const input = await openInput(path, options);
  for await (const rows of readHdf5Tables(input))
    for (let row = 0; row < rows.length; row++) all.push({ ...recordAt(rows, row) });
  await input.close();
  return all;
}

const ROWS = '{"id":9007199254740993,"ifo":"H1","snr":8.5}\n{"id":2,"ifo":null,"snr":"nan"}\n';

test.each(['compound', 'columns'])(
  'any values come back from the %s layout, however they are batched',
  async (layout) => {
    const path = join(folderWith(), 'a.h5');
    const record = fc.record({
      count: fc.option(fc.oneof(fc.integer(), fc.bigInt(2n ** 53n, 2n ** 63n - 1n))),
      real: fc.option(fc.double().filter((value) => !Object.is(value, -0))),
      text: fc.option(fc.string({ unit: 'grapheme' }).map((text) => `${text}é `)),
    });
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.array(record, { minLength: 1 }), { minLength: 1, maxLength: 3 }),
        async (batches) => {
          await writeHdf5(
            batches.map((batch) => rowsFromRecords(batch, 'H1/triggers')),
            layout,
          )(path);
          expect(await read(path, { tables: ['/H1/triggers'] })).toEqual(
            batches.flat().map((row) => ({ ...row })),
          );
        },
      ),
      { seed: 3, numRuns: 25 },
    );
  },
);

test('a long table keeps its order across batches', async () => {
  const path = join(folderWith(), 'a.h5');
  const values = new Float32Array(150_000).map((_, row) => row);
  await writeHdf5(
    [{ kind: 'rows', length: values.length, columns: [{ name: 'x', values }] }],
    'compound',
  )(path);
  expect(Float32Array.from(await read(path), ({ x }) => x)).toEqual(values);
});

test('a file cut anywhere is refused', async () => {
  const folder = folderWith();
  await writeHdf5([rowsFromRecords([{ snr: 8 }])], 'compound')(join(folder, 'a.h5'));
  const whole = readFileSync(join(folder, 'a.h5'));
  for (let length = whole.length - 1; length >= 0; length -= length > 60 ? 53 : 1) {
    writeFileSync(join(folder, 'cut.h5'), whole.subarray(0, length));
    await expect(read(join(folder, 'cut.h5')), String(length)).rejects.toThrow('truncated');
  }
});

test('works through pipes, and gives the same bytes each time', async () => {
  const cwd = folderWith({ 'a.ndjson': ROWS });
  expect(await output('gw-ligolw-cat a.ndjson --to hdf5-columns | tee a.h5 | gw-ligolw-cat', { cwd })).toBe(
    ROWS,
  );
  await output('sleep 1; gw-ligolw-cat a.ndjson --to hdf5-columns | cmp - a.h5', { cwd });
  expect(await failure('head -c 900 a.h5 | gw-ligolw-cat -o b.csv', { cwd })).toContain('truncated');
});

test('says so when a time loses digits', async () => {
  const { stderr } = await sh('gw-ligolw-cat -o a.h5', {
    cwd: folderWith(),
    input: '{"t":1126259462.123456789}\n',
  });
  expect(stderr).toContain('rounds a GPS time');
});

test('with no room, gives one line and leaves the old file', async () => {
  const cwd = folderWith({ 'a.ndjson': ROWS, 'a.h5': 'old' });
  expect(await failure('ulimit -f 2; gw-ligolw-cat a.ndjson -o a.h5', { cwd })).toContain(
    'the disk has room',
  );
  expect([readdirSync(cwd), readFileSync(join(cwd, 'a.h5'), 'utf8')]).toEqual([['a.h5', 'a.ndjson'], 'old']);
});

test('an integer from 2^63 up keeps its sign when a later batch holds only small ones', async () => {
  const path = join(folderWith(), 'a.h5');
  const write = (...hashes) =>
    writeHdf5(
      hashes.map((hash) => rowsFromRecords([{ hash }])),
      'compound',
    )(path);
  await write(2n ** 64n - 1n, 1);
  expect(await read(path)).toEqual([{ hash: 2n ** 64n - 1n }, { hash: 1 }]);
  await expect(write(2n ** 64n - 1n, -1)).rejects.toThrow('no single integer type');
});

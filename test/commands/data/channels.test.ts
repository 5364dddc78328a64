import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  SHARED,
  describeShared,
  failure,
  folderWith,
  output,
  records,
  sh,
  toNdjson,
} from '../../support/run.js';

const series = (channel, dtype, values, start = 1000000000.5, sample_rate = 4) => ({
  _kind: 'series',
  channel,
  start,
  sample_rate,
  dtype,
  data: Buffer.from(values.buffer).toString('base64'),
});
const counts = (start, ...values) => series('X1:N', 'int16', Int16Array.from(values), start, 1);

const TYPES = [
  series('X1:A', 'int8', Int8Array.of(-128, 127, 0, 1)),
  series('X1:B', 'uint32', Uint32Array.of(2 ** 32 - 1, 0), 1000000000.5, 2),
  series('X1:C', 'int64', BigInt64Array.of(2n ** 63n - 1n, -(2n ** 53n) - 1n, 0n, 1n), 1000000001),
  series('X1:D', 'float32', Float32Array.of(0.1, 1e-21, -3, 4)),
  series('X1:E', 'float64', Float64Array.of(0.1, 1e-300, Infinity, 4)),
  series('X1:F', 'complex64', Float32Array.of(0.1, 2, 3, 4), 1000000000.5, 2),
];

/** Each channel's start, rate, type and bytes. */
function contents(blocks) {
  const channels = {};
  for (const { channel, start, sample_rate, dtype, data } of blocks)
    (channels[channel] ??= { start, sample_rate, dtype, hex: '' }).hex += Buffer.from(
      data,
      'base64',
    ).toString('hex');
  return channels;
}

test.concurrent.each(['gwf', 'hdf5', 'json', 'parquet'])(
  '%s keeps values, types and times',
  async (format) => {
    const back = await records(`gw-data cat --to ${format} | gw-data cat`, { input: toNdjson(TYPES) });
    expect(contents(back)).toEqual(contents(TYPES));
  },
);

test('text, XML and SQLite keep every digit, and --dtype gives the type back', async () => {
  const input = toNdjson(TYPES);
  for (const [format, block] of [
    ['txt', TYPES[2]],
    ['csv', TYPES[5]],
    ['xml', TYPES[3]],
    ['sqlite', TYPES[0]],
  ]) {
    const { channel, dtype } = block;
    const line = `gw-data cat -c ${channel} --to ${format} | gw-data cat -c ${channel} --dtype ${dtype.replace('complex64', 'float32')}`;
    expect(contents(await records(line, { input })), format).toEqual(contents([block]));
  }
  expect(await failure('gw-data cat', { input: '0 9007199254740993\n1 1\n' })).toMatch(/round.*--dtype/);
  expect(await failure('gw-data cat --to txt', { input })).toMatch(/sample times/);
});

test('files are joined in time, and a gap stays one through HDF5', async () => {
  const cwd = folderWith({
    a: toNdjson([counts(10, 1, 2, 3)]),
    b: toNdjson([counts(12, 9, 4), counts(16, 7, 8)]),
  });
  const { stdout, stderr } = await sh(
    'gw-data cat b a --to hdf5 | gw-data cat -q --start 11 --end 17 --to txt',
    { cwd },
  );
  expect(stdout).toBe('11 2\n12 3\n13 4\n16 7\n');
  expect(stderr).toMatch(/b: warning: overlaps[^]*no samples from 14 to 16[^]*filled with zeros/);
  expect(await records('gw-data list b a', { cwd })).toMatchObject([
    { channel: 'X1:N', start: 10, end: 18, sample_rate: 1, dtype: 'int16' },
  ]);
  expect(await failure('gw-data cat a -c X1:M', { cwd })).toMatch(/no channel X1:M; did you mean X1:N/);
  expect(await failure('gw-data cat a --start 20', { cwd })).toMatch(/no samples in the requested span/);
});

describeShared('real files', () => {
  const expected = JSON.parse(readFileSync(`${SHARED}/expected/frames.json`, 'utf8'));
  const digest = (hex) => createHash('sha256').update(hex, 'hex').digest('hex').slice(0, 16);

  test.concurrent.each([
    ['X-TYPES_ZEROSUP-1000000000-1.gwf', 'parquet'],
    ['X-TYPES_GZIP-1000000000-1.gwf', 'hdf5'],
    ['X-MULTI-1300000016-16.gwf', 'hdf5'],
    ['H-H1_O2_llhoft-1216577976-4.gwf', 'gwf'],
    ['H-CAL_FAC-600000000-6000.gwf', 'hdf5'],
  ])('%s by way of %s', async (name, format) => {
    const read = contents(
      await records(`gw-data cat $SHARED/data/frames/${name} --keep-invalid --to ${format} | gw-data cat`),
    );
    const { channels } = expected[`frames/${name}`];
    expect(Object.keys(read).sort()).toEqual(Object.keys(channels).sort());
    for (const [channel, { start, rate, dtype, sha256 }] of Object.entries(channels)) {
      const { hex, ...rest } = read[channel];
      expect([rest, digest(hex)], channel).toEqual([
        { start: Number(start), sample_rate: expect.closeTo(rate, 12), dtype },
        sha256,
      ]);
    }
  });

  test("GWOSC's HDF5 holds the strain of its twin frame", async () => {
    const file = '$SHARED/data/strain/H-H1_LOSC_4_V2-1126259446-32.hdf5';
    const { sha256 } = expected['frames/H-H1_LOSC_4_V2-1126259446-32.gwf'].channels['H1:LOSC-STRAIN'];
    expect(
      digest(contents(await records(`gw-data cat ${file} --to gwf | gw-data cat`))['H1:STRAIN'].hex),
    ).toBe(sha256);
    expect(await output(`gw-data list ${file}`)).toMatch(
      '"channel":"H1:STRAIN","start":1126259446,"end":1126259478,"sample_rate":4096',
    );
    expect(await failure(`gw-data cat ${file} -c H1:LOSC-DQMASK`)).toMatch(/has no channel/);
  });
});

import { expect, test } from 'vitest';
import { Checksum } from '../../../../src/lib/formats/gwf/checksum.js';
import { listChannels } from '../../../../src/lib/formats/gwf/read.js';
import { configureLog } from '../../../../src/lib/log.js';
import { seededRandom } from '../../../../src/lib/numeric/random.js';
import { formatGps, parseSeconds } from '../../../../src/lib/time/gps.js';
import {
  ARRAYS,
  bytesOf,
  channelsIn,
  cksum,
  frameFile,
  joined,
  samplesOfType,
  sourceOf,
} from '../../../support/frames.js';

configureLog('test', 'quiet');

const DTYPES = Object.keys(ARRAYS).filter((dtype) => dtype !== 'string');
const ramp = (count, from = 0) => Int16Array.from({ length: count }, (_, at) => from + at);
const fileOf = (channel, options?) =>
  frameFile(
    [{ start: 100, channels: [{ name: 'A', dtype: 'int16', values: ramp(8), rate: 4, ...channel }] }],
    options,
  );
const outline = (blocks) =>
  blocks.map(({ start, values, fields }) => [formatGps(start), [...values], fields.gap]);

test('the checksum is that of cksum, however the bytes are cut', () => {
  expect(new Checksum().add(Buffer.from('123456789')).value()).toBe(930766865);
  const random = seededRandom(1);
  const bytes = Buffer.from(Array.from({ length: 300_000 }, () => 256 * random.uniform()));
  for (const length of [0, 2400, 2401, 2417, 5003, 131072, 131073, 134000, 300_000]) {
    const cut = Math.floor(length * random.uniform());
    const right = cksum(bytes.subarray(0, length));
    expect(new Checksum().add(bytes.subarray(0, length)).value()).toBe(right);
    expect(new Checksum().add(bytes.subarray(0, cut)).add(bytes.subarray(cut, length)).value()).toBe(right);
  }
});

test.each(
  [4, 6, 8, 9].flatMap((version) => [
    [version, true],
    [version, false],
  ]),
)('every type and compression in version %i, little-endian %s', async (version, little) => {
  const random = seededRandom(version);
  const kinds = ['FrAdcData', 'FrProcData', 'FrSimData'];
  const channels = DTYPES.flatMap((dtype) =>
    [
      ...['raw', 'zlib', ...(version === 9 ? ['zstd'] : [])],
      ...(dtype.includes('int') ? ['differences', ...(version === 9 ? ['zstd differences'] : [])] : []),
      ...(dtype.endsWith('int8') ? [] : ['suppressed']),
    ].map((scheme, at) => {
      const values = samplesOfType(dtype, 203, random);
      return { name: `${dtype} ${scheme}`, dtype, scheme, values, rate: 100, kind: kinds[at % 3] };
    }),
  );
  const read = await channelsIn(frameFile([{ start: 100, channels }], { version, little }), {
    chunkBytes: 333,
  });
  for (const { name, dtype, values } of channels) {
    expect(joined(read[name]).equals(bytesOf(values)), name).toBe(true);
    expect(read[name][0]).toMatchObject({ dtype, rateHz: 100, start: parseSeconds('100') });
  }
});

test("the standard's example of zero suppression", async () => {
  const values = Uint16Array.of(0x0003, 0x2d17, 0x37f8, 0x2963, 0x0025);
  const { A } = await channelsIn(fileOf({ values, nData: 8, compress: 261 }));
  expect([...A[0].values]).toEqual([82, 85, 85, 81, 80, 82, 84, 85]);
});

test.each([
  ['int32', 'differences', true],
  ['int16', 'raw', false],
  ['float64', 'zlib', false],
  ['int16', 'suppressed', false],
  ['complex64', 'suppressed', true],
])('a span of a long %s vector, %s', async (dtype, scheme, little) => {
  const count = dtype === 'complex64' ? 9000 : 70_000;
  const values = samplesOfType(dtype, count, seededRandom(2));
  const file = fileOf({ dtype, scheme, values, rate: count / 100, blockSize: 7 }, { little });
  const { A } = await channelsIn(file, { start: parseSeconds('150'), end: parseSeconds('199') });
  expect(formatGps(A[0].start)).toBe('150');
  expect(joined(A).equals(bytesOf(values.subarray(values.length / 2, (values.length / 100) * 99)))).toBe(
    true,
  );
});

test.each([4, 8])('version %i adds the offsets to the nanosecond', async (version) => {
  const channels = [{ name: 'A', dtype: 'int16', values: ramp(4), offset: -1.25, startX: 0.1 }];
  const { A } = await channelsIn(frameFile([{ start: 1400000000, startNs: 7, channels }], { version }));
  expect(formatGps(A[0].start)).toBe('1399999998.850000007');
});

test.each([8, 9])('validity flags of version %i mark gaps', async (version) => {
  const file = fileOf({ kind: 'FrAdcData', flags: [0, 1, 2, 0] }, { version });
  expect(outline((await channelsIn(file)).A)).toEqual([
    ['100', [0, 1], undefined],
    ['100.5', [2, 3, 4, 5], true],
    ['101.5', [6, 7], undefined],
  ]);
  expect(outline((await channelsIn(file, { keepInvalid: true })).A)).toEqual([
    ['100', [...ramp(8)], undefined],
  ]);
});

test('slope and bias are applied only on request, and a slope of 0 is none', async () => {
  const adc = { kind: 'FrAdcData', values: ramp(3), bias: -1.5 };
  const first = async (channel, options?) => (await channelsIn(fileOf({ ...adc, ...channel }), options)).A[0];
  expect(await first({ slope: 0.25 })).toMatchObject({ dtype: 'int16', values: ramp(3) });
  expect(await first({ slope: 0 }, { calibrate: true })).toMatchObject({ values: ramp(3) });
  expect(await first({ slope: 0.25 }, { calibrate: true })).toMatchObject({
    dtype: 'float64',
    values: Float64Array.of(-1.5, -1.25, -1),
    fields: { unit: 'V' },
  });
});

test('files joined by cat are read in turn, and a frequency series is not listed', async () => {
  const spectrum = { name: 'S', dtype: 'int16', values: ramp(4), type: 2 };
  const later = frameFile(
    [{ start: 110, channels: [{ ...spectrum, name: 'A', type: 1, rate: 4 }, spectrum] }],
    { version: 6 },
  );
  expect(await listChannels(await sourceOf(Buffer.concat([fileOf({}), later])))).toEqual([
    { channel: 'A', start: parseSeconds('100'), end: parseSeconds('111'), rateHz: 4, dtype: 'int16' },
  ]);
});

test.each([
  [{ nData: 9 }, /does not contain the 9 samples/],
  [{ nData: 7, scheme: 'zlib' }, /cannot be decompressed|does not contain/],
  [{ nData: 9, scheme: 'zlib' }, /does not contain the 9 samples/],
  [{ nData: 900, scheme: 'suppressed' }, /ends early/],
  [{ nData: 2 ** 29, scheme: 'suppressed' }, /GWKIT_MAX_ARRAY/],
  [{ compress: 258 }, /compression 258 is not supported for int16/],
  [{ compress: 266 }, /compression 266 is not supported for int16/],
])('a vector that lies is refused: %j', async (channel, message) => {
  await expect(channelsIn(fileOf(channel))).rejects.toThrow(message);
});

test('a file is refused if it is cut at any byte, or if any byte is changed', async () => {
  const whole = fileOf({ scheme: 'zlib' });
  for (let at = 0; at < whole.length; at++) {
    await expect(channelsIn(whole.subarray(0, at)), `cut at ${at}`).rejects.toThrow(/truncated/);
    const changed = Buffer.from(whole);
    changed[at] ^= 0x10;
    await expect(channelsIn(changed), `changed at ${at}`).rejects.toMatchObject({ where: 'test' });
  }
});

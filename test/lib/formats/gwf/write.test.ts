/** What is written, read back in order and by its index. test/interop has lalframe read it. */
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sampleCount } from '../../../../src/lib/formats/channels.js';
import { framesOfChannel, framesOfChannels } from '../../../../src/lib/formats/gwf/cut.js';
import { writeFrames } from '../../../../src/lib/formats/gwf/write.js';
import { concatenate } from '../../../../src/lib/io/chunks.js';
import { configureLog } from '../../../../src/lib/log.js';
import { seededRandom } from '../../../../src/lib/numeric/random.js';
import { SECOND, sampleTime } from '../../../../src/lib/time/gps.js';
import { ARRAYS, bytesOf, channelsIn, joined, samplesOfType } from '../../../support/frames.js';
import { folderWith } from '../../../support/run.js';

configureLog('test', 'quiet');

const START = 1_400_000_000n * SECOND + 123n;
const block = (channel, startS, values, more = {}) => ({
  start: START + BigInt(startS) * SECOND,
  rateHz: 4,
  dtype: 'int32',
  values: Int32Array.from(values),
  fields: { channel },
  ...more,
});

function saved(bytes) {
  const path = `${folderWith()}/a.gwf`;
  writeFileSync(path, bytes);
  return path;
}

/** A line for each sample: its time, its marks and its bytes. */
const timeline = (blocks) =>
  blocks.flatMap((one) => {
    const [count, hex] = [sampleCount(one), bytesOf(one.values).toString('hex')];
    return Array.from({ length: count }, (_, at) => {
      const digits = hex.slice((at * hex.length) / count, ((at + 1) * hex.length) / count);
      return `${sampleTime(one.start, at, one.rateHz)} ${one.dtype} ${one.fields.unreliable} ${digits}`;
    });
  });

test('channels of every type, with their own rates, gaps and marks, come back sample for sample', async () => {
  const random = seededRandom(3);
  const below = (count) => Math.floor(count * random.uniform());
  const dtypes = Object.keys(ARRAYS).filter((dtype) => dtype !== 'string');
  const channels = dtypes.map((dtype) => {
    const rateHz = [0.25, 1, 10, 16][below(4)];
    let at = below(20);
    return Array.from({ length: 5 }, () => {
      const [count, fields] = [1 + below(40), { channel: dtype, unreliable: below(3) === 0 || undefined }];
      const start = sampleTime(START, (at += below(2) * below(9)), rateHz);
      at += count;
      return { start, rateHz, dtype, fields, values: samplesOfType(dtype, count, random) };
    });
  });
  const bytes = await concatenate(writeFrames(framesOfChannels(channels.flat())));
  for (const file of [bytes, saved(bytes)]) {
    const read = await channelsIn(file);
    dtypes.forEach((dtype, at) => expect(timeline(read[dtype])).toEqual(timeline(channels[at])));
  }
  for (const blocks of channels) {
    const read = await channelsIn(await concatenate(writeFrames(framesOfChannel(blocks))));
    expect(timeline(read[blocks[0].dtype])).toEqual(timeline(blocks));
  }
});

test.each([framesOfChannel, framesOfChannels])(
  'a long series is cut into frames of whole seconds',
  async (cut) => {
    const values = Float64Array.from({ length: 80 * 16384 }, (_, at) => Math.sin(at));
    const frames = [];
    for await (const frame of cut([{ ...block('A', 0, []), rateHz: 16384, dtype: 'float64', values }]))
      frames.push(frame);
    expect(frames.map(({ start, durationS }) => [start - START, durationS])).toEqual([
      [0n, 64],
      [64n * SECOND, 16],
    ]);
    const bytes = await concatenate(writeFrames(frames));
    expect(joined((await channelsIn(saved(bytes))).A).equals(bytesOf(values))).toBe(true);
    expect(joined((await channelsIn(bytes, { chunkBytes: 65537 })).A).equals(bytesOf(values))).toBe(true);
    // The first vector is too long to be held, and is still verified before any of it is given.
    bytes[5_000_000] ^= 1;
    await expect(channelsIn(saved(bytes), { end: START + SECOND })).rejects.toThrow(/fails its checksum/);
  },
);

test('the index skips damage in other channels and at other times, and finds it in what is read', async () => {
  const frames = [0, 1, 2].map((second) => ({
    start: START + BigInt(second) * SECOND,
    durationS: 1,
    blocks: ['A', 'B'].map((name, at) => block(name, second, [0x41414141 + second + 16 * at], { rateHz: 1 })),
  }));
  const bytes = await concatenate(writeFrames(frames));
  for (const value of ['AAAA', 'CAAA', 'RAAA']) bytes[bytes.indexOf(value) + 1] ^= 1;
  const [path, span] = [saved(bytes), { start: START + SECOND, end: START + 2n * SECOND }];
  const wants = (name) => name === 'A';
  expect(joined((await channelsIn(path, { wants, ...span })).A).toString()).toBe('BAAA');
  await expect(channelsIn(path, span)).rejects.toThrow(/fails its checksum/);
  await expect(channelsIn(path, { wants })).rejects.toThrow(/fails its checksum/);
  await expect(channelsIn(bytes, { wants, ...span })).rejects.toThrow(/fails its checksum/);
});

test.each([-2, 2])('the index finds a channel that lies %i s outside its frames', async (shift) => {
  const frames = Array.from({ length: 9 }, (_, second) => ({
    start: START + BigInt(second) * SECOND,
    durationS: 1,
    blocks: [block('A', second + shift, [second + shift], { rateHz: 1 })],
  }));
  const path = saved(await concatenate(writeFrames(frames)));
  const { A } = await channelsIn(path, { start: START + 3n * SECOND, end: START + 6n * SECOND });
  expect(A.map(({ values }) => values[0])).toEqual([3, 4, 5]);
});

test('two indexed files joined by cat are both read', async () => {
  const files = await Promise.all(
    [0, 1].map((at) => concatenate(writeFrames(framesOfChannel([block('A', at, [at])])))),
  );
  expect((await channelsIn(saved(Buffer.concat(files)))).A.map(({ values }) => values[0])).toEqual([0, 1]);
});

test('what a frame cannot hold is refused', async () => {
  const written = (blocks) => concatenate(writeFrames(framesOfChannel(blocks)));
  await expect(written([])).rejects.toThrow(/no samples/);
  await expect(written([block('A', 0, [1], { start: -SECOND })])).rejects.toThrow(
    /cannot start at GPS time -1/,
  );
  await expect(written([block('A', 1, [1]), block('A', 0, [1])])).rejects.toThrow(/goes back/);
});

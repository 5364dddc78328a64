// @module-tag long
/** Damaged frame files. Most seeds have no checksums, which would stop nearly every edit before the parser. */
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Failure } from '../../src/lib/errors.js';
import { framesOfChannels } from '../../src/lib/formats/gwf/cut.js';
import { writeFrames } from '../../src/lib/formats/gwf/write.js';
import { concatenate } from '../../src/lib/io/chunks.js';
import { configureLog } from '../../src/lib/log.js';
import { seededRandom } from '../../src/lib/numeric/random.js';
import { SECOND, isFiniteGps } from '../../src/lib/time/gps.js';
import { channelsIn, frameFile, samplesOfType } from '../support/frames.js';
import { folderWith } from '../support/run.js';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 600);
const timeout = 20_000 + 20 * ROUNDS;
configureLog('fuzz', 'quiet');

const CHANNELS = [
  { dtype: 'int16', scheme: 'suppressed', kind: 'FrAdcData', slope: 2, flags: [0, 1, 0, 0] },
  { dtype: 'complex128', scheme: 'suppressed' },
  { dtype: 'int32', scheme: 'differences', kind: 'FrSimData' },
  { dtype: 'float64', scheme: 'zlib' },
  { dtype: 'uint64', scheme: 'raw' },
].map((channel, at) => ({
  ...channel,
  name: `X1:${at}`,
  rate: 24,
  values: samplesOfType(channel.dtype, 24, seededRandom(at)),
}));
const FRAMES = [100, 101].map((start) => ({ start, channels: CHANNELS }));

const indexed = await concatenate(
  writeFrames(
    framesOfChannels(
      [100n, 102n].flatMap((second) =>
        CHANNELS.map(({ name, dtype, values }) => ({
          start: second * SECOND,
          rateHz: 24,
          dtype,
          values,
          fields: { channel: name },
        })),
      ),
    ),
  ),
);

function withoutChecksums(original) {
  const bytes = Buffer.from(original);
  bytes[39] = 0;
  for (let at = 40; at < bytes.length; at += bytes.readUInt32LE(at)) bytes[at + 8] = 0;
  return bytes;
}

function mutate(original, random) {
  const below = (count) => Math.floor(random.uniform() * count);
  let bytes = Buffer.from(original);
  for (let edits = 1 + below(2); edits > 0; edits--) {
    const [kind, at] = [below(10), below(bytes.length)];
    if (kind < 4) bytes[at] ^= 1 << below(8);
    else if (kind < 6) bytes[at] = below(256);
    else if (kind < 8) bytes.fill(kind === 6 ? 0 : 255, at, Math.min(bytes.length, at + 2 ** below(4)));
    else if (kind === 8) bytes.copy(bytes, at, below(bytes.length));
    else bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(Math.max(0, at + below(64) - 32))]);
  }
  return bytes;
}

/** Undefined if the file is refused, which must be by a Failure that names it. */
async function outcome(file, round) {
  try {
    return await channelsIn(file, { calibrate: round % 3 === 0, chunkBytes: 100 + (round % 5000) });
  } catch (error) {
    if (error instanceof Failure && error.where) return undefined;
    throw new Error(`round ${round}: ${error.message}`, { cause: error });
  }
}

test('a damaged file without checksums gives a failure or well-formed blocks', { timeout }, async () => {
  const path = `${folderWith()}/a.gwf`;
  const seeds = [
    withoutChecksums(indexed),
    ...[4, 6, 8, 9].map((version) => frameFile(FRAMES, { version, little: version !== 6, checksums: false })),
  ];
  let read = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const bytes = mutate(seeds[round % 2 === 0 ? 0 : round % seeds.length], seededRandom(1, round));
    writeFileSync(path, bytes);
    const channels = await outcome(round % 2 === 0 ? path : bytes, round);
    for (const { start, rateHz, values } of Object.values(channels ?? {}).flat())
      expect(
        isFiniteGps(start) && rateHz > 0 && rateHz < Infinity && values.length > 0,
        `round ${round}`,
      ).toBe(true);
    if (channels) read++;
  }
  // Both outcomes must be common, or the edits do not reach the reader.
  expect(read / ROUNDS).toBeGreaterThan(0.1);
  expect(read / ROUNDS).toBeLessThan(0.9);
});

test('a damaged file with checksums gives a failure or the right samples', { timeout }, async () => {
  const path = `${folderWith()}/a.gwf`;
  const right = await channelsIn(indexed);
  for (let round = 0; round < ROUNDS; round++) {
    const bytes = mutate(indexed, seededRandom(2, round));
    writeFileSync(path, bytes);
    const channels = await outcome(round % 4 === 0 ? bytes : path, round);
    if (channels) expect(channels, `round ${round}`).toEqual(right);
  }
});

test('damage that also clears the flag of its own checksum is noticed', async () => {
  const path = `${folderWith()}/a.gwf`;
  const right = await channelsIn(indexed);
  for (let at = 40; at < indexed.length; at += indexed.readUInt32LE(at)) {
    writeFileSync(path, Buffer.from(indexed).fill(0, at + 8, at + 16));
    const channels = await outcome(path, at);
    if (channels) expect(channels, `the record at byte ${at}`).toEqual(right);
  }
});

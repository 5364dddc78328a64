/** Every channel of the real frame files, against what the reference libraries read. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sampleCount } from '../../../../src/lib/formats/channels.js';
import { listChannels } from '../../../../src/lib/formats/gwf/read.js';
import { configureLog } from '../../../../src/lib/log.js';
import { formatGps, sampleTime } from '../../../../src/lib/time/gps.js';
import { channelsIn, joined, sourceOf } from '../../../support/frames.js';
import { SHARED, describeShared } from '../../../support/run.js';

configureLog('test', 'quiet');

function segmentsOf(blocks) {
  const segments = [];
  for (const block of blocks) {
    const end = sampleTime(block.start, sampleCount(block), block.rateHz);
    if (segments.at(-1)?.[1] === block.start) segments.at(-1)[1] = end;
    else segments.push([block.start, end]);
  }
  return segments.map((segment) => segment.map(formatGps));
}

describeShared('real frame files', () => {
  const expected = JSON.parse(readFileSync(`${SHARED}/expected/frames.json`, 'utf8'));
  const names = Object.keys(expected).filter((name) => expected[name].channels);

  test.each(
    names.flatMap((name) => [
      [name, 'file'],
      [name, 'pipe'],
    ]),
  )('%s as a %s', async (name, way) => {
    const path = `${SHARED}/data/${name}`;
    const file = way === 'file' ? path : readFileSync(path);
    const channels = await channelsIn(file);
    const listed = await listChannels(await sourceOf(file));
    const right = expected[name].channels;
    expect(listed.map(({ channel }) => channel)).toEqual(Object.keys(right).sort());
    for (const { channel, start, end, rateHz, dtype } of listed) {
      const [blocks, { rate, segments, sha256, invalid = [] }] = [channels[channel], right[channel]];
      expect([formatGps(start), formatGps(end), rateHz, dtype], channel).toEqual([
        right[channel].start,
        segments.at(-1)[1],
        rate,
        right[channel].dtype,
      ]);
      expect(createHash('sha256').update(joined(blocks)).digest('hex').slice(0, 16), channel).toBe(sha256);
      expect(segmentsOf(blocks), channel).toEqual(segments);
      expect(segmentsOf(blocks.filter(({ fields }) => fields.gap)), channel).toEqual(invalid);
    }
  });
});

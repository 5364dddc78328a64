import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createAppender } from '../../../src/lib/io/appender.js';
import { folderWith } from '../../support/run.js';

test('pieces of any size can be read back at once, and make the file in their order', async () => {
  const folder = folderWith();
  let count = 0;
  const steps = fc.array(fc.tuple(fc.constantFrom(0, 1, 999, 65535, 65536, 300_000), fc.boolean()));
  const property = fc.asyncProperty(steps, async (sizes) => {
    const path = join(folder, String(count++));
    const file = createAppender(path);
    const written = [];
    for (const [size, waits] of sizes) {
      const bytes = Buffer.alloc(size, `piece ${written.length};`);
      written.push({ bytes, position: file.append(bytes) });
      if (waits) await setImmediate();
      for (const piece of written) {
        const skipped = piece.bytes.length >> 1;
        const tail = Buffer.alloc(piece.bytes.length - skipped);
        file.read(piece.position + skipped, tail);
        expect(tail.equals(piece.bytes.subarray(skipped))).toBe(true);
      }
    }
    await file.close();
    expect(readFileSync(path).equals(Buffer.concat(written.map(({ bytes }) => bytes)))).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

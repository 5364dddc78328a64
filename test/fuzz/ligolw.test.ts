// @module-tag long
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Failure } from '../../src/lib/errors.js';
import { withIntegerIds } from '../../src/lib/formats/ligolw/id-style.js';
import { readLigolw } from '../../src/lib/formats/ligolw/read.js';
import { writeLigolw } from '../../src/lib/formats/ligolw/write.js';
import { configureLog } from '../../src/lib/log.js';
import { inputOf } from '../support/input.js';
import { FIXTURES, ROOT } from '../support/run.js';

const numRuns = Number(process.env.FUZZ_ROUNDS ?? 300);
const samples = [`${FIXTURES}/ligolw/old.xml`, `${ROOT}/examples/data/coincs.xml`].map((path) =>
  readFileSync(path, 'utf8').replace(/ encoding='utf-8'/, ''),
);
configureLog('test', 'quiet');

async function rewritten(content, chunkBytes) {
  const pieces = [];
  const items = readLigolw(await inputOf(content, chunkBytes, { from: 'xml' }));
  for await (const piece of writeLigolw(withIntegerIds(items))) pieces.push(Buffer.from(piece));
  return Buffer.concat(pieces).toString();
}

async function outcome(content, chunkBytes) {
  try {
    return await rewritten(content, chunkBytes);
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}

test(
  'a damaged file is refused, or read the same in any chunks and written stably',
  { timeout: 0 },
  async () => {
    const snippets = [
      ...'<>"\',;\\&\n\r 0-.e:',
      '',
      '&lt;',
      '<!--',
      '-->',
      '<![CDATA[',
      ']]>',
      '<Dim>9</Dim>',
      '<Table/>',
      '</Stream>',
      '99999999999',
    ];
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.constantFrom(...snippets)), {
      minLength: 1,
      maxLength: 3,
    });
    const property = fc.asyncProperty(
      fc.constantFrom(...samples),
      edits,
      fc.constantFrom(3, 17, 101),
      async (sample, changes, chunkBytes) => {
        const damage = (text, [at, cut, snippet]) =>
          text.slice(0, at % text.length) + snippet + text.slice((at % text.length) + cut);
        const content = changes.reduce(damage, sample);
        const written = await outcome(content, 1 << 20);
        expect(await outcome(content, chunkBytes)).toBe(written);
        if (written !== undefined) expect(await rewritten(written, 1 << 20)).toBe(written);
      },
    );
    await fc.assert(property, { seed: 1, numRuns });
  },
);

test('a file cut short at any byte is refused', async () => {
  const whole = samples[0].trimEnd();
  for (let length = 1; length < whole.length; length++)
    expect(await outcome(whole.slice(0, length), 1 << 20)).toBeUndefined();
});

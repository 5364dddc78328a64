// @module-tag long
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Failure } from '../../src/lib/errors.js';
import { readItems } from '../../src/lib/formats/registry.js';
import { writeNdjson } from '../../src/lib/formats/ndjson/write.js';
import { CSV, writeColumns } from '../../src/lib/formats/columns/write.js';
import { configureLog } from '../../src/lib/log.js';
import { inputOf } from '../support/input.js';

const numRuns = Number(process.env.FUZZ_ROUNDS ?? 300);
configureLog('test', 'quiet');

async function rewritten(content, chunkBytes, write = writeNdjson) {
  let text = '';
  for await (const piece of write(readItems(await inputOf(content, chunkBytes)))) text += piece;
  return text;
}

const parsed = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
const chunkSizes = fc.constantFrom(1, 3, 17, 4096);

test('any records come back as JSON.parse reads them', { timeout: 0 }, async () => {
  const record = fc.dictionary(
    fc.oneof(fc.constantFrom('a', 'b'), fc.string({ unit: 'grapheme' })),
    fc.jsonValue({ maxDepth: 2 }),
  );
  const property = fc.asyncProperty(
    fc.array(record),
    fc.constantFrom(0, 2),
    chunkSizes,
    async (list, indent, chunkBytes) => {
      const text = list.map((one) => JSON.stringify(one, null, indent)).join('\n');
      expect(parsed(await rewritten(text, chunkBytes))).toEqual(JSON.parse(JSON.stringify(list)));
    },
  );
  await fc.assert(property, { seed: 1, numRuns });
});

test('any numbers and words survive CSV', { timeout: 0 }, async () => {
  const word = fc.string({ unit: fc.constantFrom(...'xy ,;|\t\n"#%\'=-é') }).map((text) => `${text}x`);
  const row = fc.record({ word, x: fc.double({ noNaN: true, noDefaultInfinity: true }), n: fc.integer() });
  const property = fc.asyncProperty(fc.array(row, { minLength: 1 }), chunkSizes, async (list, chunkBytes) => {
    const text = list.map((one) => JSON.stringify(one)).join('\n');
    const csv = await rewritten(text, 4096, (items) => writeColumns(items, CSV));
    expect(parsed(await rewritten(csv, chunkBytes)), csv).toEqual(parsed(text));
  });
  await fc.assert(property, { seed: 2, numRuns });
});

const SEEDS = [
  '{"_table":"t","a":1126259462.391,"b":"x\\"y","c":[1,null]}\n{"_table":"t","a":2,"b":"","c":{}}\n',
  '{"_kind":"series","start":1,"sample_rate":2,"dtype":"float32","data":"AACAPwAAAEA="}\n{"_kind":"spectrum","delta_f":1,"data":[1,2]}\n',
  '{"_kind":"meta","element":"Array","shape":[1,2],"Dim_Name":["a","b"],"data":[1,2]}\n{"_kind":"meta","element":"Table","Column_Name":["a"]}\n',
  'Title\nifo,start,snr\n"H1",1126259462.391,8.5\nL1,1e9,\n',
  '# seg start stop\n0\t10\t20\n1\t30\t40 ; note\n',
];

test('damaged input gives valid JSON or a failure, never a crash', { timeout: 0 }, async () => {
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(3),
    fc.string({ unit: fc.constantFrom(...'{}[]",:;\\\n\r\t 0-.e#\0é'), maxLength: 3 }),
  );
  const property = fc.asyncProperty(
    fc.constantFrom(...SEEDS),
    fc.array(edit, { minLength: 1, maxLength: 4 }),
    chunkSizes,
    async (seed, edits, chunkBytes) => {
      const text = edits.reduce(
        (so, [at, cut, put]) =>
          so.slice(0, at % (so.length + 1)) + put + so.slice((at % (so.length + 1)) + cut),
        seed,
      );
      const result = await rewritten(text, chunkBytes).catch((error) => error);
      if (typeof result === 'string') expect(() => parsed(result)).not.toThrow();
      else expect(result, JSON.stringify(text)).toBeInstanceOf(Failure);
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 3 * numRuns });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readDraws } from '../../../src/lib/formats/draws.js';
import { readNestedRecords, writeNestedRecords } from '../../../src/lib/formats/ndjson/nested.js';
import { writeNdjson } from '../../../src/lib/formats/ndjson/write.js';
import { inputFromSource } from '../../../src/lib/formats/registry.js';
import { sourceFromChunks } from '../../../src/lib/io/source.js';
import { rowsFromRecords } from '../../../src/lib/tables/rows.js';

const DRAW = { names: ['z'], probit: false, bounds: [[0, 2]], w: [1], means: [[0.5]], covs: [[[0.01]]] };
const LINE = `${JSON.stringify(DRAW)}\n`;

async function inputOf(text, size = 50) {
  async function* chunks() {
    for (let at = 0; at < text.length; at += size) yield Buffer.from(text.slice(at, at + size));
  }
  return inputFromSource(await sourceFromChunks(chunks(), 'd'));
}

async function textOf(pieces) {
  let text = '';
  for await (const piece of pieces) text += piece.toString();
  return text;
}

test('the package writes the bytes of the general writer', async () => {
  const value = fc.oneof(fc.double(), fc.constantFrom(-0, 0, 1e21, 1e-7));
  const record = fc.record({
    label: fc.string({ unit: 'binary' }),
    x: value,
    covs: fc.array(fc.array(value)),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(record, { minLength: 1, maxLength: 3 }), async (records) => {
      const rows = [rowsFromRecords(records)];
      expect(await textOf(writeNestedRecords(rows))).toBe(await textOf(writeNdjson(rows)));
    }),
    { seed: 1 },
  );
});

test.each([7, 1e5])('it reads every plain line, with its number, from chunks of %d bytes', async (size) => {
  const found = [];
  for await (const each of readNestedRecords(await inputOf(LINE.repeat(40), size), () => true))
    found.push(each);
  expect(found).toEqual(
    Array.from({ length: 40 }, (_, index) => ({ record: DRAW, where: `d:${index + 1}` })),
  );
});

test('blank lines, comments and a record spread over lines lose no draw', async () => {
  const text = `${LINE}\n# more\n${JSON.stringify(DRAW, null, 1)}\n${LINE.trim()}`;
  expect((await readDraws(await inputOf(text)))[0].mixtures).toHaveLength(3);
});

test.each([
  [LINE.slice(0, 30), /truncated/],
  [
    '{"_kind":"error","command":"gw-x","message":"no luck"}\n',
    /gw-x failed earlier in the pipeline: no luck/,
  ],
  [LINE.replace('0.01', '-1'), /covariance/],
  ['null\n', /record/],
])('a fault on the third line is placed there: %s', async (third, message) => {
  await expect(readDraws(await inputOf(LINE + LINE + third))).rejects.toMatchObject({
    where: 'd:3',
    message: expect.stringMatching(message),
  });
});

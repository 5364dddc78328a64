import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mergeDocuments } from '../../../../src/lib/formats/ligolw/merge.js';
import { formatGeneral, printItems } from '../../../../src/lib/formats/ligolw/print.js';
import { writeLigolw } from '../../../../src/lib/formats/ligolw/write.js';
import { writeNdjson } from '../../../../src/lib/formats/ndjson/write.js';
import { readItems } from '../../../../src/lib/formats/registry.js';
import { shortNumbersAt } from '../../../../src/lib/formats/token-kernel.js';
import { integerCell } from '../../../../src/lib/tables/cell.js';
import { columnHeader, tableHeader } from '../../../../src/lib/tables/document.js';
import { cellAt, rowsFromColumns, withColumn } from '../../../../src/lib/tables/rows.js';
import { inputOf } from '../../../support/input.js';

const settings = { seed: 1, numRuns: 150 };
const chunkSizes = fc.integer({ min: 1, max: 200 });
const xmlText = fc.string({ unit: fc.constantFrom(...'ab ,;"\'\\&<>\t\n\ré☻𝛘]') });
const VALUES = {
  int_2s: fc.integer({ min: -32768, max: 32767 }),
  int_4u: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
  int_8s: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(integerCell),
  real_8: fc.double(),
  lstring: xmlText,
};
const tables = fc
  .array(fc.constantFrom(...Object.keys(VALUES)), { minLength: 1, maxLength: 6 })
  .chain((types) =>
    fc.record({
      types: fc.constant(types),
      rows: fc.array(fc.tuple(...types.map((type) => fc.option(VALUES[type]))), { maxLength: 12 }),
    }),
  );

async function joined(pieces) {
  const all = [];
  for await (const piece of pieces) all.push(Buffer.from(piece));
  return Buffer.concat(all).toString();
}

async function cellsIn(content, chunkBytes) {
  const found = [];
  for await (const item of readItems(await inputOf(content, chunkBytes))) {
    for (let row = 0; item.kind === 'rows' && row < item.length; row++)
      found.push(item.columns.map((column) => cellAt(column, row)));
  }
  return found;
}

function documentOf(types, stream, delimiter = ',') {
  const columns = types.map((type, index) => `<Column Name="c${index}" Type="${type}"/>`).join('');
  return `<LIGO_LW><Table Name="t">${columns}<Stream Delimiter="${delimiter}">${stream}</Stream></Table></LIGO_LW>`;
}

function written(types, rows) {
  const header = tableHeader(
    { Name: 't' },
    types.map((Type, index) => columnHeader({ Name: `c${index}`, Type })),
  );
  const columns = types.map((_, index) => ({ name: `c${index}`, values: rows.map((row) => row[index]) }));
  return joined(writeLigolw([header, rowsFromColumns(columns, 't')]));
}

test('what is written reads back, also by way of NDJSON, over any chunk boundaries', async () => {
  const property = fc.asyncProperty(tables, chunkSizes, async ({ types, rows }, chunkBytes) => {
    const xml = await written(types, rows);
    expect(await cellsIn(xml, chunkBytes)).toEqual(rows);
    const ndjson = await joined(writeNdjson(readItems(await inputOf(xml, chunkBytes))));
    expect(await joined(writeLigolw(readItems(await inputOf(ndjson, chunkBytes))))).toBe(xml);
  });
  await fc.assert(property, settings);
});

test('a merge gives back the rows that it put aside, over any chunk boundaries', async () => {
  const property = fc.asyncProperty(tables, chunkSizes, async ({ types, rows }, chunkBytes) => {
    const xml = await written(types, rows);
    const documents = [{ name: 'test', items: readItems(await inputOf(xml, chunkBytes)) }];
    expect(await joined(writeLigolw(mergeDocuments(documents, { renumbers: true })))).toBe(xml);
  });
  await fc.assert(property, { ...settings, numRuns: 40 });
});

test('the kernel reads each short decimal as Number does, and nothing else', async () => {
  const spelling = fc.oneof(
    fc.stringMatching(/^-?\d{0,12}\.?\d{0,9}$/),
    fc.stringMatching(/^[\d.e+/:-]{1,6}$/),
  );
  const tokens = [...fc.sample(spelling, { seed: 1, numRuns: 2000 }), '999999999999999', '-0'];
  const isShort = (token) => /^-?\d*\.?\d*$/.test(token) && /^\d{1,15}$/.test(token.replace(/[-.]/g, ''));
  const found = [];
  for await (const item of readItems(await inputOf(documentOf(['real_8'], tokens.join()))))
    if (item.kind === 'rows') found.push(...shortNumbersAt(item.columns[0].values, [0]));
  expect(found).toEqual(tokens.map((token) => (isShort(token) ? Number(token) : NaN)));
});

test('whole numbers among tokens are spelt in full', async () => {
  const ids = [0, 9, 10, 99, 100, 10 ** 15, 2 ** 53 - 1, 2n ** 62n, -1, null];
  async function* withIds() {
    for await (const item of readItems(await inputOf(documentOf(['int_4s'], '7,'.repeat(ids.length)))))
      if (item.kind === 'rows') yield withColumn(item, { name: 'id', type: 'int_8s', values: ids });
  }
  expect(await joined(printItems(withIds(), ','))).toBe(ids.map((id) => `7,${id ?? ''}\n`).join(''));
});

test('text in a column of numbers is printed as it is', async () => {
  const rows = rowsFromColumns([
    { name: 'x', type: 'real_8', values: ['n/a', '1.50', null] },
    { name: 'z', type: 'complex_8', values: ['none', '1.50+i2', null] },
  ]);
  expect(await joined(printItems([rows], ','))).toBe('n/a,none\n1.5,1.5+i2\n,\n');
});

test('tokens are found under any delimiter, quoting and layout', async () => {
  const blank = fc.constantFrom('', '', ' ', '\n', '\r\n   ');
  const token = fc.record({
    text: fc.oneof(xmlText, fc.stringMatching(/^\w{1,40}$/)),
    mark: fc.constantFrom('"', "'"),
    before: blank,
    after: blank,
  });
  const property = fc.asyncProperty(
    fc.array(token, { maxLength: 30 }),
    fc.constantFrom(...',;: !\t'),
    chunkSizes,
    async (tokens, delimiter, chunkBytes) => {
      const spelt = tokens.map(({ text, mark, before, after }) => {
        const escaped = text
          .replaceAll('\\', '\\\\')
          .replaceAll(mark, `\\${mark}`)
          .replace(/[&<\r]/g, (character) => `&#${character.charCodeAt(0)};`);
        return before + (/^\w+$/.test(text) ? text : mark + escaped + mark) + after;
      });
      const xml = documentOf(['lstring'], spelt.join(delimiter), `&#${delimiter.charCodeAt(0)};`);
      expect(await cellsIn(xml, chunkBytes)).toEqual(tokens.map(({ text }) => [text]));
    },
  );
  await fc.assert(property, settings);
});

test('a number is copied only if it is JSON, and printed as %g would', async () => {
  const spelling = fc.stringMatching(/^[+-]?[0-9]{1,10}(\.0{0,6}[0-9]{0,12})?([eE][+-]?0?[0-9])?$/);
  const property = fc.asyncProperty(
    fc.array(spelling, { minLength: 1 }),
    fc.constantFrom(['real_4', 8], ['real_8', 16]),
    async (tokens, [type, digits]) => {
      const items = async () => readItems(await inputOf(documentOf([type], tokens.join())));
      const lines = (await joined(writeNdjson(await items())))
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
      expect(lines.filter(({ _table }) => _table).map(({ c0 }) => c0)).toEqual(tokens.map(Number));
      expect(await joined(printItems(await items(), ','))).toBe(
        tokens.map((token) => `${formatGeneral(Number(token), digits)}\n`).join(''),
      );
    },
  );
  await fc.assert(property, settings);
});

test.each([
  [1234567.25, '1234567.2'],
  [1234567.75, '1234567.8'],
  [0.0001, '0.0001'],
  [-0.00001, '-1e-05'],
  [99999999.5, '1e+08'],
  [1200, '1200'],
])('%d is printed as C prints it', (value, text) => expect(formatGeneral(value, 8)).toBe(text));

test.each([
  ['int_4s', '2147483647,\n2147483648', /out of range for int_4s/],
  ['int_4u', '1,\n-1', /out of range/],
  ['int_2s', '1,\n1.5', /not a whole number/],
  ['real_4', '1,\n1e39', /out of range/],
  ['real_8', '1,\n1.2.3', /not a number/],
  ['lstring', '"a",\n"b" c', /no delimiter follows/],
])('a bad %s is refused on its line', async (type, stream, message) => {
  const error = await joined(writeNdjson(readItems(await inputOf(documentOf([type], stream))))).catch(
    (thrown) => thrown,
  );
  expect(error.message).toMatch(message);
  expect(error.where).toBe('test:2');
});

test('a cell of many megabytes passes through', async () => {
  const text = 'x'.repeat(6e6);
  const xml = documentOf(['lstring', 'lstring'], `"${text}","é${text}","a","b"`);
  const copy = await joined(writeLigolw(readItems(await inputOf(xml))));
  expect((await cellsIn(copy)).flat().join() === `${text},é${text},a,b`).toBe(true);
});

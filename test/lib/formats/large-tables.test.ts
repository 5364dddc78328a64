// @module-tag long
import { expect, test } from 'vitest';
import { readColumns } from '../../../src/lib/formats/columns/read.js';
import { CSV, TSV, TXT, columnLines } from '../../../src/lib/formats/columns/write.js';
import { createTokenizer } from '../../../src/lib/formats/ligolw/tokenizer.js';
import { configureLog } from '../../../src/lib/log.js';
import { compileExpression } from '../../../src/lib/quantities/expression.js';
import { numbersOf } from '../../../src/lib/tables/fields.js';
import { rowsFromColumns, takeRows } from '../../../src/lib/tables/rows.js';
import { plainNumber } from '../../../src/lib/tables/tokens.js';
import { inputOf } from '../../support/input.js';
import { seededChoices } from '../../support/choices.js';

configureLog('test', 'quiet');
const { below, pick, digits, times } = seededChoices(1);

const number = () =>
  `${pick(['', '', '-'])}${pick([0, 7, 12, 1126259462])}${pick(['', `.${digits(1 + below(9))}`])}`;
const nearNumber = () => times(1 + below(5), () => pick([...'00119..--e+'])).join('');
const longNumber = () => `${pick(['', '-'])}1${digits(below(22))}${pick(['', `.${digits(1 + below(22))}`])}`;

async function batchesOf(text, chunkBytes, options) {
  const batches = [];
  for await (const rows of readColumns(await inputOf(text, chunkBytes, options))) batches.push(rows);
  return batches;
}

/** Each row's place and tokens, or the failure. */
async function tokensIn(text, chunkBytes, options) {
  const token = ({ values: { bytes, bounds, rowStarts, offset } }, row) =>
    bytes.toString('utf8', bounds[rowStarts[row] + offset], bounds[rowStarts[row] + offset + 1]);
  try {
    return (await batchesOf(text, chunkBytes, options)).flatMap((rows) =>
      times(rows.length, (row) =>
        JSON.stringify([rows.place(row), ...rows.columns.map((column) => token(column, row))]),
      ),
    );
  } catch (error) {
    return [`${error.where}: ${error.message}`];
  }
}

// Blocks under 16 kB are split without the kernel.
test.each([',', '\t', ';', '|', ' '])(
  'large blocks of lines split by %j as small ones do',
  async (delimiter) => {
    const byBlanks = delimiter === ' ';
    const quoted = [
      '"a"',
      '""',
      `"a${delimiter}b"`,
      '"a\nb"',
      `"\n1${delimiter}2${delimiter}3${delimiter}4\n"`,
      '"a""b"',
    ];
    const odd = [
      ...quoted,
      'a"b',
      'é',
      'a#b',
      'x'.repeat(70),
      ' 5 ',
      ...(byBlanks ? [] : ['', '', ' ', 'a b', ' "a" ']),
    ];
    const cells = (count, share) =>
      times(count, () => (below(100) < share ? pick(odd) : number())).join(delimiter);
    const plain = `${['a', 'b', 'c', 'd'].join(delimiter)}\n${times(100, () => `${cells(4, 0)}\n`).join('')}`;
    const others = ['', '\r', ...['#', '%', ' #', '\ufeff'].map((mark) => mark + cells(4, 0))];
    if (byBlanks) others.push(`${cells(4, 0)} ;a`, `${cells(4, 0)} #a`, `;${cells(4, 0)}`);
    else
      others.push(
        delimiter.repeat(3),
        `""${delimiter.repeat(3)}`,
        cells(3, 0),
        cells(4, 0) + delimiter.repeat(40),
      );
    for (const share of [0, 3, 50]) {
      const line = () => (below(30) === 0 ? pick(others) : cells(4, share)) + pick(['\n', '\n', '\r\n']);
      const text = plain + times(1200, line).join('') + cells(4, 0);
      const expected = await tokensIn(text, 3000, { delimiter });
      expect(expected.length).toBeGreaterThan(1200);
      for (const chunkBytes of [17_001, 1 << 20])
        expect(await tokensIn(text, chunkBytes, { delimiter })).toEqual(expected);
    }
    for (const fault of [cells(5, 0), `"a"b${delimiter}${cells(3, 0)}`, `${cells(3, 0)}${delimiter}"a`]) {
      const text = `${plain}${times(900, () => `${cells(4, 0)}\n`).join('')}${fault}\n${cells(4, 0)}\n`;
      const failure = await tokensIn(text, 1 << 20, { delimiter });
      expect(failure).toEqual([expect.stringMatching(/^test:1002: /)]);
      expect(await tokensIn(text, 3000, { delimiter })).toEqual(failure);
    }
  },
);

test('a large block of short rows gets all its empty cells', async () => {
  const text = `a,b,c,d,e,f,g,h,i\n${'1,2,3,4,5,6,7,8,9\n'.repeat(100)}${'1,2\n1,2\n1,,,,,,,,\n'.repeat(1500)}`;
  const expected = await tokensIn(text, 3000);
  expect(expected).toHaveLength(4600);
  expect(await tokensIn(text, 1 << 20)).toEqual(expected);
});

test('the tokens of a Stream are those that it was made of', () => {
  const text = () => `"${times(below(40), () => pick(['a', 'b', ',', ' ', '\\"', '\\\\', "'"])).join('')}"`;
  const tokens = times(6000, () => pick([number, number, text, () => '', () => '', () => '0'])());
  const stream = Buffer.from(tokens.map((token) => `${below(9) ? '' : '\n\t'}${token},`).join(''));
  const { bytes, bounds } = createTokenizer(44, 6, 'test', 1).push(stream);
  expect(tokens.map((_, at) => bytes.toString('latin1', bounds[2 * at], bounds[2 * at + 1]))).toEqual(tokens);
});

test.each([',', '\t'])(
  'runs of numbers split by %j, and repeated cells, are written as single cells are',
  async (delimiter) => {
    const width = 14;
    const words = [
      'H1',
      'L1',
      'true',
      '"=1"',
      'total',
      'nan',
      '',
      'a long name: A end of it',
      'a long name: B end of it',
    ];
    const odd = [
      nearNumber,
      nearNumber,
      longNumber,
      () => pick(words),
      () => (delimiter === ',' ? '' : '1,5'),
    ];
    const line = (share) => times(width, () => (below(100) < share ? pick(odd)() : number()));
    const lines = [
      times(width, (index) => `c${index}`),
      ...times(100, () => line(0).with(3, 'H1')),
      ...times(700, () => line(pick([0, 5, 40])).slice(0, below(20) ? width : 9)),
    ];
    const [rows] = await batchesOf(lines.map((cells) => `${cells.join(delimiter)}\n`).join(''), 1 << 20, {
      delimiter,
    });
    expect(rows.length).toBe(800);
    const columns = rows.columns.map((column) => ({
      ...column,
      values: { ...column.values, delimiter: undefined },
    }));
    const alone = times(rows.length, (row) => takeRows({ ...rows, columns }, [row]));
    const names = lines[0];
    for (const [style, chosen] of [
      [CSV, names],
      [TSV, names.toSpliced(8, 1)],
      [TXT, [...names.slice(9), ...names.slice(0, 9)]],
    ]) {
      const written = (batches) =>
        batches.map((batch) => [...columnLines(batch, style, chosen)].join('')).join('');
      expect(written([rows]).split('\n')).toEqual(written(alone).split('\n'));
    }
  },
);

test('numbers are read as the nearest doubles, GPS times too', async () => {
  const time = () =>
    `${pick(['', '-'])}${pick([2 ** 26, 999999999, 1126259462, 2 ** 44, 2 ** 53 - 1]) - below(3)}.${digits(1 + below(10))}`;
  const texts = times(20_000, () => pick([number, time, time, longNumber])());
  expect(
    texts.filter((text) => !Object.is(plainNumber(Buffer.from(text), 0, text.length), Number(text))),
  ).toEqual([]);
  const [rows] = await batchesOf(`a,b\n${texts.map((text) => `1,${text}\n`).join('')}`, 1 << 20);
  expect(numbersOf(rows, rows.columns[1])).toEqual(Float64Array.from(texts, Number));
});

test('comparisons and logic over rows are those of two numbers', async () => {
  const values = [NaN, -Infinity, -1, -0, 0, 1e-300, 2, Infinity];
  const [a, b] = [values.flatMap((x) => values.map(() => x)), values.flatMap(() => values)];
  const rows = rowsFromColumns(
    Object.entries({ a, b }).map(([name, each]) => ({ name, values: Float64Array.from(each) })),
  );
  for (const [text, holds] of Object.entries({
    'a < b': (x, y) => x < y,
    'a <= b': (x, y) => x <= y,
    'a > b': (x, y) => x > y,
    'a >= b': (x, y) => x >= y,
    'a == b': (x, y) => x === y,
    'a != b': (x, y) => x !== y,
    'a and b': (x, y) => x && y,
    'a or b': (x, y) => x || y,
    'a xor b': (x, y) => !x !== !y,
    'not a': (x) => !x,
  }))
    expect([...(await compileExpression(text)).numbers(rows)], text).toEqual(
      a.map((x, row) => (holds(x, b[row]) ? 1 : 0)),
    );
});

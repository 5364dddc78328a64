import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readItems } from '../../../src/lib/formats/registry.js';
import { numbersOf, requireColumn, timesOf } from '../../../src/lib/tables/fields.js';
import { failure, output, records, sh, toNdjson } from '../../support/run.js';
import { inputOf } from '../../support/input.js';

const CSV = 'start,snr\n1126259462.123456789,8.5\n1126259470,1200\n';
const NDJSON = '{"start":1126259462.123456789,"snr":8.5}\n{"start":1126259470,"snr":1200}\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

const FORMS = {
  'clean CSV': CSV,
  'clean NDJSON': NDJSON,
  'a byte-order mark': `\ufeff${CSV}`,
  'a byte-order mark on JSON': `\ufeff${NDJSON}`,
  'UTF-16LE': utf16(`\ufeff${CSV}`),
  'UTF-16BE': utf16(`\ufeff${NDJSON}`).swap16(),
  'UTF-16 with no mark': utf16(CSV),
  'Latin-1': Buffer.from(`# données\n${CSV}`, 'latin1'),
  CRLF: CSV.replaceAll('\n', '\r\n'),
  'CRLF in JSON': NDJSON.replaceAll('\n', '\r\n'),
  'no last newline': CSV.trimEnd(),
  'no last newline in JSON': NDJSON.trimEnd(),
  'blank rows': `\n${CSV.replaceAll('\n', '\n\n,\n')}`,
  comments: `# one\n${CSV.replaceAll('\n', '\n% two, three\n')}`,
  'comments in JSON': `# one\n${NDJSON}// two\n`,
  'a title': `Triggers of 2015\n\n${CSV}`,
  'a title padded with commas': `Triggers,\n${CSV}`,
  'a row of units': CSV.replace('\n', '\ns,-\n'),
  semicolons: CSV.replaceAll(',', ';'),
  tabs: CSV.replaceAll(',', '\t'),
  bars: CSV.replaceAll(',', ' | '),
  spaces: CSV.replaceAll(',', '   '),
  'a header in a comment': `# ${CSV.replaceAll(',', ' ')}`,
  'names with commas in a comment': `# ${CSV.replaceAll(',', ' ').replace(' ', ', ')}`,
  'a separator at each end of line': CSV.replaceAll('\n', ',\n'),
  "Excel's hint": `sep=;\n${CSV.replaceAll(',', ';')}`,
  'decimal commas': CSV.replaceAll(',', ';').replaceAll('.', ','),
  'decimal commas and spaces': CSV.replaceAll(',', ' ').replaceAll('.', ','),
  'another case': CSV.replace('start,snr', ' Start , S N R'),
  'quoted numbers': CSV.replace(/[^,\n]+/g, '"$&"'),
  'quoted numbers in JSON': NDJSON.replace(/[\d.]+/g, '"$&"'),
  exponents: 'start,snr\n1.126259462123456789E+9,85e-1\n1.12625947e9,1.2E3\n',
  dates: 'start,snr\n2015-09-14 09:50:45.123456789,8.5\n2015-09-14T09:50:53Z,1200\n',
  'a JSON array': `[${NDJSON.trim().replace('\n', ', ')}]`,
  'JSON over many lines': `[\n${NDJSON.trim().replace('\n', ',').replaceAll(',', ',\n  ')}\n]\n`,
  'concatenated gzip': Buffer.concat([gzipSync(CSV.slice(0, 20)), gzipSync(CSV.slice(20))]),
};

describe.each(Object.entries(FORMS))('%s', (_, content) => {
  test.each([1, 7, 1 << 20])('gives the same values in chunks of %i', async (chunkBytes) => {
    const [times, snrs] = [[], []];
    for await (const rows of readItems(await inputOf(content, chunkBytes))) {
      times.push(...timesOf(rows, requireColumn(rows, 'start')));
      snrs.push(...numbersOf(rows, requireColumn(rows, 'snr')));
    }
    expect(times).toEqual([1126259462123456789n, 1126259470000000000n]);
    expect(snrs).toEqual([8.5, 1200]);
  });
});

test('bzip2 and xz are read, joined or not, and written', async () => {
  for (const program of ['bzip2', 'xz']) {
    const joined = `(printf 'a\\n1\\n' | ${program}; echo 2 | ${program}) | gw-ligolw-cat`;
    expect(await records(joined)).toEqual([{ a: 1 }, { a: 2 }]);
  }
  const line = `d=$(mktemp -d); gw-ligolw-cat -o $d/a.csv.xz && gw-ligolw-cat $d/a.csv.xz -o $d/b.csv.bz2 && bzcat $d/b.csv.bz2; rm -r $d`;
  expect(await output(line, { input: CSV })).toBe(CSV);
});

test('one stray byte leaves the other letters alone, with a warning', async () => {
  const input = Buffer.concat([Buffer.from('n,name\n1,Virgo é\n2,'), Buffer.from([0xe9, 10])]);
  const { stdout, stderr } = await sh('gw-ligolw-cat', { input });
  expect(stdout).toBe('{"n":1,"name":"Virgo é"}\n{"n":2,"name":"é"}\n');
  expect(stderr).toMatch(/not UTF-8/);
});

test.each([
  ['a,b\n1,2\n3\n4,5\n', /stdin:3: the row has 1 cell where there should be 2/],
  ['a,b\n1,2\n3,4,5\n6,7\n', /stdin:3: the row has 3 cells/],
  ['1 2 3\n4 5\n6 7 8\n', /stdin:2: the row has 2 cells/],
  ['1 2\n3 4\n0\t5\t6\n1\t7\t8\n2\t9\t10\n', /the row '1 2' has a different layout from the rows below/],
  ['x\n1,5\n2,5\n', /--decimal-comma/],
  ['a;b\n1,5;1.234,5\n', /stdin:2: b: .* thousands/],
  ['name,n\nx,1\ny,2\nTotal,3\n', /stdin:4: the last row looks like totals/],
  ['a,a\n1,2\n', /two columns are named 'a'/],
  ['a,b\n1,"x\n', /stdin:2: a quote is never closed/],
  ['{"a":1}\n{"a":2', /stdin:2: the last record is truncated/],
  ['{"a":1\n{"a":2}\n', /stdin:2: expected a comma/],
  ['{"a":1x}\n', /stdin:1: a: expected a value/],
  ['[{"a":1},\n', /array is truncated/],
  ['{"_kind":"meta","element":"LIGO_LW"}\n', /document is truncated/],
  ['{"_kind":"series","start":0,"sample_rate":1,"data":"AAAA"}\n', /stdin:1: the base64 data are damaged/],
])('%j is refused, saying where and why', async (input, message) => {
  expect(await failure('gw-ligolw-cat', { input })).toMatch(message);
});

test('--decimal-comma and --input-delimiter settle what is ambiguous', async () => {
  const input = 'x\n1,5\n2,500\n';
  expect(await records('gw-ligolw-cat --decimal-comma', { input })).toEqual([{ x: 1.5 }, { x: 2.5 }]);
  const pairs = await records('gw-ligolw-cat -q --input-delimiter , --input-columns a,b', { input });
  expect(pairs).toEqual([
    { a: 1, b: 5 },
    { a: 2, b: 500 },
  ]);
});

test('an empty cell between single spaces is a null', async () => {
  expect(await output('gw-ligolw-cat --to csv', { input: 'a b c\n1  3\n4 5 \n7 8 9\n' })).toBe(
    'a,b,c\n1,,3\n4,5,\n7,8,9\n',
  );
});

test("a row that begins with a spreadsheet's error is no comment", async () => {
  const input = 'f_over_b,snr\n2,5\n#DIV/0!,6\n3,7\n';
  expect(await failure('gw-rate posterior', { input })).toMatch(
    /stdin:3: f_over_b is '#DIV\/0!', not a number/,
  );
});

test('text stays text through CSV, and a spreadsheet finds no formula', async () => {
  const texts = [
    '=1+1',
    '@x',
    '-x',
    '+x',
    "'=x",
    "'plain",
    'a,"b"\nc',
    ' x ',
    '#x',
    '',
    '007',
    'true',
    'Total',
  ];
  const input = toNdjson(texts.map((text) => ({ text, n: -1 })));
  const csv = await output('gw-ligolw-cat --to csv', { input });
  expect(csv).toContain("\n'=1+1,-1\n'@x,-1\n'-x,-1\n'+x,-1\n''=x,-1\n");
  expect(await output('gw-ligolw-cat', { input: csv })).toBe(input);
});

test('every digit, and names such as __proto__, survive each text format', async () => {
  const input = '{"__proto__":9223372036854775807,"constructor":1126259462.123456789,"x":"-inf"}\n';
  for (const format of ['ndjson', 'json', 'csv', 'tsv']) {
    expect(await output(`gw-ligolw-cat --to ${format} | gw-ligolw-cat`, { input })).toBe(input);
  }
});

test('a gap in raw strain is written as nan, not as zeros', async () => {
  const csv = await output('gw-whiten -q --emit strain --to csv', { input: '0 1\n0.5 nan\n1 3\n' });
  expect(csv).toBe('time,value\n0,1\n0.5,nan\n1,3\n');
});

test.each([
  ['n/a', 'n/a'],
  ['""', ''],
  ['#DIV/0!', '#DIV/0!'],
])('a lone column whose first value is %s keeps its name and that row', async (cell, snr) => {
  expect(await records('gw-ligolw-cat', { input: `snr\n${cell}\n6.5\n7\n` })).toEqual([
    { snr },
    { snr: 6.5 },
    { snr: 7 },
  ]);
});

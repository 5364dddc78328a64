import { describe, expect, test } from 'vitest';
import { readItems } from '../../../src/lib/formats/registry.js';
import { requireColumn, timesOf } from '../../../src/lib/tables/fields.js';
import { recordAt } from '../../../src/lib/tables/rows.js';
import { inputOf } from '../../support/input.js';
import { failure, records, sh } from '../../support/run.js';

/** The names, then the cells of each row. */
async function tableOf(text, chunkBytes = 1 << 20) {
  const table = [];
  for await (const rows of readItems(await inputOf(text, chunkBytes))) {
    if (table.length === 0) table.push(rows.columns.map(({ name }) => name).join());
    for (let row = 0; row < rows.length; row++) table.push(Object.values(recordAt(rows, row)));
  }
  return table;
}

// prettier-ignore
const TABLES = {
  'a header that ends in a tab': ['m1\tm2\t\n1\t2\n3\t4\n', 'm1,m2', [1, 2], [3, 4]],
  'a limit in the first row': ['event,far\nGW1,<1e-7\nGW2,0.02\n', 'event,far', ['GW1', '<1e-7'], ['GW2', 0.02]],
  'an empty cell in the first row': ['name,snr\na,\nb,5\n', 'name,snr', ['a', null], ['b', 5]],
  'a word in the first row': ['who,snr\na,pending\nb,5\n', 'who,snr', ['a', 'pending'], ['b', 5]],
  'a placeholder and no header': ['a NA\nb 1\nc 2\n', 'col1,col2', ['a', 'NA'], ['b', 1], ['c', 2]],
  'paths with no header': ['/a/b\n/a/c\n', 'col1', ['/a/b'], ['/a/c']],
  'paths with a header': ['path\n/a/b\n', 'path', ['/a/b']],
  'events with no header': ['S190425z\nS190426c\n', 'col1', ['S190425z'], ['S190426c']],
  'percentiles as names': ['mass1,5,95\n1,1.5,2.5\n', 'mass1,5,95', [1.5, 2.5, 1]],
  'a rule under the header': ['a   b\n--- ---\nx y 1.5\n  z  --\n', 'a,b', ['x y', 1.5], ['z', null]],
  'a rule that the rows do not keep to': ['mass snr\n---- ---\n1 2\n', 'mass,snr', [1, 2]],
  'Markdown': ['| a | b |\n|---|--:|\n| 1 | 2 |\n', 'a,b', [1, 2]],
  "R's row numbers": ['"snr" "chisq"\n"1" 8 2\n"2" 9 3\n', 'col1,snr,chisq', [1, 8, 2], [2, 9, 3]],
  'RDB': ['a\tb\nS\tN\n12\t3\n', 'a,b', ['12', 3]],
  'IPAC': ['\\k=1\n|   a|     b|\n|char|double|\n   é1    2.5\n  x y   null\n', 'a,b', ['é1', 2.5], ['x y', null]],
  'short rows': ['a,b,c\n1,2\n3,4,5\n', 'a,b,c', [1, 2, null], [3, 4, 5]],
  'remarks on some rows': ['a b note\n1 2\n3 4 x\n', 'a,b,note', [1, 2, null], [3, 4, 'x']],
  'names with zeros in front': ['burst\n170817\n050709\n', 'burst', ['170817'], ['050709']],
  'numbers with zeros in front': ['month,gps\n09,0966383946\n', 'month,gps', [9, 966383946]],
  'versions': ['version,x\n1.10,1.10\n1.9,main\n', 'version,x', ['1.10', '1.10'], ['1.9', 'main']],
  'a fault among numbers': ['snr\n9.50\nbad\n3\n', 'snr', [9.5], ['bad'], [3]],
};

describe.each(Object.entries(TABLES))('%s', (_, [text, ...expected]) => {
  test.each([3, 1 << 20])('in chunks of %i', async (chunkBytes) => {
    expect(await tableOf(text, chunkBytes)).toEqual(expected);
  });
});

test('a name below the sampled lines keeps its zero', async () => {
  expect((await tableOf(`burst\n${'170817\n'.repeat(200)}050709\n`)).at(-1)).toEqual(['050709']);
});

test.each([
  ['a,b,c\n1,2,3\n4,5', /truncated/],
  ['a b c\n1 2 3\n4 5\n', /has 2 cells where there should be 3/],
  ['1,2,3\n4,5\n6,7,8\n', /has 2 cells where there should be 3/],
  ['\\begin{tabular}{cc}\n1 & 2\n', /LaTeX/],
])('%j is refused', async (text, message) => {
  await expect(tableOf(text)).rejects.toThrow(message);
});

test.each([
  ['gw-ligolw-cat', 'who,2015,2016\nA,1,2\nB,3,4\n', /is read as data/],
  ['gw-ligolw-cat', 'a,b,c\n1,2\n3,4,5\n', /stdin:2: warning: the row has fewer cells/],
  ['gw-ligolw-cat', 'distance snr\n     kpc    \n-------- ---\n      10   8\n', /distance is in kpc/],
  ['gw-segments cat', 'start,end\n42261.41,42261.42\n', /spreadsheet/],
  ['gw-ligolw-cat --sort snr', 'n,snr\na,9.5\nb,"1,032.25"\n', /sorted after them/],
  ['gw-tconvert --field time', 'time\n42261.41\n', /spreadsheet/],
  ['gw-tconvert', '12:00\n', /no date/],
])('%s warns of %j', async (line, input, message) => {
  expect((await sh(line, { input })).stderr).toMatch(message);
});

describe('dates', () => {
  async function startsOf(text, name = 'start') {
    const times = [];
    // The order of dates is kept by the file's name.
    for await (const rows of readItems({ ...(await inputOf(text)), name: text }))
      times.push(...timesOf(rows, requireColumn(rows, name)));
    return times.map((time) => Number(time / 1_000_000_000n));
  }
  // GW170817 was at 12:41:04 UTC, GPS 1187008882.
  test.each([
    'date,start\n2017-08-17,12:41:04\n',
    'Date (UTC),start\n20170817,12:41:04\n',
    'date,start\n2017-08-17 00:00:00,12:41:04 pm\n',
    'end_date,start_date,start\n2018-01-01,17/08/2017,12:41:04\n',
    'year,month,day,start\n2017,08,17,12:41:04\n',
  ])('a time of day is on the date of its row in %j', async (text) => {
    expect(await startsOf(text)).toEqual([1187008882]);
  });

  test.each(['start\n12:41:04\n', 'date,start\n,12:41:04\n', 'end_date,start\n2017-08-17,12:41:04\n'])(
    'a time of day is refused in %j',
    (text) => expect(startsOf(text)).rejects.toThrow(/time of day with no date/),
  );

  test('any date in the file settles the order of all', async () => {
    expect(await startsOf('start,end\n01/09/2017,13/09/2017\n')).toEqual([1188259218]);
    expect(await startsOf('start,end\n09/01/2017,09/13/2017\n')).toEqual([1188259218]);
  });

  test('among dates of both orders, an ambiguous one is read month first, with a warning', async () => {
    const input = '13/08/2017\n08/14/2017\n09/01/2017\n';
    const { stdout, stderr, code } = await sh('gw-tconvert', { input });
    expect([code, stdout.split('\n')[2]]).toEqual([0, '1188259218']);
    expect(stderr).toContain('either order are read month first');
  });

  test('a day-first date that comes too late is an error', async () => {
    const input = `${'01/09/2017\n'.repeat(200_000)}13/09/2017\n`;
    expect(await failure('gw-tconvert -q >/dev/null', { input })).toMatch(/was read month first/);
  });
});

describe('numbers held as text', () => {
  const names = async (options, input) =>
    (await records(`gw-ligolw-cat -q ${options}`, { input })).map(({ n }) => n).join('');
  const above10 = `--sql 'SELECT n FROM rows WHERE snr > 10'`;

  test('are compared as numbers in SQL, or refused', async () => {
    expect(await names(above10, 'n,snr\na,19.5\nb,9.7\nc,n/a\nd,100\n')).toBe('ad');
    expect(await names(above10, '{"n":"a","snr":"9.7"}\n{"n":"b","snr":"19"}\n')).toBe('b');
    const input = 'n;t;snr\na;1.5;9,7\n';
    expect(await failure(`gw-ligolw-cat ${above10}`, { input })).toMatch(/--decimal-comma/);
  });

  test('are sorted as numbers', async () => {
    expect(await names('--sort -snr', 'n;t;snr\na;1.5;19,5\nb;2.5;9,7\nc;3.5;13,1\n')).toBe('acb');
    expect(await names('--sort far', 'n,far\na,0.1\nb,n/a\nc,<1e-7\n')).toBe('cab');
    expect(await names('--sort grb', 'n,grb\na,050709\nb,050509B\nc,050509A\n')).toBe('cba');
  });
});

test.each(['xml', 'sqlite', 'hdf5'])('names, colons and placeholders go through %s', async (format) => {
  const input = 'H1:snr,L1:snr,a:x,b:x,version\n1,n/a,3,4,1.10\n1,2,3,4,1.9\n';
  const line = `gw-ligolw-cat -q --to ${format} | gw-ligolw-cat --to xml | gw-ligolw-cat | gw-ligolw-cat -t rows`;
  expect((await records(line, { input }))[0]).toEqual({
    _table: 'rows',
    'H1:snr': 1,
    'L1:snr': null,
    'a:x': 3,
    'b:x': 4,
    version: '1.10',
  });
});

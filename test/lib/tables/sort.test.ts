import { expect, test } from 'vitest';
import { readColumns } from '../../../src/lib/formats/columns/read.js';
import { CSV, writeColumns } from '../../../src/lib/formats/columns/write.js';
import { interleave } from '../../../src/lib/formats/interleave.js';
import { readLigolw } from '../../../src/lib/formats/ligolw/read.js';
import { createSpool } from '../../../src/lib/formats/spool.js';
import { configureLog } from '../../../src/lib/log.js';
import { radixOrder } from '../../../src/lib/numeric/radix-order.js';
import { reorder, sorting } from '../../../src/lib/pipeline/tables/reorder.js';
import { createSortKey } from '../../../src/lib/query/sort-key.js';
import { Decimal } from '../../../src/lib/tables/cell.js';
import { gpsColumn, recordAt, rowsFromRecords } from '../../../src/lib/tables/rows.js';
import { seededChoices } from '../../support/choices.js';
import { inputOf } from '../../support/input.js';

configureLog('test', 'quiet');
const { below, pick, digits, times } = seededChoices(2);
const compare = (a, b) => (a < b ? -1 : Number(a > b));

function orderOf(isDescending, ...columns) {
  const key = createSortKey(isDescending);
  columns.forEach(key.add);
  const levels = key.levels(0);
  return [...radixOrder(levels, levels[0].length)];
}

async function sorted(items, specs) {
  let text = '';
  for await (const piece of writeColumns(reorder(items, await sorting(specs), false), CSV)) text += piece;
  return text;
}

test.each([0, 1, 23, 24, 300, 6000])('%d rows are ordered as a stable sort orders them', (count) => {
  const special = () => pick([NaN, -NaN, 0, -0, Infinity, -Infinity, 5e-324, -5e-324]);
  const kinds = [
    special,
    () => below(5) - 2,
    () => (below(2e9) - 1e9) / 7,
    () => pick([1, -1]) * (1 + below(1e5) * 2 ** -52),
  ];
  for (const first of [...kinds, () => pick(kinds)()]) {
    const levels = [first, () => pick(kinds)()].map((make) => Float64Array.from(times(count, make)));
    const by = (level, a, b) =>
      Number.isNaN(level[a]) - Number.isNaN(level[b]) || compare(level[a], level[b]);
    const expected = times(count, (row) => row).sort((a, b) => by(levels[0], a, b) || by(levels[1], a, b));
    expect([...radixOrder(levels, count)]).toEqual(expected);
  }
});

test('sorting tells nanoseconds apart, and puts nulls last', () => {
  const gps = gpsColumn('', BigInt64Array.of(1126259462000000002n, 1126259462000000000n));
  const cells = { name: '', values: [null, new Decimal('1126259462.000000001'), 'text', 3] };
  expect(orderOf(true, gps, cells)).toEqual([0, 3, 1, 5, 4, 2]);
});

test('a double that came before the first exact time stands for its shortest digits', () => {
  const near = ['1126259462.100000001', '1126259462.099999999'].map((text) => new Decimal(text));
  expect(orderOf(false, { name: '', values: [1126259462.1, ...near] })).toEqual([2, 0, 1]);
});

test.each([900_000_000n, 1_126_259_462n, 1_400_000_000n])(
  'sorting orders any nanoseconds of GPS %d',
  (second) => {
    // 389 is prime to 1000, so this is a shuffle of 0 to 999.
    const offsets = times(1000, (row) => (389 * row) % 1000);
    const column = gpsColumn(
      '',
      BigInt64Array.from(offsets, (ns) => second * 1_000_000_000n + BigInt(ns)),
    );
    expect(orderOf(false, column).map((row) => offsets[row])).toEqual([...offsets.keys()]);
  },
);

/** A cell's text, and what it sorts as: numbers in billionths, then text, then nothing. */
const numeric = (text, suffix = '') => {
  const [whole, fraction = ''] = text.split('.');
  return { text: text + suffix, rank: 0, value: BigInt(whole + fraction.padEnd(9, '0')), suffix };
};
const word = (value) => ({ text: /[\n,]/.test(value) ? `"${value}"` : value, rank: 1, value, suffix: '' });
const absent = () => ({ text: pick(['', 'nan', 'n/a']), rank: 2, value: 0, suffix: '' });
const CELLS = {
  time: () =>
    numeric(
      `${pick([100000000, 999999999, 1126259462, -1126259462])}${pick(['', '.1', '.100000', `.1000000${digits(2)}`, `.99999999${digits(1)}`])}`,
    ),
  id: () => numeric(String(pick([2n ** 53n, 2n ** 63n - 9n, 9n - 2n ** 63n]) + BigInt(below(9) - 4))),
  x: () => numeric(`${below(9) - 4}.${below(3)}`),
  ifo: () => word(pick(['H1', 'L1', 'V1', 'a,b', 'a\nb', 'é'])),
  mixed: () =>
    pick([CELLS.time, CELLS.x, CELLS.ifo, () => numeric(`17081${below(2)}`, pick(['', 'A', 'B']))])(),
};

test.each([
  ['time'],
  ['-time'],
  ['id', '-x'],
  ['-id'],
  ['ifo', '-time'],
  ['-ifo', 'x'],
  ['mixed'],
  ['-mixed'],
])('CSV sorted by %s is in the order of its exact values, and stable', async (...specs) => {
  const names = Object.keys(CELLS);
  const rows = times(900, () =>
    Object.fromEntries(names.map((name) => [name, below(12) ? CELLS[name]() : absent()])),
  );
  const lines = rows.map((row, index) => `${index},${names.map((name) => row[name].text)}\n`);
  const by = (spec, a, b) => {
    const [x, y] = [a, b].map((row) => rows[row][spec.replace('-', '')]);
    return (
      x.rank - y.rank ||
      (spec[0] === '-' ? -1 : 1) * (compare(x.value, y.value) || compare(x.suffix, y.suffix))
    );
  };
  const expected = [...rows.keys()].sort((a, b) => specs.reduce((order, spec) => order || by(spec, a, b), 0));
  for (const chunkBytes of [1500, 20_000]) {
    const text = await sorted(
      readColumns(await inputOf(`row,${names}\n${lines.join('')}`, chunkBytes)),
      specs,
    );
    expect(text.match(/^\d+(?=,)/gm).map(Number)).toEqual(expected);
  }
});

test('of several bad cells, the first in the file is reported', async () => {
  const columns = '<Column Name="a" Type="int_4s"/><Column Name="b" Type="int_4s"/>';
  const xml = `<LIGO_LW><Table Name="t">${columns}<Stream>\n3,0,\n2,x,\n1,y\n</Stream></Table></LIGO_LW>`;
  await expect(sorted(readLigolw(await inputOf(xml)), ['a'])).rejects.toMatchObject({ where: 'test:3' });
});

test('runs are interleaved whole, through small windows and from the scratch file', () => {
  const spool = createSpool();
  // The long runs are stored in several batches, and pass what the spool keeps in memory.
  const lengths = [
    [0, 600],
    [0, 3],
    [100_000, 100_001],
    [3_000_000, 3_000_001],
    [0, 600],
  ];
  const records = lengths.map(([least, most], run) =>
    times(least > 1e6 ? 1 : 70, (row) => ({
      [run === 1 ? 'other' : 'id']: `${run} ${row}`,
      text: 'x'.repeat(least + below(most - least)),
    })),
  );
  const runs = records.map((each) => spool.put(rowsFromRecords(each)));
  expect(runs[2].length).toBeGreaterThan(1);
  const sequence = records
    .flatMap((each, run) => each.map(() => [below(1e6), run]))
    .sort(([a], [b]) => a - b)
    .map(([, run]) => run);
  const isKept = Uint8Array.from(sequence, (run) => (run === 3 ? 1 : below(4)));
  const next = records.map(() => 0);
  const summary = (names, [id, text]) => [names[0], id, text.length, /^x*$/.test(text)];
  const expected = sequence.map((run) => records[run][next[run]++]).filter((_, at) => isKept[at]);
  const found = [...interleave(spool, runs, Uint32Array.from(sequence), isKept, 2500)].flatMap((rows) =>
    times(rows.length, (row) => recordAt(rows, row)),
  );
  spool.close();
  const summaries = (list) => list.map((record) => summary(Object.keys(record), Object.values(record)));
  expect(summaries(found)).toEqual(summaries(expected));
});

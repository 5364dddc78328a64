import { expect, test } from 'vitest';
import { Decimal, cellToText } from '../../../src/lib/tables/cell.js';
import { compileExpression, compileFunction } from '../../../src/lib/quantities/expression.js';
import { cellsOf, rowsFromColumns, rowsFromRecords } from '../../../src/lib/tables/rows.js';
import { output } from '../../support/run.js';

const rows = rowsFromColumns([
  { name: 'snr', values: [2, 8, null] },
  { name: 'ifo', values: ['H1', 'L1', null] },
  { name: 'id', values: [9007199254740992n, 9007199254740993n, 1] },
  { name: 'time', values: [new Decimal('1126259462.000000001'), 1126259462, 1126259463.5] },
  { name: '__proto__', values: [1, 2, 3] },
  { name: 'two words', values: [4, 5, 6] },
]);

test.each([
  ['snr > 3', [0, 1, 0]],
  ['1 < snr <= 2 or ifo == "L1"', [1, 1, 0]],
  ["!(ifo != 'H1') && snr ** 2 == 4", [1, 0, 0]],
  ['-snr^2 + 1/2', [-3.5, -63.5, NaN]],
  ['max(snr, 3, 5) * cos(pi)', [-5, -8, NaN]],
  ['snr > 3 ? 1 : -1', [-1, 1, -1]],
  ['snr == null', [0, 0, 1]],
  ['snr < "10"', [1, 1, 0]],
  ['ifo < "K"', [1, 0, 0]],
  ['ifo != 1', [1, 1, 1]],
  ['id == 9007199254740993', [0, 1, 0]],
  ['time > 1126259462', [1, 0, 1]],
  ['time - 1126259462', [1e-9, 0, 1.5]],
  ['__proto__ + column("two words") % 4', [1, 3, 5]],
])('%s', async (text, expected) => {
  expect([...(await compileExpression(text)).numbers(rows)]).toEqual(expected);
});

test.each([
  ['snr = 3', /compare with ==/],
  ['snr 3', /operator is missing/],
  ['snr >', /cannot read/],
  ['snr.constructor', /not allowed/],
  ['evaluate("1")', /cannot use 'evaluate'/],
  ['constructor', /no column constructor/],
  ['snt > 3', /did you mean snr/],
  ['sqrt(1, 2)', /takes 1 argument/],
  ['ifo + 1', /not a number/],
  ['ifo > 5', /ifo is 'H1', not a number/],
  ['time > "2015-09-14"', /is used as a number/],
  [`${'('.repeat(300)}1${')'.repeat(300)}`, /GWKIT_MAX_EXPRESSION_DEPTH/],
  [`${'('.repeat(30000)}1`, /GWKIT_MAX_EXPRESSION_DEPTH/],
])('%# is refused', async (text, message) => {
  await expect(compileExpression(text).then(({ numbers }) => numbers(rows))).rejects.toThrow(message);
});

test('a function of named numbers', async () => {
  expect((await compileFunction('x > 0 ? hypot(x, y, 12) : e', ['x', 'y']))([3, 4])).toBe(13);
  await expect(compileFunction('z', ['x'])).rejects.toThrow(/not one of its variables/);
});

const trigger = {
  end_time: 1126259462,
  end_time_ns: 999999999,
  event_id: 822727765500300001n,
  snr: 8,
  chisq: 4,
  chisq_dof: 1,
  bank_chisq: null,
  bank_chisq_dof: 2,
};

test.each([
  ['end + 0.000000002', '1126259463.000000001'],
  ['end - 1126259462', '0.999999999'],
  ['end_time + end_time_ns * 1e-9 == end', '1'],
  ['end < 1126259462 + 1', '1'],
  ['floor(end)', '1126259462'],
  ['event_id % 1000', '1'],
  ['event_id + 1', '822727765500300002'],
  ['max(end, 1e-12)', '1126259462.999999999'],
  ['min(1.5e-12, end)', '1.5e-12'],
  ['max(-end, 1.5e-12)', '1.5e-12'],
  ['1.5e-12 % 1e9', '1.5e-12'],
  ['end % 0.25', '0.249999999'],
  ['end % 0', 'nan'],
  // The divisor is 1 + 2^-32, and 2^30 is (2^30 - 1) of those and 3/4 + 2^-32.
  ['2^30 % (1 + 2^-32) == 0.75 + 2^-32', '1'],
  ['slide_number', '-3'],
  ['reduced_chisq', '4'],
  ['bank_new_snr', ''],
  ['ifnull(bank_chisq, 1) + 1', '2'],
  ['snr > 5 ? "loud" : "quiet"', 'loud'],
])('%s is %s', async (text, expected) => {
  const { column } = await compileExpression(text);
  expect(cellsOf(column(rowsFromRecords([trigger], 'sngl_inspiral'), 'x')).map(cellToText)).toEqual([
    expected,
  ]);
});

test.each([
  ['name >= "170817A"', '2\n3\n'],
  ['day >= 2018', '3\n'],
  ['x > ""', '1\n2\n3\n'],
])('%s goes by letters, though a number is in it', async (test, kept) => {
  const input = 'name,day,x\n170817,2017-08-17,1\n170817A,2017-08-17,2\n190425z,2019-04-25,3\n';
  expect(await output(`gw-ligolw-cat --where '${test}' -c x --to txt`, { input })).toBe(kept);
});

import { beforeEach, expect, test, vi } from 'vitest';
import { warn } from '../../../src/lib/log.js';
import { columnNamed } from '../../../src/lib/quantities/derived.js';
import { foundFlags } from '../../../src/lib/quantities/found.js';
import {
  findNamed,
  findQuantity,
  isFalseAlarmName,
  quantityNumbers,
  aliasesOf,
} from '../../../src/lib/quantities/names.js';
import { numbersFrom } from '../../../src/lib/quantities/selector.js';
import { statisticNamed } from '../../../src/lib/quantities/statistic.js';
import { VOCABULARY } from '../../../src/lib/quantities/vocabulary.js';
import { absoluteWeights, relativeWeights, weightReader } from '../../../src/lib/quantities/weights.js';
import { cellToText } from '../../../src/lib/tables/cell.js';
import { normalizeName } from '../../../src/lib/tables/fields.js';
import { cellsOf, rowsFromColumns } from '../../../src/lib/tables/rows.js';
import { kindOfColumn } from '../../../src/lib/tables/whole-columns.js';

vi.mock('../../../src/lib/log.js');
beforeEach(() => vi.mocked(warn).mockClear());

const table = (columns, name?) =>
  rowsFromColumns(
    Object.entries(columns).map(([name, values]) => ({ name, values })),
    name,
  );
const warnings = () => vi.mocked(warn).mock.calls.map(([message]) => message);
const near = (values) => values.map((value) => expect.closeTo(value, 9));

test('no name belongs to two quantities, or crosses between frames', () => {
  const names = Object.keys(VOCABULARY).flatMap((quantity) => aliasesOf(quantity));
  const own = names.filter(({ isStandIn }) => !isStandIn).map(({ name }) => normalizeName(name));
  expect(own.filter((name, index) => own.indexOf(name) !== index)).toEqual([]);
  for (const { name, quantity } of names)
    expect(/source|src/.test(name), name).toBe(quantity.endsWith('_source'));
});

test('a typed name finds an alias, also in an expression, but an exact name wins and a stand-in does not serve', async () => {
  const total = await numbersFrom('mass1 + mass_2');
  expect([...total(table({ m1: [3], m2: [2] }))]).toEqual([5]);
  expect([...total(table({ m1: [3], mass1: [30], m2: [2] }))]).toEqual([32]);
  expect(() => total(table({ mass1_source: [3], m2: [2] }))).toThrow('no column mass1');
  expect(findNamed(table({ theta_jn: [1] }), 'inclination')).toBeUndefined();
  expect(findQuantity(table({ theta_jn: [1] }), 'inclination').name).toBe('theta_jn');
  expect([...(await numbersFrom('FAR (Hz)'))(table({ 'FAR (Hz)': [4] }))]).toEqual([4]);
  expect(warnings()).toEqual([]);
});

test('an alias of a time keeps its nanoseconds', () => {
  const rows = table({ geocent_end_time: [1e9], geocent_end_time_ns: [1] });
  expect(cellsOf(columnNamed(rows, 'tc')).map(cellToText)).toEqual(['1000000000.000000001']);
});

test('other units are converted, both ways', () => {
  expect([...quantityNumbers(table({ RAJ2000: [90] }), 'ra')]).toEqual(near([Math.PI / 2]));
  expect(cellsOf(findNamed(table({ ra: [Math.PI, null] }), 'ra_deg'))).toEqual([180, null]);
});

test('two names of one quantity warn only if they differ', () => {
  findQuantity(table({ ra: [1.5708], ra_deg: [90] }), 'ra');
  findQuantity(table({ iota: [1], theta_jn: [2] }), 'inclination');
  findQuantity(table({ combined_far: [1], false_alarm_rate: [2] }, 'coinc_inspiral'), 'far');
  expect(warnings()).toEqual([]);
  findQuantity(table({ time: [1e9], gps: [1e9 + 1] }), 'time');
  expect(warnings()).toEqual(['time and gps are both names for time, but they differ; using time']);
});

test('a false-alarm rate ranks backwards under any name, and its inverse does not', async () => {
  const rates = [
    'far',
    'FAR (Hz)',
    'far_gstlal',
    'pycbc_far',
    'gstlalFAR',
    'fap',
    'fap_exc',
    'log10_far',
    'p-value',
  ];
  expect(rates.filter((name) => !isFalseAlarmName(name))).toEqual([]);
  expect(
    ['ifar', 'IFAR', 'ifar_gstlal', 'neg_log_far', 'farthest', '1/far', '-far', 'snr'].filter(
      isFalseAlarmName,
    ),
  ).toEqual([]);
  const rows = table({ pycbc_far: [1, 4] });
  expect([...(await statisticNamed('pycbc_far')).loudnessOf(rows)]).toEqual([-1, -4]);
  (await statisticNamed('-log(pycbc_far)')).loudnessOf(rows);
  expect(warnings()).toEqual([]);
  (await statisticNamed('log(pycbc_far)')).loudnessOf(rows);
  expect(warnings()).toEqual([expect.stringContaining('rises with pycbc_far')]);
});

test('truth and absence have their spellings', () => {
  expect(foundFlags(table({ found: [1, '0.0', 'Yes', 'F', true, 'missed'] }))).toEqual([
    true,
    false,
    true,
    false,
    true,
    false,
  ]);
  expect(() => foundFlags(table({ found: ['perhaps'] }))).toThrow("found is 'perhaps'");
  const rows = table({ snr: ['NA', null, 'None', 3] });
  expect([...quantityNumbers(rows, 'snr', -1)]).toEqual([-1, -1, -1, 3]);
  expect(() => quantityNumbers(rows, 'snr')).toThrow('not a number');
  expect(kindOfColumn(rows.columns[0])).toBe('number');
});

test('logarithms share one scale across batches, and keep their own for injections', async () => {
  const weigh = await weightReader();
  const parts = [table({ log_weight: [5000] }), table({ ln_weight: [5001, -Infinity] })].map(weigh);
  expect([...relativeWeights(parts)]).toEqual(near([1 / Math.E, 1, 0]));
  expect(() => absoluteWeights(parts[0])).toThrow('too large');
  expect([...absoluteWeights(weigh(table({ log_weight: [Math.log(0.1)] })))]).toEqual(near([0.1]));
  expect(() => weigh(table({ x: [1] }))).toThrow('only some rows have log_weight');
  expect(() => weigh(table({ weight: [-1] }))).toThrow('weight is -1');
});

test('two columns of weights warn if they disagree; a factor matters only for injections', async () => {
  const proportional = table({ weight: [0.25, 0.75], log_weight: [0, Math.log(3)] });
  (await weightReader())(proportional);
  expect((await weightReader())(table({ weight: [0, 0], log_weight: [-2000, -2001] })).name).toBe(
    'log_weight',
  );
  expect(warnings()).toEqual([]);
  (await weightReader({ isAbsolute: true }))(proportional);
  (await weightReader())(table({ weight: [1, 1], log_weight: [0, 1] }));
  expect(warnings()).toEqual(Array(2).fill(expect.stringMatching(/weight and log_weight/)));
});

test('--weight takes a column, an expression or none', async () => {
  const rows = table({ dist: [2], weight: [7] });
  const weightBy = async (options) => absoluteWeights((await weightReader(options))(rows))[0];
  expect(await weightBy({ weight: 'distance^2' })).toBe(4);
  expect(await weightBy({ weight: 'dist', log: true })).toBe(Math.exp(2));
  expect((await weightReader({ weight: 'none' }))(rows)).toBeUndefined();
});

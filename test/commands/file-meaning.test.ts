import { describe, expect, test } from 'vitest';
import { statedPeriodS } from '../../src/lib/quantities/false-alarms.js';
import { isFalseAlarmName } from '../../src/lib/quantities/names.js';
import { rowsFromRecords } from '../../src/lib/tables/rows.js';
import { folderWith, records, sh, toNdjson } from '../support/run.js';

const YEAR_S = 31557600;
const range = (count, at) => Array.from({ length: count }, (_, index) => at(index));

describe('whose flag or table it is', () => {
  const triggers = 'time,ifo,snr\n10,H1,5\n10,L1,6\n';

  test.each(['ifo', 'detector', 'flag'])('segments with H1 in the column %s veto H1 alone', async (name) => {
    const cwd = folderWith({ 't.csv': triggers, 'v.csv': `${name},start,end\nH1,0,20\n` });
    expect(await records('gw-ligolw-cat t.csv --veto v.csv -c ifo', { cwd })).toEqual([{ ifo: 'L1' }]);
  });

  test('a flag that only mentions a detector applies to all, with a warning', async () => {
    const cwd = folderWith({ 't.csv': triggers, 'v.csv': 'flag,start,end\nH1:A:1 | H1:B:1,0,20\n' });
    const { stdout, stderr } = await sh('gw-ligolw-cat t.csv --veto v.csv', { cwd });
    expect(stdout).toBe('');
    expect(stderr).toMatch(/applied to the rows of every detector; for H1's alone/);
  });

  test('tables named for channels stay apart in XML', async () => {
    const cwd = folderWith({
      't.ndjson': toNdjson(['H1', 'L1'].map((ifo, snr) => ({ _table: `${ifo}:GDS-STRAIN`, snr }))),
    });
    const read = async (name) =>
      (await records(`gw-ligolw-cat t.ndjson --to xml | gw-ligolw-cat -t ${name}`, { cwd })).map(
        ({ snr }) => snr,
      );
    expect(await read('H1:GDS-STRAIN')).toEqual([0]);
    expect(await read('GDS-STRAIN')).toEqual([0, 1]);
  });

  test.each(['h5', 'json'])(
    'flags in %s are still flags once gw-ligolw-cat has made XML of them',
    async (suffix) => {
      const cwd = folderWith({
        'f.csv':
          'flag,list,start,end\nH1:A:1,active,1,2.5\nH1:A:1,known,0,9\nL1:A:1,active,3,7\nL1:A:1,known,0,8\n',
      });
      const found = await records(
        `gw-segments cat f.csv -o f.${suffix} && gw-ligolw-cat f.${suffix} --to xml | gw-segments info`,
        { cwd },
      );
      expect(found.map(({ flag, livetime }) => [flag, livetime])).toEqual([
        ['H1:A:1', 1.5],
        ['L1:A:1', 4],
      ]);
    },
  );
});

describe('false-alarm rates', () => {
  test('are known in camel case, with a unit, and by the names of pipedown', () => {
    const names = ['farGstlal', 'FAR/yr', 'FAR(Hz)', 'cfar', 'falseAlarmRate', 'pval'];
    expect(names.filter(isFalseAlarmName)).toEqual(names);
    expect(['iFAR', 'invFar', 'negLogFar', '1/far', 'snr/far', 'farthest'].filter(isFalseAlarmName)).toEqual(
      [],
    );
  });

  /** The same rates, in Hz or else per year with a column that says so. */
  const table = (rates, isPerYear, others = () => ({})) =>
    toNdjson(
      rates.map((far, row) => ({
        ...others(row),
        ...(isPerYear ? { far: far * YEAR_S, far_unit: 'yr^-1' } : { far }),
      })),
    );
  const signals = range(200, (row) => 1e-5 * 10 ** (-(200 - row) / 30));
  const noise = range(300, (row) => (1e-5 * (row + 0.5)) / 300);
  const candidates = [2e-9, 3e-8, 4e-7, 2e-6, 5e-6, 8e-6];

  test('gw-rate converts side files to the unit of the candidates', async () => {
    const median = async (isPerYear) => {
      const cwd = folderWith({ c: table(candidates), b: table(noise), i: table(signals, isPerYear) });
      const command = 'gw-rate posterior c --statistic far --threshold 1e-5 --background b --injections i';
      return (await sh(command, { cwd })).stdout.match(/"median":([^,]+)/)[1];
    };
    expect(Number(await median(true))).toBeCloseTo(Number(await median(false)), 5);
  });

  test('a unit is read in any usual spelling; an unknown one, or two, are refused', () => {
    const periodOf = (...units) =>
      statedPeriodS(rowsFromRecords(units.map((far_unit) => ({ far_unit }))), 'far');
    expect(periodOf('Hz', '1/s', '1 / s', 's^-1', 'per second', '')).toBe(1);
    expect(periodOf('yr^-1', '1/yr', 'per year')).toBe(YEAR_S);
    expect(() => periodOf('Hz', 'yr^-1')).toThrow(/all in yr/);
    expect(() => periodOf('1/day')).toThrow(/1\/day/);
  });

  test("gw-upperlimit loudest takes the candidates' unit from their file", async () => {
    const lambda = async (isPerYear) => {
      const i = table(signals, isPerYear, (row) => ({ distance: row + 1, found: true }));
      const cwd = folderWith({ c: table(candidates, isPerYear), i });
      const command =
        'gw-upperlimit loudest c --statistic far --injections i --distribution uniform --livetime 1e7';
      return Number((await sh(command, { cwd })).stdout.match(/"lambda":([^,}]+)/)[1]);
    };
    expect((await lambda(true)) / (await lambda(false))).toBeCloseTo(1, 2);
  });
});

describe('what has no effect is reported', () => {
  const files = {
    'a.csv': 'start,end\n0,5\n',
    'b.csv': 'start,end,duration\n0,5,6\n',
    't.csv': 'mass1,mass2,spin1z\n9,8,\n',
    'i.csv': 'distance,found\n1,1\n2,0\n',
    's.csv': 'x,logW\n1,-9\n2,-9\n3,0\n',
  };

  test.each([
    ['gw-segments info a.csv --ignore-duration', /--ignore-duration has no effect without a duration column/],
    ['gw-segments info b.csv --ignore-duration', /^$/],
    ['gw-upperlimit volume i.csv -t coinc_inspiral --distribution uniform', /--table has no effect/],
    ['gw-segments info a.csv -o one.csv -o two.csv', /--output one.csv has no effect/],
    ['gw-svd-bank export t.csv --flow 20 --to csv', /spin1z has empty cells, which are taken as 0/],
    ['gw-credible s.csv -c x', /logW is not used; if it weights the samples, rename it log_weight/],
  ])('%s', async (command, message) => {
    expect((await sh(command, { cwd: folderWith(files) })).stderr).toMatch(message);
  });

  test.each([
    'gw-ligolw-cat --sort',
    'gw-upperlimit loudest --statistic',
    'gw-rate pastro --f-over-b',
    'gw-rate events --start 0 --end 1 --stride 1 --bins 1 --column',
  ])('a malformed expression is bad usage even with no rows: %s', async (call) => {
    const command = `for text in 'snr +' 'FAR (1/yr)'; do : | ${call} "$text" >/dev/null; echo $?; done`;
    expect((await sh(command)).stdout).toBe('2\n0\n');
  });
});

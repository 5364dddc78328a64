import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { formatGps } from '../../src/lib/time/gps.js';
import { parseTime } from '../../src/lib/time/parse-time.js';
import { SHARED, describeShared, failure, folderWith, output, records, sh } from '../support/run.js';

const lines = async (line, options?) => (await output(line, options)).trimEnd().split('\n');
const each = (flags, times) =>
  lines(`gw-tconvert ${flags}`, { input: times.join('\n'), env: { TZ: 'Asia/Tokyo' } });

describe('gw-tconvert', () => {
  it.each([
    ['Sep 14 2015 09:50:45.391', '1126259462.391'],
    ['1167264017', '2016-12-31T23:59:60Z'],
    ['0 -0.25', '1980-01-06T00:00:00Z\n1980-01-05T23:59:59.75Z'],
    ['20150914 095045', '1126259462'],
    ['--as unix 1126259462.391', '1442224245.391'],
    ['--input-scale mjd --as gps 57754', '1167264018'],
    ['--as jd 2000-01-01 12:00', '2451545'],
    ['-Z KAGRA --as iso 1167264017', '2017-01-01T08:59:60+09:00'],
    ['-z Europe/Rome 2015-09-14 11:50:45', '1126259462'],
    ['-L 0', 'Sun Jan 06 09:00:00 JST 1980'],
    ['-U -d 1483228799+1', 'Sat Dec 31 23:59:60 UTC 2016'],
  ])('%s', async (words, printed) => {
    expect(await output(`gw-tconvert ${words}`, { env: { TZ: 'Asia/Tokyo' } })).toBe(`${printed}\n`);
  });

  it('gives a line for a line, each in its own direction', async () => {
    const input = '\ufeff# times\r\n0.5\r\n\r\n"Jan 1 2017"\r\n 1e9 # round';
    expect(await output('gw-tconvert', { input })).toBe(
      '# times\n1980-01-06T00:00:00.5Z\n\n1167264018\n2011-09-14T01:46:25Z\n',
    );
  });

  it('says where a line is bad, and leaves no file', async () => {
    const cwd = folderWith();
    expect(await failure('gw-tconvert -o out', { cwd, input: '0\n2015-02-30\n' })).toContain('stdin:2:');
    expect(readdirSync(cwd)).toEqual([]);
    expect((await sh('gw-tconvert inf | cat')).stdout).toBe('');
    expect(await failure('gw-tconvert', { input: '{"time":0}\n' })).toContain('--field');
  });

  it.each(['-j -m 0', '-z Mars/Olympus 0', '-f %Q 0', '--to csv 0', '--into a 0'])(
    'refuses %s',
    async (words) => {
      await failure(`gw-tconvert ${words}`, { code: 2 });
    },
  );

  it('warns once where day first would differ, in any command, unless the order is settled', async () => {
    expect((await sh('gw-tconvert', { input: '01/02/2015\n01/03/2015\n' })).stderr).toMatch(
      /^[^\n]*month first[^\n]*\n$/,
    );
    expect((await sh('gw-tconvert', { input: '9/14/2015\n2/2/2015\n' })).stderr).toBe('');
    expect((await sh('gw-grb horizon --time 01/02/2015 --ra 0 --dec 0')).stderr).toContain('month first');
    const settled = await sh('GWKIT_DATE_ORDER=dmy gw-tconvert --as iso 01/02/2015');
    expect(settled).toEqual({ stdout: '2015-02-01T00:00:00Z\n', stderr: '', code: 0 });
  });

  it('takes a newer list of leap seconds, negative ones too', async () => {
    const cwd = folderWith({
      more: '3692217600 37\n4102444800 38\n',
      less: '3692217600 37\n4102444800 36\n',
    });
    const leap = Date.UTC(2030, 0, 1) / 1000 - 315964800 + 18;
    expect(await output('gw-tconvert --leap-second-file more 2029-12-31 23:59:60', { cwd })).toBe(
      `${leap}\n`,
    );
    expect(await lines(`GWKIT_LEAP_SECONDS=less gw-tconvert ${leap - 2} ${leap - 1}`, { cwd })).toEqual([
      '2029-12-31T23:59:58Z',
      '2030-01-01T00:00:00Z',
    ]);
    expect(await failure('gw-tconvert --leap-second-file absent 0', { cwd })).toContain('absent');
  });

  it('converts fields, with all their digits', async () => {
    const input =
      '{"t":"2015-09-14T09:50:45.123456789","id":9007199254740993}\n{"t":null,"id":1}\n{"t":"inf","id":2}\n';
    expect(await output('gw-tconvert --field t', { input })).toBe(
      input.replace(/"2015[^"]*"/, '1126259462.123456789'),
    );
    const row = '{"_table":"sngl_inspiral","end_time":0,"end_time_ns":5}\n';
    const utc = '1980-01-06T00:00:00.000000005Z';
    expect(await records('gw-tconvert --field end_time --into utc', { input: row })).toEqual([
      { ...JSON.parse(row), utc },
    ]);
    expect(await records('gw-tconvert --field end_time', { input: row })).toEqual([
      { _table: 'sngl_inspiral', end_time: utc },
    ]);
    expect(await failure('gw-tconvert --field end_tme', { input: row })).toContain('did you mean end_time');
  });

  it.each(['unix', 'mjd'])('gives infinity no date on the scale %s', async (scale) => {
    const input = '{"t":"inf"}\n{"t":"-inf"}\n';
    expect(await output(`gw-tconvert --field t --input-scale ${scale}`, { input })).toBe(input);
    expect(await failure(`gw-tconvert --input-scale ${scale} inf`)).toContain('has no date');
  });

  it('drops the nanoseconds of a field that --into replaces', async () => {
    const input = '{"t":1.5,"end_time":9,"end_time_ns":7}\n';
    expect(await records('gw-tconvert --field t --into end_time --as gps', { input })).toEqual([
      { t: 1.5, end_time: 1.5 },
    ]);
  });

  it('marks a stream of records that fails', async () => {
    const { stdout, code } = await sh('gw-tconvert --field t | cat', { input: '{"t":0}\n{"t":"never"}\n' });
    expect(code).toBe(1);
    expect(stdout).toContain('{"_kind":"error"');
  });
});

describeShared('gw-tconvert against expected/time.json', () => {
  const expected = JSON.parse(readFileSync(`${SHARED}/expected/time.json`, 'utf8'));
  const pick = (cases, name) => cases.map((one) => String(one[name]));

  it('converts both ways', async () => {
    expect(await each('', pick(expected.to_gps, 'input'))).toEqual(pick(expected.to_gps, 'gps'));
    const cases = [...expected.from_gps, ...expected.leap_seconds];
    expect(await each('', pick(cases, 'gps'))).toEqual(cases.map(({ utc }) => `${utc}Z`));
    expect(await each('', pick(cases, 'utc'))).toEqual(pick(cases, 'gps'));
    const after = expected.leap_seconds.map(({ gps }) => gps + 1);
    expect(await each('-l', after)).toEqual(
      expected.leap_seconds.map((leap) => String(19 + leap.gps_minus_utc_after)),
    );
  });

  it('gives sidereal times', async () => {
    for (const [index, angle] of (await each('--as sidereal', pick(expected.gmst, 'gps'))).entries()) {
      expect(Math.abs(angle - expected.gmst[index].lal_rad)).toBeLessThan(expected.gmst_tolerance_rad);
    }
    for (const { gps, site, lst_rad } of expected.local_sidereal) {
      const angle = await output(`gw-tconvert --as sidereal -Z ${site} ${gps}`);
      expect(Math.abs(angle - lst_rad)).toBeLessThan(expected.gmst_tolerance_rad);
    }
  });

  it('reads relative words', () => {
    const { clock, ...words } = expected.relative;
    vi.useFakeTimers({ now: new Date(clock) });
    const read = Object.keys(words).map((word) => formatGps(parseTime(word)));
    vi.useRealTimers();
    expect(read).toEqual(Object.values(words));
  });

  it.each(expected.invalid)('refuses %s', async (text) => {
    expect(await failure(`gw-tconvert ${text}`)).toContain(text);
  });

  it.each(expected.lal_tconvert)('prints what lal_tconvert does for $args', async ({ args, stdout }) => {
    // With no flag at all the style is ISO 8601.
    const flags = args[0].startsWith('-') ? '' : '-d';
    expect(await output(`gw-tconvert ${flags} ${args.join(' ')}`)).toBe(`${stdout}\n`);
  });
});

it('takes military zones, SST and GST, and says how', async () => {
  const hoursEast = { A: 1, I: 9, K: 10, M: 12, N: -1, T: -7, Y: -12, SST: -11, GST: 4 };
  const input = Object.keys(hoursEast)
    .map((zone) => `Sep 14 2015 09:50:45 ${zone}\n`)
    .join('');
  const { stdout, stderr } = await sh('gw-tconvert', { input });
  expect(stdout.trimEnd().split('\n').map(Number)).toEqual(
    Object.values(hoursEast).map((hours) => 1126259462 - 3600 * hours),
  );
  expect(stderr.match(/is taken as/g)).toHaveLength(9);
  for (const text of ['2015-09-14 9:50p', '2015-09-14 09:50 J', '2015-09-14 A'])
    expect(() => parseTime(text)).toThrow();
});

it.each([
  ['--decimals 3 0', '--decimals'],
  ['-I 2015-09-14', '--iso-8601'],
  ['-Z LHO -j 0', '--site'],
  ['-u -z Europe/Rome 0', '--zone'],
  ['-u -z Europe/Rome -v 0', undefined],
  ['-I -d -Z LHO --date-order dmy 01/02/2015', undefined],
])('gw-tconvert %s reports %s as having no effect', async (words, flag) => {
  const { code, stderr } = await sh(`gw-tconvert ${words}`);
  expect([code, /(--\S+) has no effect/.exec(stderr)?.[1]]).toEqual([0, flag]);
});

import { afterEach, expect, it, vi } from 'vitest';
import { civilDate, dayNumber } from '../../../src/lib/time/calendar.js';
import { formatGps } from '../../../src/lib/time/gps.js';
import { parseLeapSeconds } from '../../../src/lib/time/leap-seconds.js';
import { parseTime } from '../../../src/lib/time/parse-time.js';

afterEach(() => vi.useRealTimers());

const GW150914 = 1126259462;
const MIDNIGHT = GW150914 - (9 * 3600 + 50 * 60 + 45);
const gpsOf = (text) => formatGps(parseTime(text));

it("has the calendar of JavaScript's Date on every day in range", () => {
  const wrong = [];
  for (let days = 0; days < 111_000; days++) {
    const date = new Date(days * 864e5);
    const { year, month, day } = civilDate(days);
    const same =
      year === date.getUTCFullYear() && month === date.getUTCMonth() + 1 && day === date.getUTCDate();
    if (!same || dayNumber(year, month, day) !== days) wrong.push(days);
  }
  expect(wrong).toEqual([]);
});

it.each([
  '20150914T095045Z',
  '2015-257T09:50:45',
  '2015.09.14_09:50:45',
  '2015‑09‑14 09:50:45',
  '14.09.2015 09:50:45',
  '14th of September 2015 at 9:50:45 a.m.',
  '2015 Sep 14 09:50:45',
  '09:50:45 14sep15',
  'Sept. 14, 2015, 09:50:45',
  'Mon Sep 14 2015 11:50:45 GMT+0200 (CEST)',
  'Mon Sep 14 02:50:45 PDT 2015',
  '2015-09-14T15:20:45+05:30',
  '2015-09-14 11:50:45 Europe/Rome',
  '2015-09-14 04:50:45 LLO',
  '2015-09-14 05:50:45 EST DST',
  '2015-09-13 24:00 +9 hours 50 min 45 s',
  '@1442224245',
  'MJD 57279.41024305555556',
  'jd=2.45727991024305555556e6',
])('reads %s', (text) => expect(gpsOf(text)).toBe(String(GW150914)));

it.each([
  ['2015-09-14T09:50:45,25', '1126259462.25'],
  ['2015-09-14T09:50:44.9999999996', '1126259462'],
  ['2016-12-31T23:59:59.9999999996', '1167264017'],
  ['2017-01-01T05:29:60.5+05:30', '1167264017.5'],
  ['2016-12-31 23:59:59 +1 second', '1167264017'],
  ['unix 1483228799+1.5', '1167264017.5'],
  ['1979-12-31 23:59:60', String(-5 * 86400 - 1)],
  ['Sep 2015', String(MIDNIGHT - 13 * 86400)],
  ['2015-08-31 1 month', String(MIDNIGHT + 16 * 86400)],
  ['Sep 14 2015 12am', String(MIDNIGHT)],
  ['Sep 14 2015 12pm', String(MIDNIGHT + 43200)],
])('reads %s as %s', (text, gps) => expect(gpsOf(text)).toBe(gps));

it.each([
  ['now', GW150914],
  ['today', MIDNIGHT],
  ['Tomorrow', MIDNIGHT + 86400],
  ['yesterday noon', MIDNIGHT - 43200],
  ['12:00', MIDNIGHT + 43200],
  ['an hour ago', GW150914 - 3600],
  ['now - 1.5 hours', GW150914 - 5400],
  ['in two weeks', GW150914 + 14 * 86400],
  ['2 days 3 hours ago', GW150914 - 51 * 3600],
  ['2 days ago 3 hours ago', GW150914 - 51 * 3600],
  ['last year', GW150914 - 365 * 86400 - 1],
  ['monday', MIDNIGHT],
  ['last monday', MIDNIGHT - 7 * 86400],
  ['next monday', MIDNIGHT + 7 * 86400],
  ['last friday', MIDNIGHT - 3 * 86400],
  ['next friday', MIDNIGHT + 4 * 86400],
  ['today HST', MIDNIGHT - 14 * 3600],
])('reads %s by the clock', (text, gps) => {
  vi.useFakeTimers({ now: new Date('2015-09-14T09:50:45.391Z') });
  expect(gpsOf(text)).toBe(String(gps));
});

it.each([
  ['2100-02-29', 'no day 29'],
  ['2015-13-01T00:00:00', 'no month 13'],
  ['2015-09-14 24:00:01', 'no such time'],
  ['2015-09-14 13:00 pm', '1 to 12'],
  ['2016-12-31 23:59:60 CST', 'no leap second'],
  ['Tue Sep 14 09:50:45 UTC 2015', 'is a Monday'],
  ['2015-03-29 02:30 Europe/Rome', 'skipped'],
  ['2015-10-25 02:30 Europe/Rome', 'CEST or CET'],
  ['2015-09-14 09:50 +0100 (CEST)', 'disagree'],
  ['2015-09-14 2015-09-15', 'more than one'],
  ['15-09-14', 'in full'],
  ['1971-12-31', 'before 1972'],
  ['9999-01-01', 'years away'],
  ...[
    '',
    'UTC',
    'ago',
    '2015-09-14 09:50 XYZ',
    '2015-09-14 09:50 hrs',
    '2015-09-14 1430 hours',
    '2015-366',
    '1126259462 5',
  ].map((text) => [text, 'not a GPS time or a date']),
])('refuses %j', (text, reason) => expect(() => parseTime(text)).toThrow(reason));

it('reads the three kinds of leap-second list, and refuses false ones', () => {
  const added = { unix: Date.UTC(2030, 0, 1) / 1000, taiMinusUtc: 38 };
  const lists = [
    '3692217600 37 # 1 Jan 2017\r\n4102444800 38\r\n',
    '57754.0 1 1 2017 37\n62502.0 1 1 2030 38',
    '3692217600 37\nLeap 2029 Dec 31 23:59:60 + S',
  ];
  for (const text of lists) expect(parseLeapSeconds(text, 'list').at(-1)).toEqual(added);
  expect(() => parseLeapSeconds('3692217600 36', 'list')).toThrow('contradicts the known leap seconds');
  expect(() => parseLeapSeconds('3644697600 36', 'list')).toThrow('stops before');
  expect(() => parseLeapSeconds('', 'list')).toThrow('stops before');
  expect(() => parseLeapSeconds('some words', 'list')).toThrow('not a leap second');
});

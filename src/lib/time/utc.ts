/** GPS time against UTC, and the counts that follow UTC: Unix time and Julian days. */
import { Failure } from '../errors.js';
import { DAY_S } from './calendar.js';
import { type Gps, SECOND, joinGps, parseSeconds, splitGps } from './gps.js';
import { leapSteps } from './leap-seconds.js';

/** Unix = GPS + this - (TAI - UTC): the GPS epoch is Unix 315964800, when TAI - UTC was 19 s. */
const UNIX_MINUS_GPS_S = 315964800 + 19;
const LAST_GPS_S = 9223372035;

export interface Utc {
  /** In a leap second, that of the 23:59:59 before it. */
  unix: number;
  nanoseconds: number;
  isLeap: boolean;
  /** In a leap second, the new value, as in LAL. */
  taiMinusUtc: number;
}

function tooEarly(): Failure {
  return new Failure('a date before 1972 has no GPS time, as UTC had no leap seconds yet; check the value');
}

export function utcOfSeconds(gpsSeconds: number, nanoseconds: number): Utc {
  const steps = leapSteps();
  for (let index = steps.length - 1; index >= 0; index--) {
    const { taiMinusUtc, unix: from } = steps[index];
    const unix = gpsSeconds + UNIX_MINUS_GPS_S - taiMinusUtc;
    const isLeap = unix === from - 1 && index > 0 && taiMinusUtc > steps[index - 1].taiMinusUtc;
    if (unix >= from || isLeap) return { unix, nanoseconds, isLeap, taiMinusUtc };
  }
  throw tooEarly();
}

export function utcOf(time: Gps): Utc {
  return utcOfSeconds(...splitGps(time));
}

/** Unix time as POSIX counts it: a leap second shares the number of the second after it. */
export function posixSeconds(utc: Utc): number {
  return utc.isLeap ? utc.unix + 1 : utc.unix;
}

/** The GPS second of a whole Unix second or, if `isLeap`, of the leap second that follows it. */
export function gpsSecondsOfUnix(unix: number, isLeap = false): number {
  const steps = leapSteps();
  let index = steps.length - 1;
  while (index >= 0 && unix < steps[index].unix) index--;
  if (index < 0) throw tooEarly();
  const { taiMinusUtc } = steps[index];
  const next = steps.at(index + 1);
  const change = next?.unix === unix + 1 ? next.taiMinusUtc - taiMinusUtc : 0;
  if (isLeap && change <= 0) {
    const advice = next
      ? 'check the date and the zone'
      : 'if it was announced recently, set GWKIT_LEAP_SECONDS to a newer list';
    throw new Failure(`there was no leap second then; ${advice}`);
  }
  if (change < 0) throw new Failure('that second was left out of UTC; check the time');
  const seconds = unix - UNIX_MINUS_GPS_S + taiMinusUtc + (isLeap ? 1 : 0);
  if (!(seconds <= LAST_GPS_S))
    throw new Failure('times after the year 2272 are not supported; check the value');
  return seconds;
}

function gpsOfUnix(unixNs: bigint, isLeap = false): Gps {
  const [seconds, nanoseconds] = splitGps(unixNs);
  return joinGps(gpsSecondsOfUnix(seconds, isLeap), nanoseconds);
}

export type DayCount = 'jd' | 'mjd';
export type TimeScale = 'gps' | 'unix' | DayCount;

/** Seconds from day 0 to 1970-01-01, which is JD 2440587.5 and MJD 40587. Every day counts 86400 s, as in LAL. */
function unixEpochNs(count: DayCount): bigint {
  return BigInt((count === 'jd' ? 2440587.5 : 40587) * DAY_S) * SECOND;
}

function roundedRatio(numerator: bigint, denominator: bigint): bigint {
  return (2n * numerator + denominator) / (2n * denominator);
}

/** Exact to the last decimal; 14 of them hold every nanosecond. */
export function formatDayCount(utc: Utc, count: DayCount, decimals: number): string {
  const sinceDayZero = joinGps(posixSeconds(utc), utc.nanoseconds) + unixEpochNs(count);
  const digits = String(roundedRatio(sinceDayZero * 10n ** BigInt(decimals), BigInt(DAY_S) * SECOND));
  return decimals === 0 ? digits : `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

/** A number on one of the scales, read digit by digit. Undefined if the text is not a number. */
export function parseOnScale(text: string, scale: TimeScale): Gps | undefined {
  // Infinity is the same on every scale.
  if (scale === 'gps' || /^\s*[+-]?inf/i.test(text)) return parseSeconds(text);
  if (scale === 'unix') {
    // lal_tconvert writes a leap second as the second before it, plus one.
    const leap = /^(\d+)\+1(\.\d{1,9})?$/.exec(text);
    const unixNs = parseSeconds(leap ? leap[1] + (leap[2] ?? '') : text);
    return unixNs === undefined ? undefined : gpsOfUnix(unixNs, leap !== null);
  }
  const parts = /^\+?(\d{1,9})(?:\.(\d{0,40}))?(?:e\+?(\d\d?))?$/i.exec(text);
  if (!parts) {
    if (parseSeconds(text) === undefined) return undefined;
    throw new Failure(`${text} is out of range for ${scale.toUpperCase()}; check the value and its scale`);
  }
  const [, whole, fraction = '', exponent = '0'] = parts;
  const scaled = BigInt(whole + fraction) * 10n ** BigInt(exponent) * BigInt(DAY_S) * SECOND;
  return gpsOfUnix(roundedRatio(scaled, 10n ** BigInt(fraction.length)) - unixEpochNs(scale));
}

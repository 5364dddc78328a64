/** The ways to write an instant other than as a date. Each takes whole GPS seconds and the nanoseconds after them. */
import { DAY_S } from './calendar.js';
import { dateFormatter, formatFraction } from './format-date.js';
import { formatGps, joinGps } from './gps.js';
import { warnOnce } from './settings.js';
import { siderealTimeRad } from './sidereal.js';
import { type DayCount, formatDayCount, posixSeconds, utcOfSeconds } from './utc.js';
import type { Zone } from './zones.js';

/** Two numbers rather than a Gps, since a bigint for each line would cost more than the conversion. */
export type Spelling = (gpsSeconds: number, nanoseconds: number) => string;

export const asGps: Spelling = (seconds, nanoseconds) =>
  seconds < 0 ? formatGps(joinGps(seconds, nanoseconds)) : seconds + formatFraction(nanoseconds);

export function asDate(format: string, zone: Zone): Spelling {
  const write = dateFormatter(format, zone);
  return (seconds, nanoseconds) => write(utcOfSeconds(seconds, nanoseconds));
}

function warnOfRepeat(): void {
  warnOnce('repeat', 'Unix time and Julian days skip leap seconds, so one is written as the second after it');
}

export const asUnix: Spelling = (seconds, nanoseconds) => {
  const utc = utcOfSeconds(seconds, nanoseconds);
  if (utc.isLeap) warnOfRepeat();
  return posixSeconds(utc) + formatFraction(nanoseconds);
};

/** As lal_tconvert has it: a leap second is the second before it, plus one. */
export const asMarkedUnix: Spelling = (seconds, nanoseconds) => {
  const { unix, isLeap } = utcOfSeconds(seconds, nanoseconds);
  return `${unix}${isLeap ? '+1' : ''}${formatFraction(nanoseconds)}`;
};

export const asTaiMinusUtc: Spelling = (seconds) => String(utcOfSeconds(seconds, 0).taiMinusUtc);

/** Without `decimals`, as many as hold every nanosecond. */
export function asDayCount(count: DayCount, decimals?: number): Spelling {
  return (seconds, nanoseconds) => {
    const utc = utcOfSeconds(seconds, nanoseconds);
    if (utc.isLeap) warnOfRepeat();
    const text = formatDayCount(utc, count, decimals ?? 14);
    return decimals === undefined ? text.replace(/\.?0+$/, '') : text;
  };
}

export function asSiderealAngle(longitudeRad: number, decimals?: number): Spelling {
  return (seconds, nanoseconds) => {
    const angle = siderealTimeRad(utcOfSeconds(seconds, nanoseconds), longitudeRad);
    return decimals === undefined ? String(angle) : angle.toFixed(decimals);
  };
}

/** HH:MM:SS. Rounding comes first, so that no second is 60. */
export function asSiderealClock(longitudeRad: number, decimals = 0): Spelling {
  const places = Math.min(decimals, 9);
  const ticksPerSecond = 10 ** places;
  const pad = (value: number, width = 2): string => String(Math.floor(value)).padStart(width, '0');
  return (seconds, nanoseconds) => {
    const turns = siderealTimeRad(utcOfSeconds(seconds, nanoseconds), longitudeRad) / (2 * Math.PI);
    const ticks = Math.round(turns * DAY_S * ticksPerSecond);
    const whole = Math.floor(ticks / ticksPerSecond) % DAY_S;
    const fraction = places > 0 ? `.${pad(ticks % ticksPerSecond, places)}` : '';
    return `${pad(whole / 3600)}:${pad((whole / 60) % 60)}:${pad(whole % 60)}${fraction}`;
  };
}

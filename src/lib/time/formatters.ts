/** The ways to write an instant. Each takes whole GPS seconds and the nanoseconds after them. */
import { DAY_S } from './calendar.js';
import { type TextSink, dateWriter, formatFraction } from './format-date.js';
import { formatGps, joinGps } from './gps.js';
import { warnOnce } from './settings.js';
import { siderealTimeRad } from './sidereal.js';
import { type DayCount, formatDayCount, posixSeconds, utcOfSeconds } from './utc.js';
import type { Zone } from './zones.js';

/** Two numbers rather than a Gps, since a bigint for each line would cost more than the conversion. */
export type TimeFormatter = (sink: TextSink, gpsSeconds: number, nanoseconds: number) => void;

export const asGps: TimeFormatter = (sink, seconds, nanoseconds) => {
  if (seconds < 0) return sink.text(formatGps(joinGps(seconds, nanoseconds)));
  if (!sink.decimal?.(seconds)) sink.text(String(seconds));
  if (nanoseconds > 0) sink.text(formatFraction(nanoseconds));
};

export function asDate(format: string, zone: Zone): TimeFormatter {
  const write = dateWriter(format, zone);
  return (sink, seconds, nanoseconds) => write(sink, utcOfSeconds(seconds, nanoseconds));
}

function warnOfRepeat(): void {
  warnOnce(
    'repeat',
    'Unix time and Julian days skip leap seconds, so a leap second is written as the second after it',
  );
}

export const asUnix: TimeFormatter = (sink, seconds, nanoseconds) => {
  const utc = utcOfSeconds(seconds, nanoseconds);
  if (utc.isLeap) warnOfRepeat();
  sink.text(posixSeconds(utc) + formatFraction(nanoseconds));
};

/** As lal_tconvert has it: a leap second is the second before it, plus one. */
export const asMarkedUnix: TimeFormatter = (sink, seconds, nanoseconds) => {
  const { unix, isLeap } = utcOfSeconds(seconds, nanoseconds);
  sink.text(`${unix}${isLeap ? '+1' : ''}${formatFraction(nanoseconds)}`);
};

export const asTaiMinusUtc: TimeFormatter = (sink, seconds) =>
  sink.text(String(utcOfSeconds(seconds, 0).taiMinusUtc));

/** Without `decimals`, as many as hold every nanosecond. */
export function asDayCount(count: DayCount, decimals?: number): TimeFormatter {
  return (sink, seconds, nanoseconds) => {
    const utc = utcOfSeconds(seconds, nanoseconds);
    if (utc.isLeap) warnOfRepeat();
    const text = formatDayCount(utc, count, decimals ?? 14);
    sink.text(decimals === undefined ? text.replace(/\.?0+$/, '') : text);
  };
}

export function asSiderealAngle(longitudeRad: number, decimals?: number): TimeFormatter {
  return (sink, seconds, nanoseconds) => {
    const angle = siderealTimeRad(utcOfSeconds(seconds, nanoseconds), longitudeRad);
    sink.text(decimals === undefined ? String(angle) : angle.toFixed(decimals));
  };
}

/** HH:MM:SS. Rounding comes first, so that no second is 60. */
export function asSiderealClock(longitudeRad: number, decimals = 0): TimeFormatter {
  const places = Math.min(decimals, 9);
  const ticksPerSecond = 10 ** places;
  const pad = (value: number, width = 2): string => String(Math.floor(value)).padStart(width, '0');
  return (sink, seconds, nanoseconds) => {
    const turns = siderealTimeRad(utcOfSeconds(seconds, nanoseconds), longitudeRad) / (2 * Math.PI);
    const ticks = Math.round(turns * DAY_S * ticksPerSecond);
    const whole = Math.floor(ticks / ticksPerSecond) % DAY_S;
    const fraction = places > 0 ? `.${pad(ticks % ticksPerSecond, places)}` : '';
    sink.text(`${pad(whole / 3600)}:${pad((whole / 60) % 60)}:${pad(whole % 60)}${fraction}`);
  };
}

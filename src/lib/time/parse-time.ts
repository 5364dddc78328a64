import { Failure, quote } from '../errors.js';
import {
  DAY_S,
  MONTH_NAMES,
  WEEKDAY_NAMES,
  civilDate,
  dayNumber,
  daysInMonth,
  weekdayOf,
} from './calendar.js';
import { type DateParts, readDateParts } from './date-words.js';
import { type Gps, isFiniteGps, joinGps, parseSeconds, splitGps } from './gps.js';
import { warnOnce } from './settings.js';
import { type TimeScale, gpsSecondsOfUnix, parseOnScale } from './utc.js';
import { UTC, type Zone, unixOfWallClock } from './zones.js';

type SplitGps = ReturnType<typeof splitGps>;

function dayOfDate({ month, day }: NonNullable<DateParts['date']>, year: number): number {
  if (month < 1 || month > 12) throw new Failure(`there is no month ${month}; correct it`);
  if (day < 1 || day > daysInMonth(year, month)) {
    throw new Failure(`${MONTH_NAMES[month - 1]} ${year} has no day ${day}; correct it`);
  }
  return dayNumber(year, month, day);
}

function dayOfWeekday({ day, count }: NonNullable<DateParts['weekday']>, today: number): number {
  const ahead = (day - weekdayOf(today) + 7) % 7;
  if (count !== undefined) return today + ahead + 7 * (count > 0 && ahead > 0 ? count - 1 : count);
  if (ahead === 0) return today;
  warnOnce(
    'weekday',
    `${WEEKDAY_NAMES[day]} is read as last ${WEEKDAY_NAMES[day]}; write last or next before it`,
  );
  return today + ahead - 7;
}

/** The day that the parts name, before any shift. */
function dayOf({ year, date, weekday, daysFromToday }: DateParts, today: number): number {
  if (date && daysFromToday !== undefined) throw new Failure('it contains more than one date; give one');
  if (weekday && !date && daysFromToday === undefined) return dayOfWeekday(weekday, today);
  if (date && year === undefined) warnOnce('year', 'a date has no year, so the current year is assumed');
  const day = date ? dayOfDate(date, year ?? civilDate(today).year) : today + (daysFromToday ?? 0);
  if (weekday && (weekday.count !== undefined || weekday.day !== weekdayOf(day))) {
    throw new Failure(`that day is a ${WEEKDAY_NAMES[weekdayOf(day)]}; correct the date or drop the weekday`);
  }
  return day;
}

/** A month after 31 January is the last of February. */
function addMonths(days: number, months: number): number {
  const { year, month, day } = civilDate(days);
  return dayNumber(year, month + months, Math.min(day, daysInMonth(year, month + months)));
}

function secondOfDay({ hour, minute, second, nanoseconds }: NonNullable<DateParts['clock']>): number {
  const isEndOfDay = hour === 24 && minute + second + nanoseconds === 0;
  if ((hour > 23 && !isEndOfDay) || minute > 59 || second > 60) {
    throw new Failure('there is no such time of day; correct it');
  }
  return 3600 * hour + 60 * minute + Math.min(second, 59);
}

function gpsOfParts(parts: DateParts, defaultZone: Zone): SplitGps {
  const { clock, shift, zones } = parts;
  const zone = zones[0] ?? defaultZone;
  const nowUnix = parts.year === undefined ? Math.floor(Date.now() / 1000) : 0;
  const nowWall = nowUnix + zone(nowUnix).offsetS;
  const today = Math.floor(nowWall / DAY_S);
  let day = dayOf(parts, today);
  if (shift) day = addMonths(day, shift.months) + shift.days;
  if (!(Math.abs(day) < 1e6)) throw new Failure('that is thousands of years away; check it');
  const namesDay = (parts.date ?? parts.weekday ?? parts.daysFromToday) !== undefined;
  const wall = day * DAY_S + (clock ? secondOfDay(clock) : namesDay ? 0 : nowWall - today * DAY_S);
  // The current time is never ambiguous, even in the hour that repeats when daylight saving ends.
  const unix = wall === nowWall && !clock && !namesDay ? nowUnix : unixOfWallClock(zone, wall);
  if (zones.some((other) => other(unix).offsetS !== zone(unix).offsetS)) {
    throw new Failure('its time zones disagree; give one');
  }
  const seconds = gpsSecondsOfUnix(unix, clock?.second === 60);
  const nanoseconds = clock?.nanoseconds ?? 0;
  if (!shift && nanoseconds < 1e9) return [seconds, nanoseconds];
  const time = joinGps(seconds, nanoseconds) + (shift?.elapsedNs ?? 0n);
  if (!isFiniteGps(time)) throw new Failure('that is out of range for a GPS time; check it');
  return splitGps(time);
}

function readDate(text: string, zone: Zone): SplitGps | undefined {
  const parts = readDateParts(text);
  if (parts) return gpsOfParts(parts, zone);
  const labelled = /^(@|gps|unix|jd|mjd)[\s:=]*([-+.\d]\S*)$/i.exec(text);
  if (!labelled) return undefined;
  const time = parseOnScale(labelled[2], labelled[1].replace('@', 'unix').toLowerCase() as TimeScale);
  return time !== undefined && isFiniteGps(time) ? splitGps(time) : undefined;
}

/** A date, or a number labelled with its scale (`MJD 57279.4`). `zone` is for dates that name none. */
export function parseDate(text: string, zone: Zone = UTC): SplitGps {
  let time: SplitGps | undefined;
  try {
    time = readDate(text.trim(), zone);
  } catch (error) {
    // A failure with a place of its own is about the list of leap seconds.
    if (error instanceof Failure && error.where === undefined)
      error.message = `${quote(text)}: ${error.message}`;
    throw error;
  }
  if (time !== undefined) return time;
  throw new Failure(
    `${quote(text)} is not a GPS time or a date; write it like 1126259462 or 2015-09-14T09:50:45`,
  );
}

/** Parses GPS seconds or a date. Every time that a user writes goes through this function. */
export function parseTime(text: string): Gps {
  return parseSeconds(text) ?? joinGps(...parseDate(text));
}

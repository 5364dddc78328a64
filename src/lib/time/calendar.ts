/** The Gregorian calendar. Days are numbered from 1970-01-01, and months from 1. */

export const DAY_S = 86400;

// prettier-ignore
export const MONTH_NAMES = [
  'January', 'February', 'March', 'April', 'May', 'June',
  'July', 'August', 'September', 'October', 'November', 'December',
];
export const WEEKDAY_NAMES = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];

export interface CivilDate {
  year: number;
  month: number;
  day: number;
}

/** Years are counted from 1 March here, which puts the leap day last. */
function firstOfMarch(year: number): number {
  return 365 * year + Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400) - 719468;
}

/** From March on, every five months hold 153 days. */
function daysBefore(monthsSinceMarch: number): number {
  return Math.floor((153 * monthsSinceMarch + 2) / 5);
}

/** A month or a day past its range carries over. */
export function dayNumber(year: number, month: number, day: number): number {
  const years = Math.floor((month - 3) / 12);
  return firstOfMarch(year + years) + daysBefore(month - 3 - 12 * years) + day - 1;
}

export function civilDate(days: number): CivilDate {
  let year = Math.floor((days + 719470) / 365.2425);
  if (firstOfMarch(year) > days) year--;
  const sinceMarch = days - firstOfMarch(year);
  const months = Math.floor((5 * sinceMarch + 2) / 153);
  return {
    year: months < 10 ? year : year + 1,
    month: ((months + 2) % 12) + 1,
    day: sinceMarch - daysBefore(months) + 1,
  };
}

export function daysInMonth(year: number, month: number): number {
  return dayNumber(year, month + 1, 1) - dayNumber(year, month, 1);
}

/** Sunday is 0. */
export function weekdayOf(days: number): number {
  return (((days + 4) % 7) + 7) % 7;
}

/** An ISO 8601 week belongs to the year that holds its Thursday. */
export function isoWeekOf(days: number): { year: number; week: number } {
  const thursday = days + 3 - weekdayOf(days - 1);
  const { year } = civilDate(thursday);
  return { year, week: Math.floor((thursday - dayNumber(year, 1, 1)) / 7) + 1 };
}

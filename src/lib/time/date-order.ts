/** Day first or month first, decided once for all the dates of a file. */
import { Failure, quote } from '../errors.js';
import { warn } from '../log.js';
import { MONTH_NAMES } from './calendar.js';
import { timeSettings } from './settings.js';

export interface DateOrder {
  /** Records the order of any unambiguous dates in this text. */
  observe(text: string): void;
  /** The text with its month written as a name if the file's order is known; otherwise unchanged. */
  settle(text: string): string;
}

const NUMERIC_DATE = /(?<![\d:./-])(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<=\/)\d\d)(?!\d)(?:[T_](?=\d))?/;

/** The first tests are many times as quick as the full pattern on a block of GPS times or ISO dates. */
export function hasNumericDate(text: string): boolean {
  if (!['-', '/', '.'].some((separator) => text.includes(separator))) return false;
  return (text.includes('/') || /[-.]\d\d?[-.]\d{4}/.test(text)) && NUMERIC_DATE.test(text);
}

export function createDateOrder(file?: string): DateOrder {
  // The first date of each kind. `guessed` was read month first for want of any other.
  let [dayFirst, monthFirst, guessed]: (string | undefined)[] = [];
  const advice = 'write the dates like 2017-09-01';

  function observe(text: string): void {
    for (const [date, first, , second] of text.matchAll(new RegExp(NUMERIC_DATE, 'g'))) {
      if (+first > 12 && +first <= 31 && +second <= 12) dayFirst ??= date;
      if (+second > 12 && +second <= 31 && +first <= 12) monthFirst ??= date;
    }
  }

  function settle(text: string): string {
    const parts = timeSettings.dateOrder ? null : NUMERIC_DATE.exec(text);
    if (!parts) return text;
    const [date, first, , second, year] = parts;
    const isAmbiguous = +first <= 12 && +second <= 12 && +first !== +second;
    if (!isAmbiguous) observe(date);
    if (dayFirst && guessed) {
      throw new Failure(
        `${quote(dayFirst)} has the day first, but ${quote(guessed)} was read month first; set GWKIT_DATE_ORDER=dmy, or ${advice}`,
      );
    }
    if (dayFirst && monthFirst) {
      // The file has no single order, so each date is read as it would be alone.
      if (isAmbiguous)
        warn(
          `there are both ${quote(dayFirst)} and ${quote(monthFirst)}, so dates that could be in either order are read month first; ${advice}`,
          file,
        );
      return text;
    }
    if (!dayFirst && !monthFirst) {
      if (isAmbiguous) guessed ??= date;
      return text;
    }
    if (dayFirst) warn(`all dates are read day first, like ${quote(dayFirst)}`, file);
    const [day, month] = dayFirst ? [first, second] : [second, first];
    const name = MONTH_NAMES[+month - 1];
    return name === undefined ? text : text.replace(date, `${day} ${name} ${year} `).trim();
  }

  return { observe, settle };
}

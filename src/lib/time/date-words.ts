/** The date grammar: parses text into its parts. Every word must be recognised, and no part may appear twice. */
import { Failure, quote } from '../errors.js';
import { MONTH_NAMES, WEEKDAY_NAMES, civilDate, dayNumber } from './calendar.js';
import { parseSeconds } from './gps.js';
import { timeSettings, warnOnce } from './settings.js';
import { UTC, type Zone, findZone, fixedZone } from './zones.js';

export interface DateParts {
  year?: number;
  date?: { month: number; day: number };
  clock?: { hour: number; minute: number; second: number; nanoseconds: number };
  /** More than one, as in `+0200 (CEST)`, must agree. */
  zones: Zone[];
  /** `count` is -1 for last, 0 for this, 1 for next, 3 for third. */
  weekday?: { day: number; count?: number };
  /** Yesterday is -1. */
  daysFromToday?: number;
  shift?: { months: number; days: number; elapsedNs: bigint };
  settledShift?: DateParts['shift'];
}

/** A pattern and the handler for its groups; the handler returns `false` to reject the match. */
type Clause = [pattern: RegExp, take: (parts: DateParts, groups: string[]) => boolean | void];

function set<Name extends keyof DateParts>(parts: DateParts, name: Name, value: DateParts[Name]): void {
  if (parts[name] !== undefined) throw new Failure('it contains more than one date or time; give one');
  parts[name] = value;
}

function setDate(parts: DateParts, year: string | undefined, month: number, day: number): void {
  set(parts, 'date', { month, day });
  // Two digits stand for 1969 to 2068, as in POSIX.
  const century = year?.length !== 2 ? 0 : Number(year) < 69 ? 2000 : 1900;
  if (year !== undefined) set(parts, 'year', century + Number(year));
}

function setClock(parts: DateParts, [hours, minutes, seconds, fraction, meridiem]: string[]): void {
  let hour = Number(hours);
  if (meridiem) {
    if (hour < 1 || hour > 12) throw new Failure('with am or pm the hour is 1 to 12; correct it');
    hour = (hour % 12) + (meridiem === 'p' ? 12 : 0);
  }
  const nanoseconds = fraction ? Number(fraction.slice(0, 9).padEnd(9, '0')) + Number(fraction[9] >= '5') : 0;
  set(parts, 'clock', { hour, minute: Number(minutes ?? 0), second: Number(seconds ?? 0), nanoseconds });
}

function setNumericDate(parts: DateParts, text: string, first: number, second: number, year?: string): void {
  const { dateOrder } = timeSettings;
  const isDayFirst = dateOrder ? dateOrder === 'dmy' : first > 12 && second <= 12;
  const [month, day] = isDayFirst ? [second, first] : [first, second];
  setDate(parts, year, month, day);
  if (dateOrder || first === second || second > 12 || month < 1 || day < 1 || day > 31) return;
  const reading = `${quote(text)} is read ${isDayFirst ? 'day' : 'month'} first, as ${MONTH_NAMES[month - 1]} ${day}`;
  const doubt = isDayFirst ? 'but dates like 01/02 are read month first' : 'but could also be day first';
  warnOnce(
    `order ${isDayFirst}`,
    `${reading}, ${doubt}; to choose the order, set GWKIT_DATE_ORDER=mdy or dmy`,
  );
}

const COUNTS = 'one two three four five six seven eight nine ten eleven twelve';
// "second" is a unit.
const ORDINALS = 'first - third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth';

function countOf(word: string): number {
  if (word === 'last' || word === 'this') return word === 'last' ? -1 : 0;
  const index = Math.max(COUNTS.split(' ').indexOf(word), ORDINALS.split(' ').indexOf(word));
  return index < 0 ? 1 : index + 1;
}

function addShift(parts: DateParts, amount: string, unit: string): void {
  const shift = (parts.shift ??= { months: 0, days: 0, elapsedNs: 0n });
  const key = unit.startsWith('mo') ? 'mo' : unit.startsWith('dec') ? 'dec' : unit[0];
  const months = { dec: 120, y: 12, mo: 1 }[key as string];
  const days = { f: 14, w: 7, d: 1 }[key as string];
  const count = Number(amount);
  if (months) {
    if (!Number.isInteger(count * months))
      throw new Failure('a fraction of a month is ambiguous, since months differ in length; count in days');
    shift.months += count * months;
  } else if (days && Number.isInteger(count)) shift.days += count * days;
  else
    shift.elapsedNs +=
      parseSeconds(amount)! * BigInt(days ? days * 86400 : ({ h: 3600, m: 60 }[key as string] ?? 1));
}

function indexOfName(names: readonly string[], word: string): number {
  return names.findIndex((name) => name.toLowerCase().startsWith(word.slice(0, 3)));
}

function addZone(parts: DateParts, name: string): false | void {
  const zone = findZone(name);
  if (!zone) return false;
  parts.zones.push(zone);
}

/** Tried in order at each place in the text, so the commonest come first, and longer before shorter. */
function makeClauses(): Clause[] {
  const pattern = (text: TemplateStringsArray, ...pieces: string[]): RegExp =>
    new RegExp(String.raw(text, ...pieces), 'y');
  const namesOf = (names: string[], more: string): string =>
    `(${names.map((name) => `${name}|${name.slice(0, 3)}`.toLowerCase()).join('|')}|${more})(?![a-z])\\.?`;
  const month = namesOf(MONTH_NAMES, 'sept');
  const weekday = namesOf(WEEKDAY_NAMES, 'tues|wednes|thur|thurs');
  const monthOf = (word: string): number => indexOfName(MONTH_NAMES, word) + 1;
  const count = `(last|this|next|an?|${`${COUNTS} ${ORDINALS}`.replace(' - ', ' ').replaceAll(' ', '|')})`;
  const unit = '(decade|year|yr|month|mo|fortnight|week|wk|day|hour|hr|minute|min|second|sec)s?(?![a-z])';
  const meridiem = String.raw`\s*([ap])\.?m\.?(?![a-z])`;
  const day = String.raw`(\d\d?)(?:st|nd|rd|th)?`;
  const thenYear = String.raw`(?:[-/,\s]*(\d{4}|\d\d(?!\s+\d{4}))(?![\d:]|\.\d|\s*(?:[ap]\.?m|${unit.replace('(', '(?:')})))?`;
  const beforeClock = String.raw`(?!\d)(?:[t_:-](?=\d\d?:)|t(?=\d))?`;
  return [
    [
      pattern`(\d{4})([-/.])(\d\d?)\2(\d\d?)${beforeClock}`,
      (parts, [, year, , mm, dd]) => setDate(parts, year, Number(mm), Number(dd)),
    ],
    [
      // A comma is a decimal mark only after the year, which could otherwise be what follows it.
      pattern`(\d\d?):(\d\d?)(?::(\d\d?)(?:(?:\.|(?<=\d{4}.{0,30}),)(\d+))?)?(?![\d:]|[.,]\d)(?:${meridiem})?`,
      (parts, groups) => setClock(parts, groups.slice(1)),
    ],
    [pattern`(?:utc|gmt|ut)(?![a-z]|\s?[+-]\d)|z(?![a-z])`, (parts) => addZone(parts, 'utc')],
    [
      // "09:50 hrs" and "0950 hours" are no shifts, so a bare unit needs "ago", and a number no leading zero.
      pattern`(?:([+-]?)\s*(?!0\d|\d{4}\s*h\w*(?!\w|\s*ago))(\d{1,12}(?:\.\d+)?)\s*|${count}\s+|(?=[a-z]+\s+ago))${unit}`,
      (parts, [, sign, number, word = 'a', name]) =>
        addShift(parts, number ? sign + number : String(countOf(word)), name),
    ],
    [
      pattern`([+-]?)(\d{1,12}(?:\.\d+)?)\s?([dhms])(?=\s*ago|\s*\d+\s?[hms]|$)`,
      (parts, [, sign, number, name]) =>
        // "2015-09-14 9h" is a time of day to some.
        parts.date && !sign && !parts.shift ? false : addShift(parts, sign + number, name),
    ],
    [
      pattern`(?:utc|gmt|ut)?\s?([+-]\d\d?(?::?\d\d)?)(?![\d:])`,
      (parts, [, offset]) => (parts.clock ? addZone(parts, offset) : false),
    ],
    [
      pattern`(?:${count}\s+)?${weekday}`,
      (parts, [, word, name]) =>
        set(parts, 'weekday', {
          day: indexOfName(WEEKDAY_NAMES, name),
          count: word ? countOf(word) : undefined,
        }),
    ],
    [
      pattern`${month}[-/\s]*${day}(?![\d:])${thenYear}`,
      (parts, [, name, dd, year]) => setDate(parts, year, monthOf(name), Number(dd)),
    ],
    [
      pattern`${day}(?:\s+of)?[-/.\s]*${month}${thenYear}`,
      (parts, [, dd, name, year]) => setDate(parts, year, monthOf(name), Number(dd)),
    ],
    [
      pattern`(\d{4})[-/\s]*${month}[-/\s]*${day}(?!:)${beforeClock}`,
      (parts, [, year, name, dd]) => setDate(parts, year, monthOf(name), Number(dd)),
    ],
    [
      pattern`${month}[-,\s]*(\d{4})(?!\d)`,
      (parts, [, name, year]) => setDate(parts, year, monthOf(name), 1),
    ],
    [
      pattern`(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)${beforeClock}`,
      (parts, [text, first, mark, second, year]) => {
        if (mark === '/' || year.length === 4) return setNumericDate(parts, text, +first, +second, year);
        throw new Failure('the year could be first or last; write it in full');
      },
    ],
    [
      pattern`(\d\d?)/(\d\d?)(?![\d/])`,
      (parts, [text, first, second]) => setNumericDate(parts, text, Number(first), Number(second)),
    ],
    [
      pattern`(\d{4})(\d\d)(\d\d)(?=[t_]\d|\s)[t_]?`,
      (parts, [, year, mm, dd]) => setDate(parts, year, Number(mm), Number(dd)),
    ],
    [
      pattern`(\d{4})-(\d{3})${beforeClock}`,
      (parts, [, year, ordinal]) => {
        const date = civilDate(dayNumber(Number(year), 1, Number(ordinal)));
        return date.year === Number(year) && setDate(parts, year, date.month, date.day);
      },
    ],
    [pattern`(\d{4})-(\d\d)$`, (parts, [, year, mm]) => setDate(parts, year, Number(mm), 1)],
    [pattern`(\d\d?)${meridiem}`, (parts, [, hour, half]) => setClock(parts, [hour, '0', '0', '', half])],
    [
      pattern`(\d{4})(?![\d:]|[-/.]\d)`,
      (parts, [, year]) => parts.date !== undefined && !parts.year && set(parts, 'year', Number(year)),
    ],
    [
      pattern`(?<![-.:/\d])(\d\d?)(?:(\d\d)(?:(\d\d)(?:\.(\d+))?)?)?(?![\d:]|[./]\d)`,
      (parts, groups) => parts.year !== undefined && setClock(parts, groups.slice(1)),
    ],
    [pattern`(noon|midnight)(?![a-z])`, (parts, [, word]) => setClock(parts, [word === 'noon' ? '12' : '0'])],
    [
      pattern`(yesterday|today|tomorrow)(?![a-z])`,
      (parts, [, word]) => set(parts, 'daysFromToday', ['yesterday', 'today', 'tomorrow'].indexOf(word) - 1),
    ],
    [pattern`(?:from\s+)?now(?![a-z])`, (parts) => !parts.date && addShift(parts, '0', 'second')],
    [
      pattern`ago(?![a-z])`,
      (parts) => {
        if (!parts.shift) return false;
        // "ago" negates the shifts since the previous "ago".
        const { shift, settledShift: settled = { months: 0, days: 0, elapsedNs: 0n } } = parts;
        shift.months = 2 * settled.months - shift.months;
        shift.days = 2 * settled.days - shift.days;
        shift.elapsedNs = 2n * settled.elapsedNs - shift.elapsedNs;
        parts.settledShift = { ...shift };
        return true;
      },
    ],
    [pattern`(?:at|on|in|and|the|later|hence)(?![a-z])`, () => undefined],
    [
      pattern`([a-z]{3,4})\s+dst(?![a-z])`,
      (parts, [, name]) => {
        const standard = findZone(name);
        return standard !== undefined && void parts.zones.push(fixedZone(standard(0).offsetS + 3600));
      },
    ],
    [pattern`[a-z]+(?:/[a-z][\w+-]*)+|[a-z]{2,4}(?![a-z\d+-])`, (parts, [name]) => addZone(parts, name)],
    // A military zone stands apart after a clock time: "9:50p" is the evening, and "09:50h" has no zone.
    [pattern`(?<=:\d\d(?:\.\d+)?\s+)[a-ik-y](?=\s*$|\s+\d{4}\s*$)`, (parts, [name]) => addZone(parts, name)],
  ];
}

/** The value of up to ten digits; NaN for anything else. */
export function parseDigits(text: string, start: number, end: number): number {
  let value = end > start && end - start <= 10 ? 0 : NaN;
  for (let at = start; at < end; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit < 0 || digit > 9) return NaN;
    value = 10 * value + digit;
  }
  return value;
}

/** Dates in bulk are those that programs print: ISO 8601, or date(1)'s style. Their parts have fixed places. */
function readPrinted(text: string): DateParts | undefined {
  const isIso = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|\+00:?00)?$/.test(text);
  if (!isIso && !/^\w{3} \w{3} \d\d \d\d:\d\d:\d\d(?:\.\d{1,9})? UTC \d{4}$/.test(text)) return undefined;
  let end = 20;
  while (text[19] === '.' && parseDigits(text, end, end + 1) >= 0) end++;
  const clock = {
    hour: parseDigits(text, 11, 13),
    minute: parseDigits(text, 14, 16),
    second: parseDigits(text, 17, 19),
    nanoseconds: end > 20 ? parseDigits(text, 20, end) * 10 ** (29 - end) : 0,
  };
  const zones = text.length > (end > 20 ? end : 19) ? [UTC] : [];
  if (isIso) {
    const date = { month: parseDigits(text, 5, 7), day: parseDigits(text, 8, 10) };
    return { year: parseDigits(text, 0, 4), date, clock, zones, weekday: undefined };
  }
  const month = 'JanFebMarAprMayJunJulAugSepOctNovDec'.indexOf(text.slice(4, 7)) / 3 + 1;
  const weekday = { day: 'SunMonTueWedThuFriSat'.indexOf(text.slice(0, 3)) / 3 };
  if (!Number.isInteger(month) || !Number.isInteger(weekday.day)) return undefined;
  const date = { month, day: parseDigits(text, 8, 10) };
  return { year: parseDigits(text, text.length - 4, text.length), date, clock, zones, weekday };
}

let clauses: Clause[] | undefined;

/** Undefined if any part of the text is not recognised. */
export function readDateParts(given: string): DateParts | undefined {
  if (given.length > 200) return undefined;
  const printed = readPrinted(given);
  if (printed) return printed;
  clauses ??= makeClauses();
  const text = given.toLowerCase().replace(/[\u2010-\u2013\u2212]/g, '-');
  const parts: DateParts = { zones: [] };
  let at = 0;
  scan: while (at < text.length) {
    if (' \t,()[]\u00a0\u202f'.includes(text[at])) {
      at++;
      continue;
    }
    for (const [pattern, take] of clauses) {
      pattern.lastIndex = at;
      const groups = pattern.exec(text);
      if (!groups || take(parts, groups) === false) continue;
      at += groups[0].length;
      continue scan;
    }
    return undefined;
  }
  const { date, clock, weekday, daysFromToday, shift } = parts;
  return (date ?? clock ?? weekday ?? daysFromToday ?? shift) === undefined ? undefined : parts;
}

/** Whether the text is a time of day alone, which would be read as today's. */
export function lacksDate(text: string): boolean {
  // Reading a date in figures would warn of its order.
  if (/^\d{4}-|^[\d.]*$|\d\/\d|\d([-.])\d\d?\1\d/.test(text)) return false;
  try {
    const { clock, date, weekday, daysFromToday, shift } = readDateParts(text.trim()) ?? {};
    return clock !== undefined && (date ?? weekday ?? daysFromToday ?? shift) === undefined;
  } catch (error) {
    // Reading it as a time will say what is wrong.
    if (error instanceof Failure) return false;
    throw error;
  }
}

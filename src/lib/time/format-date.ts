/** Dates as text, by the conversions of date(1) in the C locale. */
import { Failure } from '../errors.js';
import { DAY_S, MONTH_NAMES, WEEKDAY_NAMES, civilDate, dayNumber, isoWeekOf, weekdayOf } from './calendar.js';
import { type Utc, posixSeconds } from './utc.js';
import { type Zone, type ZoneState, formatOffset } from './zones.js';

/** What a zone's clock and calendar show. */
interface ClockReading {
  utc: Utc;
  zone: ZoneState;
  days: number;
  secondOfDay: number;
}

type Piece = (reading: ClockReading) => string;

/** `%.f` is the fraction of the second with its point, or nothing; `%#z` is Z or an offset. */
export const DATE_STYLES = {
  iso: '%FT%T%.f%#z',
  lal: '%a %b %d %T%.f %Z %Y',
  lalIso: '%FT%T%.f%z',
  rfc2822: '%a, %d %b %Y %T %z',
};

const SHORTHANDS: Record<string, string> = {
  c: '%a %b %e %T %Y',
  D: '%m/%d/%y',
  F: '%Y-%m-%d',
  h: '%b',
  r: '%I:%M:%S %p',
  R: '%H:%M',
  T: '%H:%M:%S',
  x: '%D',
  X: '%T',
};

const hourOf = ({ secondOfDay }: ClockReading): number => Math.floor(secondOfDay / 3600);
const hourOf12 = (reading: ClockReading): number => hourOf(reading) % 12 || 12;
const daysIntoYear = ({ days }: ClockReading): number => days - dayNumber(civilDate(days).year, 1, 1);

const NUMBERS: Record<string, [value: (reading: ClockReading) => number, width: number, padding?: string]> = {
  C: [({ days }) => Math.floor(civilDate(days).year / 100), 2],
  d: [({ days }) => civilDate(days).day, 2],
  e: [({ days }) => civilDate(days).day, 2, ' '],
  g: [({ days }) => isoWeekOf(days).year % 100, 2],
  G: [({ days }) => isoWeekOf(days).year, 4],
  H: [hourOf, 2],
  I: [hourOf12, 2],
  j: [(reading) => daysIntoYear(reading) + 1, 3],
  k: [hourOf, 2, ' '],
  l: [hourOf12, 2, ' '],
  m: [({ days }) => civilDate(days).month, 2],
  M: [({ secondOfDay }) => Math.floor(secondOfDay / 60) % 60, 2],
  q: [({ days }) => Math.ceil(civilDate(days).month / 3), 1],
  s: [({ utc }) => posixSeconds(utc), 1],
  S: [({ utc, secondOfDay }) => (utc.isLeap ? 60 : secondOfDay % 60), 2],
  u: [({ days }) => weekdayOf(days) || 7, 1],
  U: [(reading) => Math.floor((daysIntoYear(reading) + 7 - weekdayOf(reading.days)) / 7), 2],
  V: [({ days }) => isoWeekOf(days).week, 2],
  w: [({ days }) => weekdayOf(days), 1],
  W: [(reading) => Math.floor((daysIntoYear(reading) + 7 - weekdayOf(reading.days - 1)) / 7), 2],
  y: [({ days }) => civilDate(days).year % 100, 2],
  Y: [({ days }) => civilDate(days).year, 4],
};

const nineDigits = (nanoseconds: number): string => String(1e9 + nanoseconds).slice(1);

/** `.391`, or nothing for a whole second. */
export function formatFraction(nanoseconds: number): string {
  if (nanoseconds === 0) return '';
  const digits = nineDigits(nanoseconds);
  let end = 9;
  while (digits[end - 1] === '0') end--;
  return `.${digits.slice(0, end)}`;
}

const WORDS: Record<string, Piece> = {
  a: ({ days }) => WEEKDAY_NAMES[weekdayOf(days)].slice(0, 3),
  A: ({ days }) => WEEKDAY_NAMES[weekdayOf(days)],
  b: ({ days }) => MONTH_NAMES[civilDate(days).month - 1].slice(0, 3),
  B: ({ days }) => MONTH_NAMES[civilDate(days).month - 1],
  f: ({ utc }) => nineDigits(utc.nanoseconds).slice(0, 6),
  '.f': ({ utc }) => formatFraction(utc.nanoseconds),
  n: () => '\n',
  p: (reading) => (hourOf(reading) < 12 ? 'AM' : 'PM'),
  P: (reading) => (hourOf(reading) < 12 ? 'am' : 'pm'),
  t: () => '\t',
  z: ({ zone }) => formatOffset(zone.offsetS),
  ':z': ({ zone }) => formatOffset(zone.offsetS, ':'),
  '#z': ({ zone }) => (zone.offsetS === 0 ? 'Z' : formatOffset(zone.offsetS, ':')),
  Z: ({ zone }) => zone.abbreviation,
  '%': () => '%',
};

function conversionPiece(text: string, flag: string, width: number, name: string): Piece {
  if (name === 'N') return ({ utc }) => nineDigits(utc.nanoseconds).slice(0, width || 9);
  if (name in NUMBERS) {
    const [value, usualWidth, usualPadding = '0'] = NUMBERS[name];
    const padding = flag === '-' ? '' : flag === '_' ? ' ' : flag === '0' ? '0' : usualPadding;
    return (reading) => String(value(reading)).padStart(width || usualWidth, padding);
  }
  const word = WORDS[name];
  if (!word) throw new Failure(`${text} is not a date format conversion; see date(1), or write %% for %`);
  if (flag !== '^' && !width) return word;
  return (reading) => (flag === '^' ? word(reading).toUpperCase() : word(reading)).padStart(width);
}

/** Adjacent format pieces that depend on only one part of the time, with their text cached for each value. */
interface Run {
  follows: 'day' | 'minute' | 'second' | 'instant';
  pieces: Piece[];
  spelled: (string | undefined)[];
}

/** Days run from 1970 to 2273. */
const VALUES_OF = { day: 111_000, minute: 1440, second: 61, instant: 0 };

function partBehind(name: string): Run['follows'] {
  if (/[fNszZ]/.test(name)) return 'instant';
  return name === 'S' ? 'second' : /[HIklMpP]/.test(name) ? 'minute' : 'day';
}

function addRuns(runs: Run[], format: string): Run[] {
  for (const [text, flag, width, name] of format.matchAll(/%([-_0^]?)(\d{0,2})[EO]?([.:#]?.?)|[^%]+/gs)) {
    if (name in SHORTHANDS) {
      addRuns(runs, SHORTHANDS[name]);
      continue;
    }
    if (name === '') throw new Failure('the format ends in %; write %% for a literal %');
    const piece = name ? conversionPiece(text, flag, Number(width), name) : () => text;
    const last = runs.at(-1);
    const follows = name ? partBehind(name) : (last?.follows ?? 'day');
    if (last?.follows === follows) last.pieces.push(piece);
    else runs.push({ follows, pieces: [piece], spelled: new Array(VALUES_OF[follows]) });
  }
  return runs;
}

function spellRun(pieces: readonly Piece[], reading: ClockReading): string {
  return pieces.map((piece) => piece(reading)).join('');
}

/** Takes text piece by piece, so that lines in bulk are never built as strings. */
export interface TextSink {
  text(piece: string): void;
  /** Writes a number without making a string of it, and tells whether it could. */
  decimal?(value: number): boolean;
}

/** Caches the text of each day, minute and second, so that bulk conversion formats each only once. */
export function dateWriter(format: string, zone: Zone): (sink: TextSink, utc: Utc) => void {
  const runs = addRuns([], format);
  return (sink, utc) => {
    const state = zone(utc.unix);
    const wall = utc.unix + state.offsetS;
    const days = Math.floor(wall / DAY_S) | 0;
    const secondOfDay = (wall - days * DAY_S) | 0;
    const reading = { utc, zone: state, days, secondOfDay };
    const second = utc.isLeap ? 60 : secondOfDay % 60;
    for (const { follows, pieces, spelled } of runs) {
      if (follows === 'instant') {
        for (const piece of pieces) sink.text(piece(reading));
        continue;
      }
      const key = follows === 'day' ? days : follows === 'minute' ? (secondOfDay / 60) | 0 : second;
      sink.text((spelled[key] ??= spellRun(pieces, reading)));
    }
  };
}

/** Runs a writer and returns its output as a string. */
export function writeToString(write: (sink: TextSink) => void): string {
  let text = '';
  write({ text: (piece) => (text += piece) });
  return text;
}

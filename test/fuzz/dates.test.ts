import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Failure } from '../../src/lib/errors.js';
import { DATE_STYLES, dateWriter, writeToString } from '../../src/lib/time/format-date.js';
import { SECOND, isFiniteGps, parseSeconds } from '../../src/lib/time/gps.js';
import { parseTime } from '../../src/lib/time/parse-time.js';
import { formatDayCount, utcOf } from '../../src/lib/time/utc.js';
import { UTC, findZone } from '../../src/lib/time/zones.js';

const RUNS = { seed: 20150914, numRuns: Number(process.env.FUZZ_ROUNDS ?? 1000) };
const NO_TIMEOUT = 0;

const nearLeap = fc
  .tuple(
    fc.constantFrom(46828800n, 599184012n, 1119744016n, 1167264017n),
    fc.bigInt(-2n * SECOND, 2n * SECOND),
  )
  .map(([leap, offset]) => leap * SECOND + offset);
const times = fc.oneof(fc.bigInt(-250_000_000n * SECOND, 9_000_000_000n * SECOND), nearLeap);

const FORMATS = [
  DATE_STYLES.iso,
  DATE_STYLES.lalIso,
  DATE_STYLES.lal,
  '%A, %e %B %Y %I:%M:%S.%N %p %:z',
  '%Y%m%dT%H%M%S%.f%z',
  '%Y-%j %T%.f %Z',
];
const writers = [UTC, ...['-03:30', 'JST', 'America/Los_Angeles'].map(findZone)].flatMap((zone) =>
  FORMATS.map((format) => dateWriter(format, zone)),
);
const dates = fc
  .tuple(times, fc.constantFrom(...writers))
  .map(([time, write]) => ({ time, text: writeToString((sink) => write(sink, utcOf(time))) }));

// prettier-ignore
const pieces = fc.constantFrom(
  ...'0129-+/:.,TZ@ \t(\0é', '60', '31', '2015', '999999999999', '1e308', 'Sep', 'mon', 'pm', ' ago', ' days', ' years', 'last ',
  'now', 'noon', 'today', 'UTC', ' DST', 'Europe/Rome', 'No/Where', 'MJD ', 'unix ', 'inf', '__proto__', 'constructor',
);

/** Undefined if it is refused, which must be by a Failure that says what to do. */
function attempt(text) {
  try {
    const time = parseTime(text);
    expect(isFiniteGps(time) || parseSeconds(text) !== undefined).toBe(true);
    return time;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return undefined;
  }
}

it('reads back every date that it writes', { timeout: NO_TIMEOUT }, () => {
  fc.assert(
    fc.property(dates, ({ time, text }) => parseTime(text) === time),
    RUNS,
  );
});

it('reads back every Julian day outside a leap second', { timeout: NO_TIMEOUT }, () => {
  const property = fc.property(times, fc.constantFrom('jd', 'mjd'), (time, count) => {
    fc.pre(!utcOf(time).isLeap);
    return parseTime(`${count} ${formatDayCount(utcOf(time), count, 14)}`) === time;
  });
  fc.assert(property, RUNS);
});

it('reads or cleanly refuses a damaged date, and the same in either case', { timeout: NO_TIMEOUT }, () => {
  const edits = fc.array(fc.tuple(fc.nat(45), fc.nat(3), fc.oneof(pieces, fc.constant(''))), {
    maxLength: 3,
  });
  const property = fc.property(dates, edits, ({ text }, changes) => {
    for (const [at, cut, piece] of changes) text = text.slice(0, at) + piece + text.slice(at + cut);
    const [given, lower] = [text, text.toLowerCase()].map(attempt);
    // Text that has lost its date follows the clock, which may tick between the two.
    expect(given === lower || lower - given === SECOND).toBe(true);
  });
  fc.assert(property, RUNS);
});

it('reads or cleanly refuses any run of words', { timeout: NO_TIMEOUT }, () => {
  const texts = fc.oneof(
    fc.array(pieces).map((words) => words.join('')),
    fc.string({ unit: 'binary' }),
  );
  fc.assert(
    fc.property(texts, (text) => void attempt(text)),
    RUNS,
  );
});

/** From the flags to what is read and what is printed. */
import { Failure, UsageError, quote } from '../../lib/errors.js';
import { DETECTORS, longitudeRad } from '../../lib/sky/detectors.js';
import { DATE_STYLES, type TextSink } from '../../lib/time/format-date.js';
import { isFiniteGps, splitGps } from '../../lib/time/gps.js';
import { parseDate } from '../../lib/time/parse-time.js';
import * as spell from '../../lib/time/spellings.js';
import { type TimeScale, parseOnScale } from '../../lib/time/utc.js';
import { UTC, type Zone, zoneOfTz } from '../../lib/time/zones.js';
import type { Options } from './options.js';

const SITES = {
  LHO: { ifo: 'H1', zone: 'America/Los_Angeles' },
  LLO: { ifo: 'L1', zone: 'America/Chicago' },
  Virgo: { ifo: 'V1', zone: 'Europe/Rome' },
  KAGRA: { ifo: 'K1', zone: 'Asia/Tokyo' },
  GEO: { ifo: 'G1', zone: 'Europe/Berlin' },
};

export interface Form {
  write: spell.Spelling;
  /** What a field of this form holds. */
  holds: 'number' | 'text';
}

export interface Conversion {
  /** What bare numbers count. */
  scale: TimeScale;
  /** Of dates that name none. */
  zone: Zone;
  ofNumber: Form;
  ofDate: Form;
}

/** The one that is given, if any. */
function atMostOne<Flag extends string>(flags: Record<Flag, unknown>): Flag | undefined {
  const given = (Object.keys(flags) as Flag[]).filter((flag) => flags[flag]);
  if (given.length > 1) throw new UsageError(`${given[0]} and ${given[1]} conflict; give one`);
  return given[0];
}

function everything(local: Zone): spell.Spelling {
  const sites = ['LHO', 'LLO'] as const;
  const lines: (readonly [label: string, write: spell.Spelling])[] = [
    ['Coordinated Universal Time:', spell.asDate(DATE_STYLES.lal, UTC)],
    ['Local Time:', spell.asDate(DATE_STYLES.lal, local)],
    ...sites.map(
      (site) => [`${site} Local Time:`, spell.asDate(DATE_STYLES.lal, zoneOfTz(SITES[site].zone))] as const,
    ),
    ['GPS Time =', spell.asGps],
    ['UNIX Time =', spell.asMarkedUnix],
    ['Leap Seconds (TAI-UTC) =', spell.asTaiMinusUtc],
    ['Julian Day (UTC)  =', spell.asDayCount('jd', 6)],
    ['Modified Julian Day (UTC) =', spell.asDayCount('mjd', 6)],
    ['Greenwich Mean Sidereal Time (HH:MM:SS) =', spell.asSiderealClock(0)],
    ...sites.map((site) => {
      const clock = spell.asSiderealClock(longitudeRad(DETECTORS[SITES[site].ifo]));
      return [`${site} Local Sidereal Time (HH:MM:SS) =`, clock] as const;
    }),
  ];
  return (sink, ...time) =>
    lines.forEach(([label, write], index) => {
      sink.text(`${index > 0 ? '\n' : ''}${label} `);
      write(sink, ...time);
    });
}

function dateFormat(options: Options): string {
  const { format, iso8601, rfc2822, date, utc, local, zone, site, gpsEpoch, unixEpoch } = options;
  atMostOne({ '-f': format, '-I': iso8601, '-R': rfc2822, '--as': options.as });
  if (format !== undefined) return format;
  if (iso8601 || rfc2822) return iso8601 ? DATE_STYLES.lalIso : DATE_STYLES.rfc2822;
  const isLalCall = date || utc || local || zone || site || gpsEpoch || unixEpoch;
  return isLalCall && options.as !== 'iso' ? DATE_STYLES.lal : DATE_STYLES.iso;
}

function plan(options: Options): Conversion {
  const { decimals, unixEpoch } = options;
  atMostOne({ '-G': options.gpsEpoch, '-U': unixEpoch });
  atMostOne({ '-u': options.utc, '-L': options.local });
  const localZone = (): Zone => zoneOfTz(options.zone ?? process.env.TZ);
  const zone = options.local || (options.zone !== undefined && !options.utc) ? localZone() : UTC;
  const site = options.site && SITES[options.site];
  const longitude = site ? longitudeRad(DETECTORS[site.ifo]) : 0;
  const date: Form = {
    write: spell.asDate(dateFormat(options), site ? zoneOfTz(site.zone) : zone),
    holds: 'text',
  };
  const gps: Form = { write: spell.asGps, holds: 'number' };
  const unix: Form = { write: spell.asUnix, holds: 'number' };
  const timer: Form = !unixEpoch
    ? gps
    : options.fields.length > 0
      ? unix
      : { write: spell.asMarkedUnix, holds: 'text' };
  const forms = {
    gps,
    unix,
    iso: date,
    jd: { write: spell.asDayCount('jd', decimals), holds: 'number' },
    mjd: { write: spell.asDayCount('mjd', decimals), holds: 'number' },
    sidereal: { write: spell.asSiderealAngle(longitude, decimals), holds: 'number' },
    'leap-seconds': { write: spell.asTaiMinusUtc, holds: 'number' },
  } satisfies Record<string, Form>;
  const asked: Record<string, Form | false | undefined> = {
    '--as': options.as && forms[options.as],
    '-d': options.date && date,
    '-t': options.timer && timer,
    '-j': options.julianDay && { write: spell.asDayCount('jd', decimals ?? 6), holds: 'number' },
    '-m': options.modifiedJulianDay && { write: spell.asDayCount('mjd', decimals ?? 6), holds: 'number' },
    '-l': options.leapSeconds && forms['leap-seconds'],
    '-s': options.sidereal && { write: spell.asSiderealClock(longitude, decimals), holds: 'text' },
    '--sidereal-radians': options.siderealRadians && {
      write: spell.asSiderealAngle(longitude, decimals ?? 6),
      holds: 'number',
    },
    '-v': options.verbose && options.fields.length === 0 && { write: everything(localZone()), holds: 'text' },
  };
  const chosen = asked[atMostOne(asked) ?? ''];
  const scale = options.scale ?? (unixEpoch ? 'unix' : 'gps');
  return { scale, zone, ofNumber: chosen || date, ofDate: chosen || timer };
}

export function planConversion(options: Options): Conversion {
  try {
    return plan(options);
  } catch (error) {
    throw error instanceof Failure ? new UsageError(error.message) : error;
  }
}

export function convert(sink: TextSink, conversion: Conversion, text: string): void {
  const time = text.includes(':') ? undefined : parseOnScale(text, conversion.scale);
  if (time === undefined) return conversion.ofDate.write(sink, ...parseDate(text, conversion.zone));
  if (!isFiniteGps(time)) throw new Failure(`${quote(text)} has no date; give a finite time`);
  conversion.ofNumber.write(sink, ...splitGps(time));
}

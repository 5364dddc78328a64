/** How a time is read, and the form in which it is printed. */
import { Failure, quote } from '../../errors.js';
import { DETECTORS, longitudeRad } from '../../sky/detectors.js';
import { DATE_STYLES, type TextSink } from '../../time/format-date.js';
import { type Gps, isFiniteGps, splitGps } from '../../time/gps.js';
import { parseDate } from '../../time/parse-time.js';
import * as formatters from '../../time/formatters.js';
import { type TimeScale, parseOnScale } from '../../time/utc.js';
import { UTC, type Zone, zoneOfTz } from '../../time/zones.js';

export const SITES = {
  LHO: { ifo: 'H1', zone: 'America/Los_Angeles' },
  LLO: { ifo: 'L1', zone: 'America/Chicago' },
  Virgo: { ifo: 'V1', zone: 'Europe/Rome' },
  KAGRA: { ifo: 'K1', zone: 'Asia/Tokyo' },
  GEO: { ifo: 'G1', zone: 'Europe/Berlin' },
};

export interface TimeForm {
  write: formatters.TimeFormatter;
  /** What a field of this form holds. */
  holds: 'number' | 'text';
}

export interface TimeConversion {
  /** The time scale of bare numbers. */
  scale: TimeScale;
  /** The zone of dates that do not name one. */
  zone: Zone;
  ofNumber: TimeForm;
  ofDate: TimeForm;
}

/** The twelve lines of lal_tconvert -v. */
export function asAllForms(local: Zone): formatters.TimeFormatter {
  const sites = ['LHO', 'LLO'] as const;
  const lines: (readonly [label: string, write: formatters.TimeFormatter])[] = [
    ['Coordinated Universal Time:', formatters.asDate(DATE_STYLES.lal, UTC)],
    ['Local Time:', formatters.asDate(DATE_STYLES.lal, local)],
    ...sites.map(
      (site) =>
        [`${site} Local Time:`, formatters.asDate(DATE_STYLES.lal, zoneOfTz(SITES[site].zone))] as const,
    ),
    ['GPS Time =', formatters.asGps],
    ['UNIX Time =', formatters.asMarkedUnix],
    ['Leap Seconds (TAI-UTC) =', formatters.asTaiMinusUtc],
    ['Julian Day (UTC)  =', formatters.asDayCount('jd', 6)],
    ['Modified Julian Day (UTC) =', formatters.asDayCount('mjd', 6)],
    ['Greenwich Mean Sidereal Time (HH:MM:SS) =', formatters.asSiderealClock(0)],
    ...sites.map((site) => {
      const clock = formatters.asSiderealClock(longitudeRad(DETECTORS[SITES[site].ifo]));
      return [`${site} Local Sidereal Time (HH:MM:SS) =`, clock] as const;
    }),
  ];
  return (sink, ...time) =>
    lines.forEach(([label, write], index) => {
      sink.text(`${index > 0 ? '\n' : ''}${label} `);
      write(sink, ...time);
    });
}

/** Undefined if the text is a date rather than a bare number. */
export const parseBareNumber = (text: string, { scale }: TimeConversion): Gps | undefined =>
  text.includes(':') ? undefined : parseOnScale(text, scale);

export function convertTime(sink: TextSink, conversion: TimeConversion, text: string): void {
  const time = parseBareNumber(text, conversion);
  if (time === undefined) return conversion.ofDate.write(sink, ...parseDate(text, conversion.zone));
  if (!isFiniteGps(time)) throw new Failure(`${quote(text)} has no date; give a finite time`);
  conversion.ofNumber.write(sink, ...splitGps(time));
}

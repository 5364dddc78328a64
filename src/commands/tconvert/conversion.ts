/** Builds the conversion (input scale, time zone and output form) from the options. */
import { Failure, UsageError } from '../../lib/errors.js';
import { type TimeConversion, type TimeForm, SITES, asAllForms } from '../../lib/pipeline/time/conversion.js';
import { DETECTORS, longitudeRad } from '../../lib/sky/detectors.js';
import { DATE_STYLES } from '../../lib/time/format-date.js';
import * as formatters from '../../lib/time/formatters.js';
import { UTC, type Zone, zoneOfTz } from '../../lib/time/zones.js';
import type { Options } from './options.js';

function dateFormat(options: Options): string {
  const { format, iso8601, rfc2822, date, utc, local, zone, site, gpsEpoch, unixEpoch } = options;
  if (format !== undefined) return format;
  if (iso8601 || rfc2822) return iso8601 ? DATE_STYLES.lalIso : DATE_STYLES.rfc2822;
  const isLalCall = date || utc || local || zone || site || gpsEpoch || unixEpoch;
  return isLalCall && options.as !== 'iso' ? DATE_STYLES.lal : DATE_STYLES.iso;
}

function plan(options: Options): TimeConversion {
  const { decimals, unixEpoch } = options;
  const localZone = (): Zone => zoneOfTz(options.zone ?? process.env.TZ);
  const zone = options.local || (options.zone !== undefined && !options.utc) ? localZone() : UTC;
  const site = options.site && SITES[options.site];
  const longitude = site ? longitudeRad(DETECTORS[site.ifo]) : 0;
  const text = (write: formatters.TimeFormatter): TimeForm => ({ write, holds: 'text' });
  const number = (write: formatters.TimeFormatter): TimeForm => ({ write, holds: 'number' });
  const isForRecords = options.fields.length > 0;
  const date = text(formatters.asDate(dateFormat(options), site ? zoneOfTz(site.zone) : zone));
  const forms = {
    gps: number(formatters.asGps),
    unix: number(formatters.asUnix),
    iso: date,
    jd: number(formatters.asDayCount('jd', decimals)),
    mjd: number(formatters.asDayCount('mjd', decimals)),
    sidereal: number(formatters.asSiderealAngle(longitude, decimals)),
    'leap-seconds': number(formatters.asTaiMinusUtc),
  };
  const timer = !unixEpoch ? forms.gps : isForRecords ? forms.unix : text(formatters.asMarkedUnix);
  const chosen = [
    options.as && forms[options.as],
    options.date && date,
    options.timer && timer,
    options.julianDay && number(formatters.asDayCount('jd', decimals ?? 6)),
    options.modifiedJulianDay && number(formatters.asDayCount('mjd', decimals ?? 6)),
    options.leapSeconds && forms['leap-seconds'],
    options.sidereal && text(formatters.asSiderealClock(longitude, decimals)),
    options.siderealRadians && number(formatters.asSiderealAngle(longitude, decimals ?? 6)),
    options.verbose && !isForRecords && text(asAllForms(localZone())),
  ].find(Boolean);
  const scale = options.scale ?? (unixEpoch ? 'unix' : 'gps');
  return { scale, zone, ofNumber: chosen || date, ofDate: chosen || timer };
}

export function planConversion(options: Options): TimeConversion {
  try {
    return plan(options);
  } catch (error) {
    throw error instanceof Failure ? new UsageError(error.message) : error;
  }
}

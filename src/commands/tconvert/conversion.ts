/** From the flags to what is read and what is printed. */
import { Failure, UsageError } from '../../lib/errors.js';
import { type Conversion, type Form, SITES, asEveryForm } from '../../lib/pipeline/time/conversion.js';
import { DETECTORS, longitudeRad } from '../../lib/sky/detectors.js';
import { DATE_STYLES } from '../../lib/time/format-date.js';
import * as spell from '../../lib/time/spellings.js';
import { UTC, type Zone, zoneOfTz } from '../../lib/time/zones.js';
import type { Options } from './options.js';

function dateFormat(options: Options): string {
  const { format, iso8601, rfc2822, date, utc, local, zone, site, gpsEpoch, unixEpoch } = options;
  if (format !== undefined) return format;
  if (iso8601 || rfc2822) return iso8601 ? DATE_STYLES.lalIso : DATE_STYLES.rfc2822;
  const isLalCall = date || utc || local || zone || site || gpsEpoch || unixEpoch;
  return isLalCall && options.as !== 'iso' ? DATE_STYLES.lal : DATE_STYLES.iso;
}

function plan(options: Options): Conversion {
  const { decimals, unixEpoch } = options;
  const localZone = (): Zone => zoneOfTz(options.zone ?? process.env.TZ);
  const zone = options.local || (options.zone !== undefined && !options.utc) ? localZone() : UTC;
  const site = options.site && SITES[options.site];
  const longitude = site ? longitudeRad(DETECTORS[site.ifo]) : 0;
  const text = (write: spell.Spelling): Form => ({ write, holds: 'text' });
  const number = (write: spell.Spelling): Form => ({ write, holds: 'number' });
  const isForRecords = options.fields.length > 0;
  const date = text(spell.asDate(dateFormat(options), site ? zoneOfTz(site.zone) : zone));
  const forms = {
    gps: number(spell.asGps),
    unix: number(spell.asUnix),
    iso: date,
    jd: number(spell.asDayCount('jd', decimals)),
    mjd: number(spell.asDayCount('mjd', decimals)),
    sidereal: number(spell.asSiderealAngle(longitude, decimals)),
    'leap-seconds': number(spell.asTaiMinusUtc),
  };
  const timer = !unixEpoch ? forms.gps : isForRecords ? forms.unix : text(spell.asMarkedUnix);
  const chosen = [
    options.as && forms[options.as],
    options.date && date,
    options.timer && timer,
    options.julianDay && number(spell.asDayCount('jd', decimals ?? 6)),
    options.modifiedJulianDay && number(spell.asDayCount('mjd', decimals ?? 6)),
    options.leapSeconds && forms['leap-seconds'],
    options.sidereal && text(spell.asSiderealClock(longitude, decimals)),
    options.siderealRadians && number(spell.asSiderealAngle(longitude, decimals ?? 6)),
    options.verbose && !isForRecords && text(asEveryForm(localZone())),
  ].find(Boolean);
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

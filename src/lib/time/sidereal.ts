import { DAY_S } from './calendar.js';
import type { Gps } from './gps.js';
import { type Utc, posixSeconds, utcOf } from './utc.js';

const J2000_UNIX = 946728000;

/**
 * Mean sidereal time in [0, 2 pi), by the IAU 1982 polynomial, at a longitude east of Greenwich. As in LAL, UTC
 * stands in for UT1, which is within 0.9 s (7e-5 rad) of it.
 */
export function siderealTimeRad(utc: Utc, longitudeRad = 0): number {
  const whole = posixSeconds(utc) - J2000_UNIX;
  const fraction = utc.nanoseconds / 1e9;
  const centuries = (whole + fraction) / (36525 * DAY_S);
  // The polynomial's 876600 h a century are just the seconds elapsed; whole days are dropped to keep the digits.
  const gain = centuries * (8640184.812866 + centuries * (0.093104 - 6.2e-6 * centuries));
  const turns = (67310.54841 + (whole % DAY_S) + fraction + gain) / DAY_S + longitudeRad / (2 * Math.PI);
  return 2 * Math.PI * (turns - Math.floor(turns));
}

/** Greenwich mean sidereal time. */
export function gmstRad(time: Gps): number {
  return siderealTimeRad(utcOf(time));
}

import { Failure, quote } from '../errors.js';

/** A GPS time, or a duration, in whole nanoseconds. It always fits a BigInt64Array. */
export type Gps = bigint;

export const SECOND = 1_000_000_000n;

/** The open ends of a segment. Finite times lie strictly between them: 292 years either side of 1980. */
export const GPS_INFINITY: Gps = 2n ** 63n - 1n;
export const GPS_MINUS_INFINITY: Gps = -GPS_INFINITY;

export function isFiniteGps(time: Gps): boolean {
  return time < GPS_INFINITY && time > GPS_MINUS_INFINITY;
}

/** Reads decimal seconds digit by digit, to the nearest nanosecond. Undefined if the text is not a number. */
export function parseSeconds(text: string): Gps | undefined {
  const parts = /^([+-]?)(?:(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?|(inf|infinity))$/i.exec(text.trim());
  if (!parts) return undefined;
  const [, sign, whole, fraction = '', exponent = '0', infinity] = parts;
  if (infinity) return sign === '-' ? GPS_MINUS_INFINITY : GPS_INFINITY;
  const digits = (whole + fraction).replace(/^0+/, '');
  const kept = digits.length - fraction.length + Number(exponent) + 9;
  if (digits === '' || kept < 0) return 0n;
  const size =
    kept > 19
      ? GPS_INFINITY
      : BigInt(digits.slice(0, kept).padEnd(kept, '0')) + (digits[kept] >= '5' ? 1n : 0n);
  if (size >= GPS_INFINITY) throw new Failure(`${quote(text)} is out of range for a time in GPS seconds`);
  return sign === '-' ? -size : size;
}

/** Decimal seconds with every digit that is needed, or `inf` and `-inf`. */
export function formatGps(time: Gps): string {
  if (!isFiniteGps(time)) return time > 0n ? 'inf' : '-inf';
  const digits = (time < 0n ? -time : time).toString().padStart(10, '0');
  const point = digits.length - 9;
  let end = digits.length;
  while (end > point && digits.charCodeAt(end - 1) === 48) end--;
  const whole = (time < 0n ? '-' : '') + digits.slice(0, point);
  return end > point ? `${whole}.${digits.slice(point, end)}` : whole;
}

/** The time that a double's shortest decimal form names, so 0.1 is 100000000 ns. */
export function gpsFromSeconds(seconds: number): Gps {
  const time = parseSeconds(String(seconds));
  if (time === undefined) throw new Failure('a time is NaN');
  return time;
}

/** For durations and differences: a double holds today's GPS times only to 238 ns. */
export function gpsToSeconds(time: Gps): number {
  if (!isFiniteGps(time)) return time > 0n ? Infinity : -Infinity;
  return Number(time / SECOND) + Number(time % SECOND) / 1e9;
}

export function joinGps(seconds: number, nanoseconds: number): Gps {
  return BigInt(seconds) * SECOND + BigInt(nanoseconds);
}

/** Whole seconds, rounded down, and the nanoseconds after them, as tables store a time. */
export function splitGps(time: Gps): [seconds: number, nanoseconds: number] {
  const [seconds, nanoseconds] = [Number(time / SECOND), Number(time % SECOND)];
  return nanoseconds < 0 ? [seconds - 1, nanoseconds + 1e9] : [seconds, nanoseconds];
}

/** The time of sample `index`, to the nearest nanosecond however long the series. */
export function sampleTime(start: Gps, index: number, rateHz: number): Gps {
  const seconds = Math.floor(index / rateHz);
  return start + joinGps(seconds, Math.round(((index - seconds * rateHz) / rateHz) * 1e9));
}

import { Failure, quote } from '../errors.js';
import { type Gps, parseSeconds } from './gps.js';

/** GPS seconds or a date: the one way in for every time that a user writes. */
export function parseTime(text: string): Gps {
  const time = parseSeconds(text);
  if (time === undefined) throw new Failure(`${quote(text)} is not a GPS time`);
  return time;
}

/** Parsers for the times and lengths of time that cannot be the open end of a segment. */
import { UsageError, quote } from '../errors.js';
import { type Gps, isFiniteGps } from '../time/gps.js';
import { type Parser, seconds, time } from './options.js';

function finite(parse: Parser<Gps>, wanted: string, least?: Gps): Parser<Gps> {
  return (given) => {
    const value = parse(given);
    if (isFiniteGps(value) && value >= (least ?? value)) return value;
    throw new UsageError(`${quote(given)} is not ${wanted}`);
  };
}

export const finiteTime = finite(time, 'a finite time');
export const finiteSeconds = finite(seconds, 'a finite number of seconds');
export const duration = finite(seconds, 'a non-negative number of seconds', 0n);

import { type OptionValues, oneOf, option, positive, time } from '../../lib/cli/options.js';
import { UsageError } from '../../lib/errors.js';
import { type Gps, gpsToSeconds, isFiniteGps } from '../../lib/time/gps.js';

export const modelName = oneOf('IMRPhenomD', 'TaylorF2');

export const SPAN_OPTIONS = {
  start: option('--start <time>', 'when to begin', time, {
    default: '1000000000',
    aliases: ['--gps-start-time'],
  }),
  duration: option('--duration <seconds>', 'how long to go on', positive),
  end: option('--end <time>', 'when to stop, in place of --duration', time, { aliases: ['--gps-end-time'] }),
};

/** GPS times end 292 years from 1980. */
const LAST_S = 9e9;

export function spanOf({ start, duration, end }: OptionValues<typeof SPAN_OPTIONS>): {
  start: Gps;
  durationS: number;
} {
  if ((duration === undefined) === (end === undefined))
    throw new UsageError('give either --duration or --end');
  const durationS = duration ?? gpsToSeconds(end! - start);
  if (!(durationS > 0)) throw new UsageError('--end must be after --start');
  if (!isFiniteGps(start) || gpsToSeconds(start) + durationS > LAST_S) {
    throw new UsageError('the span lies beyond the range of GPS times; check --start and its length');
  }
  return { start, durationS };
}

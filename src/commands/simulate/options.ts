import { type OptionValues, oneOf, option, positive, time } from '../../lib/cli/options.js';
import { UsageError } from '../../lib/errors.js';
import { gpsToSeconds, isFiniteGps } from '../../lib/time/gps.js';

export const modelName = oneOf('IMRPhenomD', 'TaylorF2');

export const SPAN_OPTIONS = {
  start: option('--start <time>', 'start time', time, {
    default: '1000000000',
    aliases: ['--gps-start-time'],
  }),
  duration: option('--duration <seconds>', 'length in seconds', positive),
  end: option('--end <time>', 'end time', time, { aliases: ['--gps-end-time'], conflicts: '--duration' }),
};

export const SPAN_RULES = [{ requires: '--duration or --end' }];

/** GPS times end 292 years from 1980. */
const LAST_S = 9e9;

export function durationOf({ start, duration, end }: OptionValues<typeof SPAN_OPTIONS>): number {
  const durationS = duration ?? gpsToSeconds(end! - start);
  if (!(durationS > 0)) throw new UsageError('--end must be after --start');
  if (!isFiniteGps(start) || gpsToSeconds(start) + durationS > LAST_S) {
    throw new UsageError('the span lies beyond the range of GPS times; check --start and its length');
  }
  return durationS;
}

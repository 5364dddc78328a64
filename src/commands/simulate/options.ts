import type { Job } from '../../lib/cli/job.js';
import { type OptionValues, oneOf, option, positive, time } from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import type { Series } from '../../lib/signal/series.js';
import { cellToText } from '../../lib/tables/cell.js';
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

export function range(name: string, low: number, high: number): [number, number] {
  if (low > high)
    throw new UsageError(
      `--min-${name} is ${low}, above --max-${name} at ${high}; set both, with the minimum below the maximum`,
    );
  return [low, high];
}

/** The job that writes --report, checked before any work is done. `emit` is the choice that prints the same. */
export function reportingJob(job: Job, report: string | undefined, emit: string): Job {
  if (report === '-') throw new UsageError(`--report needs a file; --emit ${emit} writes to stdout`);
  const reporter = job.withOutput(report ?? '-');
  reporter.outputFormat();
  return reporter;
}

export function detectorOfRawStrain({ fields }: Series): string {
  if (fields.whitened) throw new Failure('the strain is already whitened; run gw-simulate before gw-whiten');
  const ifo = cellToText(fields.ifo);
  if (!ifo) throw new Failure('the strain has no detector name; pass --ifo');
  return ifo;
}

/** Options and checks shared by the verbs. */
import { option, time } from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { warn } from '../../lib/log.js';
import type { Segment } from '../../lib/segments/list.js';
import { type Gps, formatGps, isFiniteGps } from '../../lib/time/gps.js';

export const SPAN_OPTIONS = {
  start: option('--start <time>', 'start of the data, as a GPS time or date', time, {
    aliases: ['--gps-start-time'],
  }),
  end: option('--end <time>', 'end of the data, as a GPS time or date', time, {
    aliases: ['--gps-end-time'],
  }),
};

const GAPS_SHOWN = 5;

export function checkSpanOrder({ start, end }: { start?: Gps; end?: Gps }): void {
  if (start !== undefined && end !== undefined && end <= start)
    throw new UsageError('--end must be after --start');
}

/** For a server, which takes no open ends. */
export function requireFiniteSpan(options: { start?: Gps; end?: Gps }): Segment {
  const { start, end } = options;
  if (start === undefined || end === undefined || start < 0n || !isFiniteGps(end))
    throw new UsageError('give both --start and --end, as finite GPS times of 0 or later');
  checkSpanOrder(options);
  return [start, end];
}

export function reportGaps(gaps: readonly Segment[], what: string, isStrict: boolean): void {
  if (gaps.length === 0) return;
  const missing = formatGps(gaps.reduce((sum, [start, end]) => sum + end - start, 0n));
  const shown = gaps.slice(0, GAPS_SHOWN).map((gap) => gap.map(formatGps).join(' to '));
  const more = gaps.length > GAPS_SHOWN ? ` and ${gaps.length - GAPS_SHOWN} more gaps` : '';
  const message = `no ${what} file covers ${missing} s: ${shown.join(', ')}${more}`;
  if (isStrict) throw new Failure(`${message}; request other times, or omit --strict`);
  warn(message);
}

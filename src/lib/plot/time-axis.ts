/** GPS axes: a unit that suits the span, and ticks counted from a round epoch. */
import { range } from '../../vendor/observable-plot.js';
import { JULIAN_YEAR_S } from '../numeric/constants.js';
import { DAY_S } from '../time/calendar.js';
import { formatGps, gpsFromSeconds } from '../time/gps.js';
import { gpsSecondsOfUnix, utcOf } from '../time/utc.js';
import type { Tick } from './figure.js';
import { formatTo, roundTicks } from './labels.js';

/** A unit serves spans from `fromS` up; `steps` are its round numbers where those are not 1, 2 and 5. */
const UNITS = [
  { name: 'years', seconds: JULIAN_YEAR_S, fromS: 3 * JULIAN_YEAR_S },
  { name: 'days', seconds: DAY_S, fromS: 4 * DAY_S },
  { name: 'hours', seconds: 3600, fromS: 4 * 3600, steps: [1, 2, 3, 6, 12, 24, 48] },
  { name: 'minutes', seconds: 60, fromS: 600, steps: [1, 2, 5, 10, 15, 30, 60, 120] },
  { name: 'seconds', seconds: 1, fromS: 0 },
];

/** The UTC day, hour, minute or second in which the data start. */
function epochBefore(start: number, unitS: number): number {
  const { unix } = utcOf(gpsFromSeconds(start));
  const roundTo = Math.min(unitS, DAY_S);
  return unitS === 1 ? Math.floor(start) : gpsSecondsOfUnix(Math.floor(unix / roundTo) * roundTo);
}

function describeEpoch(epoch: number): string {
  const { unix, nanoseconds, isLeap } = utcOf(gpsFromSeconds(epoch));
  const date = new Date(unix * 1000).toISOString().slice(0, 19).replace('T', ' ');
  const fraction = formatGps(BigInt(nanoseconds)).slice(1);
  return `${isLeap ? `${date.slice(0, -2)}60` : date}${fraction} UTC (${epoch})`;
}

/** Times before 1983 are taken to be offsets, not dates. */
export const isGps = (seconds: number): boolean => seconds > 1e8 && seconds < 9e9;

export function timeTicks(
  [low, high]: readonly [number, number],
  dataStart: number,
  givenEpoch: number | undefined,
  most: number,
): { ticks: Tick[]; label: string } {
  const unit = UNITS.find(({ fromS }) => high - low >= fromS)!;
  // Data that begin just before a round time are counted from it.
  const start = dataStart + Math.min(0.02 * (high - low), 0.1 * Math.min(unit.seconds, DAY_S));
  const epoch = givenEpoch ?? (isGps(start) ? epochBefore(start, unit.seconds) : 0);
  const [first, last] = [low, high].map((limit) => (limit - epoch) / unit.seconds);
  const step = unit.steps?.find((known) => known >= (last - first) / most);
  // GPS seconds are rounded, and a tick at a limit must not be lost to that.
  const slack = 1e-4 * (last - first);
  const counts = step
    ? range(step * Math.ceil((first - slack) / step), last + slack, step).map((at) => ({
        at,
        text: formatTo(at, 1, 1),
      }))
    : roundTicks(first - slack, last + slack, most, 1);
  const ticks = counts.map(({ at, text }) => ({ at: epoch + at * unit.seconds, text }));
  const from = epoch === 0 ? '' : ` from ${isGps(epoch) ? describeEpoch(epoch) : epoch}`;
  return { ticks, label: `Time [${unit.name}]${from}` };
}

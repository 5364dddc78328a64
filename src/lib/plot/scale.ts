/** From an axis and its data to limits, ticks and pixels. */
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { type Axis, type Numbers, type Tick, rangeOf } from './figure.js';
import { formatTo, superscript } from './labels.js';
import { multiplesIn, roundStep } from './round-numbers.js';
import { timeTicks } from './time-axis.js';

export interface Scale {
  readonly log: boolean;
  readonly low: number;
  readonly high: number;
  readonly label: string;
  readonly ticks: readonly Tick[];
  readonly minorTicks: readonly number[];
  /** 0 at `low` and 1 at `high`. On a log scale, 0 and below are -Infinity. */
  fractionOf(value: number): number;
  valueAt(fraction: number): number;
}

const MARGIN = 0.04;

function limitsOf(axis: Axis, [least, greatest]: readonly [number, number]): [number, number] {
  const [forward, back] = axis.log ? [Math.log10, (power: number) => 10 ** power] : [Number, Number];
  const isZeroBased = axis.fromZero && !axis.log && least >= 0;
  if (least > greatest) [least, greatest] = axis.log ? [1, 10] : [0, 1];
  let low = forward(axis.min ?? (isZeroBased ? 0 : Math.min(least, axis.max ?? Infinity)));
  let high = forward(axis.max ?? Math.max(greatest, axis.min ?? -Infinity));
  const isPoint = high - low <= 1e-14 * Math.abs(high);
  const reach = axis.log ? 0.5 : axis.time ? 1 : Math.abs(high) / 10 || 1;
  const margin = isPoint ? reach : axis.tight ? 0 : MARGIN * (high - low);
  if (axis.min === undefined && !isZeroBased) low -= margin;
  if (axis.max === undefined) high += margin;
  const limits: [number, number] = [axis.min ?? back(low), axis.max ?? back(high)];
  if (high > low && Number.isFinite(high - low) && Number.isFinite(limits[1])) return limits;
  throw new Failure(`the axis of ${axis.label} cannot run from ${limits.join(' to ')}; give other limits`);
}

function linearTicks(low: number, high: number, most: number, whole = false): Tick[] {
  const step = Math.max(roundStep((high - low) / most), whole ? 1 : 0);
  const values = multiplesIn(low, high, step);
  if (values.length < 2 && !whole && most < 12) return linearTicks(low, high, most + 1);
  const size = Math.max(...values.map(Math.abs));
  return values.map((at) => ({ at, text: formatTo(at, step, size) }));
}

function logTicks(low: number, high: number, most: number): Pick<Scale, 'ticks' | 'minorTicks'> {
  const [first, last] = [Math.log10(low), Math.log10(high)];
  const powers = multiplesIn(Math.floor(first), last, 1);
  const isPlain = first >= -3 && last < 5;
  const at = (factors: number[], every = 1): Tick[] =>
    powers
      .filter((power) => power % every === 0)
      .flatMap((power) =>
        factors.map((factor) => {
          const value = Number(`${factor}e${power}`);
          const raised = `${factor === 1 ? '' : `${factor}×`}10${superscript(power)}`;
          return { at: value, text: isPlain ? String(value) : raised };
        }),
      )
      .filter((tick) => tick.at >= low * (1 - 1e-9) && tick.at <= high * (1 + 1e-9));
  const span = last - first;
  const minorTicks = at(span < 9 ? [1, 2, 3, 4, 5, 6, 7, 8, 9] : span < 50 ? [1] : []).map((tick) => tick.at);
  const ticks = span < 2.2 && 3 * span <= most ? at([1, 2, 5]) : at([1], Math.ceil(span / most));
  return { ticks: ticks.length < 3 && span < 1 ? linearTicks(low, high, most) : ticks, minorTicks };
}

/** `mostTicks` is how many labels there is room for. */
export function scaleOf(axis: Axis, data: readonly Numbers[], mostTicks: number): Scale {
  const log = axis.log ?? false;
  const range = rangeOf(data, log);
  const [low, high] = limitsOf(axis, range);
  if (range[0] <= range[1] && (range[0] > high || range[1] < low))
    warn(`the data run from ${range.join(' to ')}, all outside the limits that were given`);
  const [origin, span] = log ? [Math.log(low), Math.log(high) - Math.log(low)] : [low, high - low];
  const most = Math.max(3, mostTicks);
  const start = axis.min ?? (range[0] <= high ? range[0] : low);
  const time = axis.time && !log ? timeTicks([low, high], start, axis.epoch, most) : undefined;
  const ticks = axis.ticks ?? time?.ticks;
  return {
    log,
    low,
    high,
    label: axis.label || (time?.label ?? ''),
    ...(log && !ticks
      ? logTicks(low, high, most)
      : { ticks: ticks ?? linearTicks(low, high, most, axis.whole), minorTicks: [] }),
    fractionOf: log
      ? (value) => (Math.log(Math.max(value, 0)) - origin) / span
      : (value) => (value - origin) / span,
    valueAt: (fraction) => (log ? Math.exp(origin + fraction * span) : origin + fraction * span),
  };
}

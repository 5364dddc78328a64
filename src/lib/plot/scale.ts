/** From an axis and its data to limits, ticks and pixels. */
import { scaleLinear, scaleLog } from '../../vendor/observable-plot.js';
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { type Axis, type Numbers, type Tick, rangeOf } from './figure.js';
import { roundTicks, superscript } from './labels.js';
import { timeTicks } from './time-axis.js';

export interface Scale {
  readonly log: boolean;
  readonly low: number;
  readonly high: number;
  readonly label: string;
  readonly ticks: readonly Tick[];
  readonly minorTicks: readonly number[];
  /** 0 at `low` and 1 at `high`. On a log scale, 0 and below are far under 0. */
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
  const ticks = roundTicks(low, high, most);
  if (!whole) return ticks;
  return ticks
    .filter(({ at }) => Number.isInteger(at))
    .map(({ at, text }) => ({ at, text: text.replace(/\.0+$/, '') }));
}

/** Of d3's ticks, the powers of ten are labelled, and 2 and 5 times those if there is room. */
function logTicks(low: number, high: number, most: number): Pick<Scale, 'ticks' | 'minorTicks'> {
  const span = Math.log10(high) - Math.log10(low);
  const minorTicks = scaleLog()
    .domain([low * (1 - 1e-9), high * (1 + 1e-9)])
    .ticks(span < 9 ? 9 : span);
  const [factors, every] = [span < 2.2 && 3 * span <= most ? [1, 2, 5] : [1], Math.ceil(span / most)];
  const ticks = minorTicks.flatMap((at) => {
    const [factor, power] = at.toExponential(9).split('e').map(Number);
    if (!factors.includes(factor) || power % every !== 0) return [];
    const raised = `${factor === 1 ? '' : `${factor}×`}10${superscript(power)}`;
    return { at, text: low >= 1e-3 && high < 1e5 ? String(Number(`${factor}e${power}`)) : raised };
  });
  return {
    ticks: ticks.length < 3 && span < 1 ? roundTicks(low, high, most) : ticks,
    minorTicks: span < 50 ? minorTicks : [],
  };
}

/** `mostTicks` is how many labels there is room for. */
export function scaleOf(axis: Axis, data: readonly Numbers[], mostTicks: number): Scale {
  const log = axis.log ?? false;
  const range = rangeOf(data, log);
  const [low, high] = limitsOf(axis, range);
  if (range[0] <= range[1] && (range[0] > high || range[1] < low))
    warn(`the data run from ${range.join(' to ')}, all outside the limits that were given`);
  // d3's own interpolation would turn an infinite value into NaN.
  const scale = (log ? scaleLog() : scaleLinear())
    .domain([low, high])
    .interpolate(() => Number)
    .unknown(NaN);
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
    fractionOf: log ? (value) => scale(Math.max(value, Number.MIN_VALUE)) : scale,
    valueAt: (fraction) => scale.invert(fraction),
  };
}

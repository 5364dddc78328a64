/** A picture as plain data, in the data's own units. The kinds make one, and svg.ts draws it. */

export type Numbers = Float64Array | readonly number[];

export interface Axis {
  label: string;
  log?: boolean;
  /** Limits that are not given follow the data. */
  min?: number;
  max?: number;
  /** A linear axis reaches down to 0. */
  fromZero?: boolean;
  /** No margin around the data. */
  tight?: boolean;
  /** Ticks only at whole numbers. */
  whole?: boolean;
  /** The values are GPS seconds, and the ticks count from `epoch`. */
  time?: boolean;
  epoch?: number;
  /** Ticks of its own, in place of round numbers. */
  ticks?: readonly Tick[];
}

export interface Tick {
  at: number;
  text: string;
}

interface Style {
  color: string;
  opacity?: number;
  /** Its entry in the legend. */
  name?: string;
}

/** NaN breaks a line. Unless it is `free`, x rises and it is thinned to the pixels. */
export interface Line extends Style {
  mark: 'line';
  x: Numbers;
  y: Numbers;
  width?: number;
  dashed?: boolean;
  free?: boolean;
  /** What the line encloses is filled with its colour. */
  fillOpacity?: number;
  /** On a log axis, 0 takes it down to the frame and does not break it. */
  toFloor?: boolean;
}

export interface Band extends Style {
  mark: 'band';
  x: Numbers;
  low: Numbers;
  high: Numbers;
}

/** `shade` is a value on the panel's colour axis. */
export interface Dots extends Style {
  mark: 'dots';
  x: Numbers;
  y: Numbers;
  shade?: Numbers;
  radius?: number;
  /** Crosses in place of dots, unless they are so many as to become an image. */
  cross?: boolean;
}

export interface Boxes extends Style {
  mark: 'boxes';
  left: Numbers;
  right: Numbers;
  low: Numbers;
  high: Numbers;
  shade?: Numbers;
}

/** An upright line across the panel. */
export interface Rule extends Style {
  mark: 'rule';
  x: number;
}

/** A value at every point, NaN where there is none; it is sampled at the pixels. */
export interface Field {
  mark: 'field';
  valueAt(x: number, y: number): number;
  /** It has no detail as fine as a pixel, so one sample for each is enough. */
  isSmooth?: boolean;
  contours: readonly { height: number; name: string }[];
}

export interface Label {
  mark: 'label';
  x: number;
  y: number;
  text: string;
  anchor: 'start' | 'middle' | 'end';
}

export type Layer = Line | Band | Dots | Boxes | Rule | Field | Label;

export const SCHEMES = [
  'viridis',
  'plasma',
  'inferno',
  'cividis',
  'turbo',
  'greys',
  'blues',
  'heat',
] as const;
export type Scheme = (typeof SCHEMES)[number];

export interface ColorAxis extends Axis {
  scheme?: Scheme;
  /** Low values are the interesting ones, and are drawn on top. */
  lowOnTop?: boolean;
}

export interface Panel {
  x: Axis;
  y: Axis;
  color?: ColorAxis;
  /** Its neighbour has the same one. */
  hideColorBar?: boolean;
  layers: Layer[];
  heading?: string;
  /** A map keeps this ratio of width to height, and has no ticks. */
  mapAspect?: number;
  /** Its share of the row's width; 1 by default. */
  share?: number;
}

export interface Caption {
  text: string;
  color: string;
}

/** The panels are a lower triangle, row by row, and share their axes. */
export interface Corner {
  /** Above each panel of the diagonal. */
  captions: Caption[][];
  /** Under the legend. */
  notes: string[];
}

export interface Figure {
  panels: Panel[];
  corner?: Corner;
  title?: string;
  /** Panels in a row. */
  across?: number;
  width?: number;
  height?: number;
}

/** Okabe and Ito's colours, which colour-blind readers can tell apart, and three more. */
// prettier-ignore
const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#222222', '#8c564b', '#7f7f7f', '#6a3d9a'];

/** The colours in which the collaborations draw their detectors. */
const DETECTOR_COLORS = new Map([
  ['H1', '#ee0000'],
  ['L1', '#4ba6ff'],
  ['V1', '#9b59b6'],
  ['K1', '#ffb200'],
  ['G1', '#222222'],
]);

export const BLUE = PALETTE[0];
export const TEXT_COLOR = '#222222';
export const TRUE_VALUE_COLOR = '#d7191c';

/** A colour for each name: the detectors' own if each names another detector. */
export function colorsFor(names: readonly string[]): string[] {
  const own = names.map((name) => DETECTOR_COLORS.get(/^[A-Z]\d(?!\w)/.exec(name)?.[0] ?? '') ?? '');
  const areDetectors = !own.includes('') && new Set(own).size === own.length;
  return areDetectors ? own : names.map((_, index) => PALETTE[index % PALETTE.length]);
}

/** The least and greatest finite values, of those above 0 if `positive`; [Infinity, -Infinity] if there are none. */
export function rangeOf(lists: readonly Numbers[], positive = false): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const values of lists) {
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (!Number.isFinite(value) || (positive && value <= 0)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return [low, high];
}

/** A line that is level across each bin, and broken where bins do not meet. */
export function stepLine(left: Numbers, right: Numbers, heights: Numbers): { x: number[]; y: number[] } {
  const [x, y]: number[][] = [[], []];
  for (let bin = 0; bin < heights.length; bin++) {
    if (left[bin] - right[bin - 1] > 1e-3 * (right[bin] - left[bin])) {
      x.push(left[bin]);
      y.push(NaN);
    }
    x.push(left[bin], right[bin]);
    y.push(heights[bin], heights[bin]);
  }
  return { x, y };
}

/** Separate strokes from (x1, y1) to (x2, y2), such as error bars. */
export function lineSegments(x1: Numbers, y1: Numbers, x2: Numbers, y2: Numbers, color: string): Line {
  const join = (from: Numbers, to: Numbers): number[] =>
    Array.from(from).flatMap((value, index) => [value, to[index], NaN]);
  return { mark: 'line', x: join(x1, x2), y: join(y1, y2), color, free: true };
}

/** The values of a layer that the axis limits must cover. */
export function valuesOn(axis: 'x' | 'y' | 'color', layer: Layer): Numbers[] {
  if (layer.mark === 'field' || layer.mark === 'label') return [];
  if (axis === 'color') return 'shade' in layer && layer.shade ? [layer.shade] : [];
  if (layer.mark === 'rule') return axis === 'x' ? [[layer.x]] : [];
  if (axis === 'x') return layer.mark === 'boxes' ? [layer.left, layer.right] : [layer.x];
  return 'low' in layer ? [layer.low, layer.high] : [layer.y];
}

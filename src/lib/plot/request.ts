/** What the user asked for, and how it overrides what a kind of picture chose. */
import { UsageError } from '../errors.js';
import { type Axis, type ColorAxis, type Figure, type Panel, TRUE_VALUE_COLOR } from './figure.js';

// prettier-ignore
export const KINDS = [
  'flags', 'scatter', 'tiles', 'histogram', 'event-rate', 'series', 'asd', 'psd', 'bank', 'ranks',
  'posterior', 'bands', 'intervals', 'efficiency', 'volume', 'sky', 'line', 'bars', 'ifar',
  'foreground', 'found-missed',
  'qscan', 'spectrogram', 'corner',
] as const;

export type PlotKind = (typeof KINDS)[number];

/** The statistic of each slid coincidence, and what it adds to the rate of noise candidates. */
export interface WeightedBackground {
  values: Float64Array;
  ratesHz: Float64Array;
}

export interface PlotRequest {
  kind?: PlotKind;
  /** Names of columns, or expressions. */
  x?: string;
  y: readonly string[];
  color?: string;
  columns: readonly string[];
  weight?: string;
  by?: readonly string[];
  bins?: number;
  cumulative: boolean;
  /** In seconds. */
  livetime?: number;
  background?: WeightedBackground;
  levels: readonly number[];
  trueValues: readonly number[];
  trueLabel: string;
  /** The user's names for the inputs, if any. */
  labels: readonly string[];
  unit?: string;
  /** Of directions in the rows; true values are already radians. */
  degrees: boolean;
  view: 'auto' | 'all' | 'zoom';
  /** Series, by detector, channel or file, to draw later or upside down. */
  shifts: readonly (readonly [name: string, seconds: number])[];
  inverted: readonly string[];
  qrange?: readonly [number, number];
  mismatch?: number;
  frange?: readonly [number, number];
  fftLength?: number;
  stride?: number;
  ratio: boolean;
  xAxis: Partial<Axis>;
  yAxis: Partial<Axis>;
  colorAxis: Partial<ColorAxis>;
}

export const isTimeFrequency = ({ kind }: Pick<PlotRequest, 'kind'>): boolean =>
  kind === 'qscan' || kind === 'spectrogram';

/** The columns of a histogram or a posterior, from -c and -x. */
export function requestedColumns({ columns, x }: PlotRequest): string[] {
  return x ? [...columns, x] : [...columns];
}

export const hasColumnOptions = ({ x, y, columns }: PlotRequest): boolean =>
  x !== undefined || y.length + columns.length > 0;

/** The innermost first. */
export function contourLevels({ levels }: PlotRequest): number[] {
  return levels.length > 0 ? levels.toSorted((a, b) => a - b) : [0.5, 0.9];
}

export function overrideAxis<Own extends Axis>(axis: Own, asked: Partial<Own>, flag: string): Own {
  const given = Object.entries(asked).filter(([, value]) => value !== undefined);
  const merged: Own = { ...axis, ...Object.fromEntries(given) };
  for (const end of ['min', 'max'] as const) {
    if (!merged.log || !(merged[end]! <= 0)) continue;
    if (asked[end] !== undefined)
      throw new UsageError(
        `a log axis cannot reach ${merged[end]}; raise --${flag}${end}, or give --${flag}scale linear`,
      );
    merged[end] = undefined;
  }
  // A limit that the kind chose gives way to one that the user did.
  if (merged.min! >= merged.max!) merged[asked.min === undefined ? 'min' : 'max'] = undefined;
  return merged;
}

function stylePanel(panel: Panel, request: PlotRequest, truth: number | undefined): Panel {
  const color = panel.color && overrideAxis(panel.color, request.colorAxis, 'c');
  if (panel.mapAspect !== undefined) return { ...panel, color };
  const layers = [...panel.layers];
  if (truth !== undefined)
    layers.push({ mark: 'rule', x: truth, color: TRUE_VALUE_COLOR, name: request.trueLabel });
  const [x, y] = [overrideAxis(panel.x, request.xAxis, 'x'), overrideAxis(panel.y, request.yAxis, 'y')];
  return { ...panel, x, y, color, layers };
}

export function styleFigure(figure: Figure, request: PlotRequest): Figure {
  if (figure.corner) return figure;
  const { panels } = figure;
  const { trueValues } = request;
  if (trueValues.length > 0 && trueValues.length !== panels.length && panels[0].mapAspect === undefined) {
    throw new UsageError(
      `--true-value takes a number for each panel (${panels.length} in all); choose the panels with --column`,
    );
  }
  return { ...figure, panels: panels.map((panel, index) => stylePanel(panel, request, trueValues[index])) };
}

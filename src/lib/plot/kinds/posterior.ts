/** Posteriors in one dimension, with their median and equal-tailed intervals. */
import { Failure } from '../../errors.js';
import { sampleQuantile, sortedSamples } from '../../inference/samples.js';
import { note } from '../../log.js';
import { countBelow, sumOf } from '../../numeric/arrays.js';
import { isWeightName, relativeWeights } from '../../quantities/weights.js';
import { findColumn } from '../../tables/fields.js';
import type { Rows } from '../../tables/rows.js';
import { type Axis, type Figure, type Layer, type Numbers, type Panel, colorsFor } from '../figure.js';
import { formatTo, labelOf, percent } from '../labels.js';
import {
  type RowGroup,
  type Planner,
  panelsPerRow,
  axisFor,
  firstColumnName,
  measuredColumns,
  numbersIn,
  unitIn,
  valuesIn,
} from '../plan.js';
import { type PlotRequest, requestedColumns } from '../request.js';
import { binCounts, binEdges, outlineOf, warnOfUncounted } from './histogram.js';
import { intervalsFigure, intervalsPanel } from './intervals.js';

export interface PosteriorCurve {
  name: string;
  /** A line through the normalised density. */
  x: Numbers;
  y: Numbers;
  quantile(probability: number): number;
}

/** The part of a line between two values of x. */
function between({ x, y }: PosteriorCurve, lower: number, upper: number): { x: number[]; y: number[] } {
  const [from, to] = [countBelow(x, lower, true), countBelow(x, upper)];
  const heightAt = (at: number, right: number): number => {
    if (right === 0 || right === x.length) return 0;
    return y[right - 1] + ((y[right] - y[right - 1]) * (at - x[right - 1])) / (x[right] - x[right - 1]);
  };
  return {
    x: [lower, ...x.slice(from, to), upper],
    y: [heightAt(lower, from), ...y.slice(from, to), heightAt(upper, to)],
  };
}

/** More curves than this cannot be told apart, so each gets a row instead. */
const MOST_CURVES = 6;

export function posteriorPanel(posteriors: readonly PosteriorCurve[], x: Axis, request: PlotRequest): Panel {
  const levels = (request.levels.length > 0 ? request.levels : [0.9]).toSorted((a, b) => b - a);
  if (posteriors.length > MOST_CURVES) {
    const rows = posteriors.map(({ name, quantile }) => {
      const [lows, highs] = [-1, 1].map((side) => levels.map((level) => quantile(0.5 + (side * level) / 2)));
      return { name, lows, highs, centres: [quantile(0.5)] };
    });
    return intervalsPanel(rows, x, `Median and credible interval, ${levels.map(percent).join(', ')}`);
  }
  const colors = colorsFor(posteriors.map(({ name }) => name));
  const summaries = posteriors.map(({ quantile }) => {
    const [lower, median, upper] = [-1, 0, 1].map((side) => quantile(0.5 + (side * levels[0]) / 2));
    const step = (upper - lower) / 50 || Math.abs(median) / 1000 || 1;
    const [low, middle, high] = [lower, median, upper].map((value) =>
      formatTo(value, step, Math.abs(median) || step),
    );
    return `${middle} (${percent(levels[0])}: ${low} to ${high})`;
  });
  const layers = posteriors.flatMap((posterior, index): Layer[] => {
    const color = colors[index];
    const bands = levels.map((level): Layer => {
      const part = between(
        posterior,
        posterior.quantile((1 - level) / 2),
        posterior.quantile((1 + level) / 2),
      );
      return { mark: 'band', x: part.x, low: part.y.map(() => 0), high: part.y, color, opacity: 0.25 };
    });
    const median = posterior.quantile(0.5);
    const top = between(posterior, median, median).y[0];
    const name = posteriors.length > 1 ? `${posterior.name}: ${summaries[index]}` : undefined;
    return [
      ...bands,
      { mark: 'line', x: [median, median], y: [0, top], color, dashed: true, free: true },
      { mark: 'line', x: posterior.x, y: posterior.y, color, name },
    ];
  });
  const heading =
    posteriors.length === 1 ? [posteriors[0].name, summaries[0]].filter(Boolean).join(': ') : undefined;
  return { x, y: { label: labelOf('density'), fromZero: true }, layers, heading };
}

export function posteriorsFigure(panels: Panel[]): Figure {
  if (panels.some(({ y }) => y.ticks)) return intervalsFigure(panels);
  const across = panelsPerRow(panels.length);
  const entries = Math.max(
    ...panels.map(({ layers }) => layers.filter((layer) => 'name' in layer && layer.name).length),
  );
  return {
    panels,
    across,
    height: panels.length > 1 ? Math.ceil(panels.length / across) * (280 + 18 * entries) + 20 : undefined,
  };
}

const MOST_PANELS = 12;

/** In a file with too many parameters to draw, these come first. */
// prettier-ignore
const FAVOURITES = [
  'mass1', 'm1_detector_frame_Msun', 'mass2', 'm2_detector_frame_Msun', 'mchirp', 'mass_ratio', 'q', 'chi_eff', 'chi_p',
  'distance', 'theta_jn', 'inclination', 'ra', 'dec', 'redshift',
];

export function defaultParameters(sample: Rows, weight: string | undefined, most = MOST_PANELS): string[] {
  const varies = (name: string): boolean => new Set(numbersIn(findColumn(sample, name))).size > 1;
  const all = measuredColumns(sample).filter(
    (name) => name !== weight && (weight === 'none' || !isWeightName(name)) && varies(name),
  );
  if (all.length === 0)
    throw new Failure('has no column of numbers that varies; name one with --column', sample.place?.(0));
  if (all.length <= most) return all;
  const favourites = FAVOURITES.flatMap((name) => firstColumnName(sample, name) ?? []).filter((name) =>
    all.includes(name),
  );
  note(`drawing ${most} of ${all.length} parameters; choose others with --column`);
  return [...new Set([...favourites, ...all])].slice(0, most);
}

export const planSamples: Planner = (sample, request) => {
  const { weight } = request;
  const asked = requestedColumns(request);
  const columns = asked.length > 0 ? asked : defaultParameters(sample, weight);

  function panelOf(column: string, groups: readonly RowGroup[]): Panel {
    const sets = groups.flatMap((group) => {
      const values = valuesIn(group, column);
      const isFinite = (_: number, row: number): boolean => Number.isFinite(values[row]);
      if (!values.some(isFinite)) return [];
      const weights = group.weights && relativeWeights([group.weights]).filter(isFinite);
      return { name: group.name, samples: sortedSamples(values.filter(isFinite), weights) };
    });
    if (sets.length === 0) throw new Failure(`${column} has no finite value; choose another column`);
    warnOfUncounted(column, groups, request.xAxis.log);
    const isMain = columns.length === 1 || column === 'rate';
    const unit = (isMain ? request.unit : undefined) ?? unitIn(sample, column, isMain);
    const x = { ...axisFor(column, groups, unit), log: request.xAxis.log };
    const posteriors = sets.map(({ name, samples }): PosteriorCurve => {
      const quantile = (probability: number): number => sampleQuantile(samples, probability);
      // Bins go where the probability is: a stray sample, or one of no weight, must not widen them.
      const reach = quantile(0.99) - quantile(0.01);
      const min =
        request.xAxis.min ?? (x.log ? undefined : Math.max(samples.values[0], quantile(0.01) - reach));
      const max = request.xAxis.max ?? Math.min(samples.values.at(-1)!, quantile(0.99) + reach);
      const edges = binEdges([samples.values], { log: x.log, min, max }, request.bins);
      const total = sumOf(samples.weights);
      const counts = binCounts(samples.values, edges, samples.weights);
      return {
        name,
        ...outlineOf(
          edges,
          counts.map((count, bin) => count / total / (edges[bin + 1] - edges[bin])),
        ),
        quantile,
      };
    });
    return posteriorPanel(posteriors, x, request);
  }

  return {
    numbers: columns,
    needed: columns.length === 1 ? columns : [],
    weighted: { weight },
    by: request.by ?? [],
    draw: (groups) => posteriorsFigure(columns.map((column) => panelOf(column, groups))),
  };
};

/** Each parameter of a set of samples, and the credible regions of each pair. */
import { contours } from '../../../vendor/observable-plot.js';
import { Failure, UsageError } from '../../errors.js';
import { PAIR_CELLS, pairDensity } from '../../inference/pair-density.js';
import { type Samples, sampleQuantile, sortedSamples } from '../../inference/samples.js';
import { effectiveCount } from '../../inference/weights.js';
import { warn } from '../../log.js';
import { findDensity } from '../../quantities/density-columns.js';
import { relativeWeights } from '../../quantities/weights.js';
import {
  type Axis,
  type Caption,
  type Figure,
  TEXT_COLOR,
  type Layer,
  type Line,
  type Panel,
  colorsFor,
  rangeOf,
} from '../figure.js';
import { formatTo, labelOf, percent } from '../labels.js';
import { type RowGroup, type Planner, axisFor, unitIn, valuesIn } from '../plan.js';
import { type PlotRequest, requestedColumns, contourLevels } from '../request.js';
import { binCounts, binEdges, outlineOf, warnOfUncounted } from './histogram.js';
import { defaultParameters } from './posterior.js';

const USUAL_PARAMETERS = 5;
const MOST_PARAMETERS = 16;
const MOST_ANALYSES = 6;
/** With fewer effective samples, contours show mostly chance. */
const FEW_SAMPLES = 100;

type Limits = [low: number, high: number];

/** One parameter of one analysis. */
interface Marginal {
  values: Float64Array;
  samples: Samples;
  limits: Limits;
}

interface Parameter {
  axis: Axis & { min: number; max: number };
  truth?: number;
  /** By analysis; undefined where it has no values. */
  marginals: (Marginal | undefined)[];
}

interface Analysis {
  name: string;
  color: string;
  weights: Float64Array;
}

/** Where the probability is: a stray sample, or one of no weight, must not widen the axis. */
function marginalOf(values: Float64Array, weights: Float64Array): Marginal | undefined {
  const counts = (_: number, row: number): boolean => Number.isFinite(values[row]) && weights[row] > 0;
  if (!values.some(counts)) return undefined;
  const samples = sortedSamples(values.filter(counts), weights.filter(counts));
  const [least, low, high, greatest] = [0, 0.002, 0.998, 1].map((share) => sampleQuantile(samples, share));
  const reach = (high - low) / 10;
  const fixed = Math.abs(low) / 10 || 0.5;
  const limits: Limits =
    reach > 0
      ? [Math.max(least, low - reach), Math.min(greatest, high + reach)]
      : [low - fixed, high + fixed];
  return { values, samples, limits };
}

function parameterOf(
  column: string,
  groups: readonly RowGroup[],
  analyses: readonly Analysis[],
  unit?: string,
  truth?: number,
): Parameter {
  warnOfUncounted(column, groups, false);
  const lists = groups.map((group) => valuesIn(group, column));
  // GPS times have too many digits for a small panel.
  const epoch = axisFor(column, groups).time ? Math.floor(rangeOf(lists)[0]) : 0;
  const marginals = lists.map((values, index) =>
    marginalOf(
      values.map((value) => value - epoch),
      analyses[index].weights,
    ),
  );
  if (!marginals.some(Boolean)) throw new Failure(`${column} has no finite value; choose another column`);
  const marked = truth === undefined ? undefined : truth - epoch;
  const [low, high] = rangeOf(marginals.map((each) => each?.limits ?? []));
  const room = (high - low) / 20;
  const [min, max] = rangeOf([[low, high], marked === undefined ? [] : [marked - room, marked + room]]);
  const label = epoch ? `${column} − ${epoch} [s]` : labelOf(column, unit);
  return { axis: { label, min, max }, truth: marked, marginals };
}

function intervalOf({ samples }: Marginal, level: number): number[] {
  return [-1, 0, 1].map((side) => sampleQuantile(samples, 0.5 + (side * level) / 2));
}

function captionsOf({ marginals }: Parameter, analyses: readonly Analysis[], level: number): Caption[] {
  return marginals.flatMap((marginal, index) => {
    if (!marginal) return [];
    const [lower, median, upper] = intervalOf(marginal, level);
    const step = (upper - lower) / 20 || Math.abs(median) / 1000 || 1;
    const [middle, up, down] = [median, upper - median, median - lower].map((value) =>
      formatTo(value, step, Math.max(Math.abs(median), upper - lower) || step),
    );
    return {
      text: `${middle} (+${up}, −${down})`,
      color: analyses.length > 1 ? analyses[index].color : TEXT_COLOR,
    };
  });
}

function truthLayers(x: Parameter, y: Parameter | undefined, name: string): Layer[] {
  if (x.truth === undefined) return [];
  const style = { color: TEXT_COLOR, width: 1 };
  const upright: Layer = { mark: 'rule', x: x.truth, ...style, name };
  if (y?.truth === undefined) return [upright];
  return [
    upright,
    { mark: 'line', x: [x.axis.min, x.axis.max], y: [y.truth, y.truth], ...style, free: true },
    { mark: 'dots', x: [x.truth], y: [y.truth], color: TEXT_COLOR },
  ];
}

function histogramLayers(
  { marginals }: Parameter,
  analyses: readonly Analysis[],
  level: number,
  bins?: number,
): Layer[] {
  return marginals.flatMap((marginal, index): Layer[] => {
    if (!marginal) return [];
    const { name, color } = analyses[index];
    const { values, weights } = marginal.samples;
    const usual = Math.min(Math.max(Math.round(2 * Math.cbrt(effectiveCount(weights))), 8), 40);
    const edges = binEdges([values], { min: marginal.limits[0], max: marginal.limits[1] }, bins ?? usual);
    const heights = binCounts(values, edges, weights).map((weight) => weight / (edges[1] - edges[0]));
    const [lower, , upper] = intervalOf(marginal, level);
    const bounds = [lower, upper].map((at): Line => {
      const height =
        heights[Math.min(Math.floor((at - edges[0]) / (edges[1] - edges[0])), heights.length - 1)] ?? 0;
      return { mark: 'line', x: [at, at], y: [0, height], color, width: 1, dashed: true, free: true };
    });
    return [
      { mark: 'line', ...outlineOf(edges, heights), color, name, free: true, fillOpacity: 0.15 },
      ...bounds,
    ];
  });
}

function regionLayers(
  x: Parameter,
  y: Parameter,
  analyses: readonly Analysis[],
  levels: readonly number[],
): Layer[] {
  return analyses.flatMap(({ color, weights }, index) => {
    const [across, up] = [x.marginals[index], y.marginals[index]];
    if (!across || !up) return [];
    const density = pairDensity(across.values, up.values, weights, [across.limits, up.limits]);
    return levels.map((level, place): Line => {
      const { coordinates } = contours()
        .size([PAIR_CELLS, PAIR_CELLS])
        .contour(density.values, density.heightFor(level));
      const points = coordinates.flat().flatMap((ring) => [...ring, [NaN, NaN]]);
      const [xs, ys] = [across, up].map(({ limits: [low, high] }, side) =>
        points.map((point) => low + (point[side] / PAIR_CELLS) * (high - low)),
      );
      const fillOpacity = (place === 0 ? 0.4 : 0.25) / Math.sqrt(analyses.length);
      return { mark: 'line', x: xs, y: ys, color, width: 1.2, free: true, fillOpacity };
    });
  });
}

function cornerFigure(
  parameters: readonly Parameter[],
  analyses: readonly Analysis[],
  request: PlotRequest,
): Figure {
  const levels = contourLevels(request);
  const outer = levels.at(-1)!;
  const panels = parameters.flatMap((y, row) =>
    parameters.slice(0, row + 1).map((x, column): Panel => {
      const isPair = column < row;
      const layers = isPair
        ? regionLayers(x, y, analyses, levels)
        : histogramLayers(x, analyses, outer, request.bins);
      return {
        x: x.axis,
        y: isPair ? y.axis : { label: '', fromZero: true },
        layers: [...layers, ...truthLayers(x, isPair ? y : undefined, request.trueLabel)],
      };
    }),
  );
  const side = Math.max(720, 130 + 150 * parameters.length);
  return {
    panels,
    corner: {
      captions: parameters.map((parameter) => captionsOf(parameter, analyses, outer)),
      notes: [`Regions: ${levels.map(percent).join(', ')}`, `Median and ${percent(outer)} interval`],
    },
    width: side,
    height: side + 17 * analyses.length - 25,
  };
}

export const planCorner: Planner = (sample, request) => {
  const { weight, trueValues } = request;
  if (findDensity(sample) && weight === undefined)
    throw new Failure(
      'contains a density, not samples; give --kind posterior, or name the weights with --weight',
    );
  const asked = requestedColumns(request);
  const columns = asked.length > 0 ? asked : defaultParameters(sample, weight, USUAL_PARAMETERS);
  if (columns.length < 2 || columns.length > MOST_PARAMETERS)
    throw new Failure(`a corner plot takes 2 to ${MOST_PARAMETERS} parameters; name them with --column`);
  return {
    numbers: columns,
    needed: [],
    weighted: { weight },
    by: request.by ?? [],
    draw(groups) {
      if (trueValues.length > 0 && trueValues.length !== columns.length)
        throw new UsageError(`--true-value takes a number for each of ${columns.join(', ')}`);
      if (groups.length > MOST_ANALYSES)
        throw new Failure(
          `a corner plot can show at most ${MOST_ANALYSES} sets of samples, not ${groups.length}; choose one with -t, or give fewer`,
        );
      const colors = colorsFor(groups.map(({ name }) => name));
      const analyses = groups.map((group, index): Analysis => {
        const weights = group.weights
          ? relativeWeights([group.weights])
          : valuesIn(group, columns[0]).map(() => 1);
        const count = effectiveCount(weights);
        if (count < FEW_SAMPLES)
          warn(
            `only ${Math.round(count)} effective samples, so the contours are noisy`,
            group.name || undefined,
          );
        return { name: group.name, color: colors[index], weights };
      });
      const parameters = columns.map((column, index) =>
        parameterOf(column, groups, analyses, unitIn(sample, column), trueValues[index]),
      );
      return cornerFigure(parameters, analyses, request);
    },
  };
};

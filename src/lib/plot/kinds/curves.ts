/** Lines and bars through the rows of a table. */
import { Failure } from '../../errors.js';
import { upperMedian } from '../../numeric/quantiles.js';
import { describeColumn } from '../../quantities/names.js';
import { type Rows, cellsOf } from '../../tables/rows.js';
import { type Layer, colorsFor, rangeOf, stepLine } from '../figure.js';
import { labelOf } from '../labels.js';
import {
  type PlotPlan,
  type Planner,
  axisFor,
  firstColumnName,
  groupingOf,
  sortedByColumn,
  measuredColumns,
  tooFewColumnsFailure,
  singleYColumn,
  requireColumnName,
  spansFactor,
  textColumns,
  unitIn,
  valuesIn,
} from '../plan.js';
import type { PlotRequest } from '../request.js';
import { intervalsFigure, intervalsPanel } from './intervals.js';

const MOST_LINES = 8;

function axesOf(sample: Rows, request: PlotRequest): [x: string, ys: readonly string[]] {
  const measured = measuredColumns(sample);
  const x = request.x ?? firstColumnName(sample, 'time') ?? measured[0];
  const main = firstColumnName(sample, 'snr', 'value', 'strain');
  const usual = main && main !== x ? [main] : measured.filter((name) => name !== x).slice(0, MOST_LINES);
  const ys = request.y.length > 0 ? request.y : usual;
  if (x === undefined || ys.length === 0) throw tooFewColumnsFailure(sample);
  return [x, ys];
}

/** The median distance between neighbours. */
function usualStep(sorted: Float64Array): number {
  const gaps = sorted.subarray(1).map((value, row) => value - sorted[row]);
  return upperMedian(gaps) || 1;
}

/** An evenly sampled series is not joined across a hole. */
function brokenAtGaps(x: Float64Array, y: Float64Array): { x: number[]; y: number[] } {
  const step = usualStep(x);
  const line = { x: [] as number[], y: [] as number[] };
  x.forEach((at, row) => {
    if (at - x[row - 1] > 2.5 * step) {
      line.x.push(x[row - 1]);
      line.y.push(NaN);
    }
    line.x.push(at);
    line.y.push(y[row]);
  });
  return line;
}

export const planLine: Planner = (sample, request) => {
  const [x, ys] = axesOf(sample, request);
  return {
    numbers: [x, ...ys],
    needed: [x],
    by: groupingOf(sample, request, 'ifo', 'channel', 'template_id', 'class', 'parameter', 'mass_bin', 'bin'),
    draw(groups) {
      const xAxis = { ...axisFor(x, groups, unitIn(sample, x)), tight: true };
      const lines = groups.flatMap((unsorted) => {
        const group = sortedByColumn(unsorted, x);
        return ys.map((y) => ({
          group,
          y,
          name: [group.name, ys.length > 1 && y].filter(Boolean).join(', '),
        }));
      });
      const colors = colorsFor(lines.map(({ name }) => name));
      const layers = lines.flatMap(({ group, y, name }, index): Layer[] => {
        const points = { x: valuesIn(group, x), y: valuesIn(group, y), color: colors[index] };
        if (points.x.length <= 40)
          return [
            { mark: 'line', ...points, name },
            { mark: 'dots', ...points, radius: 2.5 },
          ];
        const isEven = xAxis.time && Math.abs((points.x[20] - points.x[0]) / usualStep(points.x) - 20) < 0.1;
        return [
          { mark: 'line', ...points, ...(isEven && brokenAtGaps(points.x, points.y)), name, width: 1.1 },
        ];
      });
      const unit = request.unit ?? unitIn(sample, ys[0], true);
      const yAxis =
        ys.length === 1
          ? axisFor(ys[0], groups, unit)
          : { label: ys.map((y) => describeColumn(y).label).join(', ') };
      // A series that nears 0 now and then spans many decades without being logarithmic.
      return { panels: [{ x: xAxis, y: { ...yAxis, ...(xAxis.time && { log: false }) }, layers }] };
    },
  };
};

/** A first column of text with a distinct value in each of a few rows, as `flag` does in a summary of flags. */
export function rowLabelColumn(sample: Rows): string | undefined {
  const [first] = sample.columns;
  const isNaming = sample.length < 100 && new Set(cellsOf(first)).size === sample.length;
  return isNaming && textColumns(sample).includes(first.name) ? first.name : undefined;
}

/** They lie on their side, which leaves room for the names. */
function planNamedBars(names: string, sample: Rows, request: PlotRequest): PlotPlan {
  const value =
    singleYColumn(request) ??
    requireColumnName(sample, 'livetime', 'horizon', ...measuredColumns(sample).slice(0, 1));
  return {
    numbers: [value],
    by: [names, ...(request.by ?? [])],
    draw(groups) {
      const rows = groups.map((group) => {
        const values = valuesIn(group, value);
        const [lows, highs] = [Math.min, Math.max].map((end) => values.map((length) => end(length, 0)));
        return { name: group.name, lows, highs, centres: values };
      });
      const label = labelOf(value, request.unit ?? unitIn(sample, value, true));
      return intervalsFigure([intervalsPanel(rows, { label, fromZero: true })]);
    },
  };
}

export const planBars: Planner = (sample, request) => {
  const names = request.x ?? rowLabelColumn(sample);
  if (names && textColumns(sample).includes(names)) return planNamedBars(names, sample, request);
  const [x, [usual]] = axesOf(sample, request);
  const y = singleYColumn(request) ?? usual;
  return {
    numbers: [x, y],
    by: request.by ?? [],
    draw(groups) {
      const colors = colorsFor(groups.map(({ name }) => name));
      const layers = groups.map((unsorted, index): Layer => {
        const [at, high] = [x, y].map((name) => valuesIn(sortedByColumn(unsorted, x), name));
        const step = usualStep(at);
        const edge = (part: number): Float64Array =>
          at.map((value) => value + step * (0.8 * (part / groups.length) - 0.4));
        return {
          mark: 'boxes',
          left: edge(index),
          right: edge(index + 1),
          low: at.map(() => 0),
          high,
          color: colors[index],
          name: unsorted.name,
        };
      });
      const whole = groups.every((group) => valuesIn(group, x).every(Number.isInteger));
      const xAxis = { ...axisFor(x, groups), log: false, whole };
      return { panels: [{ x: xAxis, y: { label: labelOf(y, request.unit), fromZero: true }, layers }] };
    },
  };
};

/** The rows of gw-rate events, whose time is the start of each bin. */
export const planEventRate: Planner = (sample, request) => {
  const time = request.x ?? requireColumnName(sample, 'time');
  if (!singleYColumn(request) && !firstColumnName(sample, 'rate'))
    throw new Failure(
      'has no column rate; pipe the triggers through gw-rate events --stride SECONDS',
      sample.place?.(0),
    );
  const rate = singleYColumn(request) ?? 'rate';
  return {
    numbers: [time, rate],
    needed: [time],
    by: groupingOf(sample, request, 'bin', 'ifo'),
    draw(groups) {
      const colors = colorsFor(groups.map(({ name }) => name));
      const layers = groups.map((unsorted, index): Layer => {
        const [starts, rates] = [time, rate].map((name) => valuesIn(sortedByColumn(unsorted, time), name));
        const stride = usualStep(starts);
        const line = stepLine(
          starts,
          starts.map((start) => start + stride),
          rates,
        );
        return { mark: 'line', ...line, color: colors[index], name: unsorted.name, toFloor: true };
      });
      const log = spansFactor(
        [groups.map((group) => rangeOf([valuesIn(group, rate)])[1]).filter(Boolean)],
        20,
      );
      const label = rate === 'rate' ? 'Event rate [Hz]' : labelOf(rate);
      return {
        panels: [{ x: { label: '', time: true, tight: true }, y: { label, log, fromZero: true }, layers }],
      };
    },
  };
};

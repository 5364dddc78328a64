/** Counts in bins, or above a threshold. */
import { Failure } from '../../errors.js';
import { note, warn } from '../../log.js';
import { countBelow } from '../../numeric/arrays.js';
import { upperMedian } from '../../numeric/quantiles.js';
import { isNameOf } from '../../quantities/names.js';
import { weightColumns } from '../../quantities/weights.js';
import { type Axis, type Layer, type Numbers, type Panel, colorsFor, rangeOf, stepLine } from '../figure.js';
import {
  type RowGroup,
  type Planner,
  panelsPerRow,
  axisFor,
  firstFilledColumn,
  groupingOf,
  measuredColumns,
  spansFactor,
  valuesIn,
  valuesInEach,
} from '../plan.js';
import { type PlotRequest, requestedColumns } from '../request.js';

/** Even on the axis, and centred on whole numbers where the values are a few of those. */
export function binEdges(
  lists: readonly Float64Array[],
  axis: Partial<Axis>,
  bins: number | undefined,
): Float64Array {
  const [least, greatest] = rangeOf(lists, axis.log);
  let [low, high] = [axis.min ?? least, axis.max ?? greatest];
  if (!(high >= low))
    throw new Failure('no value lies within the axis range; check the axis limits and scale');
  const size = Math.max(...lists.map(({ length }) => length));
  let count = bins ?? Math.min(Math.max(Math.round(2 * Math.cbrt(size)), 8), 100);
  const areWhole = lists.every((values) =>
    values.every((value) => Number.isInteger(value) || Number.isNaN(value)),
  );
  if (bins === undefined && !axis.log && areWhole && high - low < 1000) {
    const width = Math.ceil((high - low + 1) / Math.max(count, 50));
    count = Math.ceil((high - low + 1) / width);
    low = Math.ceil(low) - 0.5;
    high = low + count * width;
  } else if (low === high)
    [low, high] = [low - (Math.abs(low) / 10 || 0.5), high + (Math.abs(high) / 10 || 0.5)];

  const edgeAt = (part: number): number =>
    axis.log ? low * (high / low) ** part : low + (high - low) * part;
  return new Float64Array(count + 1).map((_, edge) => (edge === count ? high : edgeAt(edge / count)));
}

/** A bin holds its low edge and not its high one, except that the last holds both. */
export function binCounts(values: Float64Array, edges: Float64Array, weights?: Float64Array): Float64Array {
  const counts = new Float64Array(edges.length - 1);
  values.forEach((value, row) => {
    if (!(value >= edges[0] && value <= edges.at(-1)!)) return;
    counts[Math.min(countBelow(edges, value, true), counts.length) - 1] += weights?.[row] ?? 1;
  });
  return counts;
}

/** The outline of a histogram, down to 0 at its ends. */
export function outlineOf(edges: Float64Array, heights: Numbers): { x: number[]; y: number[] } {
  const { x, y } = stepLine(edges, edges.subarray(1), heights);
  return { x: [edges[0], ...x, edges.at(-1)!], y: [0, ...y, 0] };
}

/** How many are at least each value, with no bins. */
function countsAbove(values: Float64Array, weights?: Float64Array): { x: Numbers; y: Numbers } {
  const order = Array.from(values.keys()).filter((row) => Number.isFinite(values[row]));
  order.sort((a, b) => values[a] - values[b]);
  const [x, y] = [new Float64Array(2 * order.length), new Float64Array(2 * order.length)];
  for (let place = order.length - 1, above = 0; place >= 0; place--) {
    x[2 * place] = x[2 * place + 1] = values[order[place]];
    y[2 * place + 1] = above;
    y[2 * place] = above += weights?.[order[place]] ?? 1;
  }
  return { x, y };
}

/** A row may lack one of several columns, or be off a log axis, and still count in the other panels. */
export function warnOfUncounted(column: string, groups: readonly RowGroup[], log = false): void {
  let count = 0;
  for (const group of groups)
    for (const value of valuesIn(group, column))
      count += Number(!Number.isFinite(value) || (log && value <= 0));
  if (count > 0)
    warn(`${count} of the rows have no ${log ? 'positive' : 'finite'} ${column}, and are not drawn`);
}

function histogramPanel(column: string, groups: readonly RowGroup[], request: PlotRequest): Panel {
  const lists = valuesInEach(groups, column);
  const x = axisFor(column, groups);
  x.log = request.xAxis.log ?? (x.log || (/snr/i.test(column) && spansFactor(lists, 10)));
  warnOfUncounted(column, groups, x.log);
  const colors = colorsFor(groups.map(({ name }) => name));
  const weightsOf = (group: RowGroup): Float64Array | undefined => group.columns.get(request.weight ?? '');
  const noun = request.weight ? `Sum of ${request.weight}` : 'Number';
  if (request.cumulative) {
    const layers = groups.map((group, index): Layer => {
      return {
        mark: 'line',
        ...countsAbove(lists[index], weightsOf(group)),
        color: colors[index],
        name: group.name,
        toFloor: true,
      };
    });
    return { x, y: { label: `${noun} at or above`, log: true }, layers };
  }
  const edges = binEdges(lists, { ...request.xAxis, log: x.log }, request.bins);
  const counts = groups.map((group, index) => binCounts(lists[index], edges, weightsOf(group)));
  const layers = groups.flatMap(({ name }, index): Layer[] => {
    const [outline, color] = [outlineOf(edges, counts[index]), colors[index]];
    const opacity = groups.length > 1 ? 0.15 : 0.4;
    return [
      { mark: 'band', x: outline.x, low: outline.y.map(() => 0), high: outline.y, color, opacity },
      { mark: 'line', ...outline, color, name, toFloor: true },
    ];
  });
  // A tail of rare loud events is the point of such a picture, and a linear axis would hide it.
  const [fewest, most] = rangeOf(counts, true);
  const typical = upperMedian(counts[0]);
  const log = request.yAxis.log ?? (most > 100 * fewest && typical < most / 20);
  const y = {
    label: `${noun} per bin`,
    log,
    fromZero: true,
    whole: !request.weight,
    min: log ? fewest / 2 : undefined,
  };
  return { x, y, layers };
}

export const planHistogram: Planner = (sample, request) => {
  const asked = requestedColumns(request);
  const usual = firstFilledColumn(sample, 'snr') ?? measuredColumns(sample)[0];
  if (asked.length === 0 && usual === undefined)
    throw new Failure('has no column of numbers to draw; name one with --column', sample.place?.(0));
  const columns = asked.length > 0 ? asked : [usual];
  const unused =
    request.weight === undefined && weightColumns(sample).find(({ name }) => !columns.includes(name));
  if (unused) note(`counting every row once; give --weight ${unused.name} to sum that instead`);
  const named = request.weight && request.weight !== 'none' ? [request.weight] : [];
  const weight = named.map((name) =>
    /^\w+$/.test(name) && isNameOf(name, 'log_weight') ? `exp(${name})` : name,
  );
  return {
    numbers: [...columns, ...weight],
    needed: [...(columns.length === 1 ? columns : []), ...weight],
    by: groupingOf(sample, request, 'ifo'),
    draw: (groups) => ({
      panels: columns.map((column) => histogramPanel(column, groups, { ...request, weight: weight[0] })),
      across: panelsPerRow(columns.length),
    }),
  };
};

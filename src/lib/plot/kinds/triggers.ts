/** Triggers, or any rows, as dots or as tiles in time and frequency. */
import { Failure } from '../../errors.js';
import { columnIn } from '../../quantities/derived.js';
import { parseBooleanCell } from '../../quantities/found.js';
import { isFalseAlarmName } from '../../quantities/names.js';
import { normalizeName } from '../../tables/fields.js';
import type { Rows } from '../../tables/rows.js';
import {
  type Axis,
  type Boxes,
  type ColorAxis,
  type Dots,
  type Figure,
  colorsFor,
  rangeOf,
} from '../figure.js';
import { labelOf } from '../labels.js';
import {
  type RowGroup,
  type Planner,
  axisFor,
  firstFilledColumn,
  firstColumnName,
  groupingOf,
  measuredColumns,
  tooFewColumnsFailure,
  singleYColumn,
  spansFactor,
  textColumns,
  unitIn,
  valuesIn,
  valuesInEach,
} from '../plan.js';
import { type PlotRequest, overrideAxis } from '../request.js';
import { scaleOf } from '../scale.js';

const FREQUENCIES = ['peak_frequency', 'frequency', 'central_freq'];
const DIVIDERS = ['ifo', 'ifos', 'instruments', 'found'];

function usualAxes(sample: Rows, request: PlotRequest): [x?: string, y?: string] {
  const filled = (...names: string[]): string | undefined => firstFilledColumn(sample, ...names);
  const hasTime = filled('time', 'geocent_end_time', 'end_time', 'end', 'peak_time', 'peak', 'start_time');
  // When a signal came has no bearing on how well a bank covers it.
  const time =
    !filled('fitting_factor') && (hasTime ?? firstColumnName(sample, 'time')) && columnIn(sample, 'time')
      ? 'time'
      : undefined;
  const isInjections = sample.table?.startsWith('sim_') || firstColumnName(sample, 'found');
  const [mass1, mass2, match] = ['mass1', 'mass2', 'match'].map((name) => filled(name));
  const measured = measuredColumns(sample).filter(
    (name, index) => !(index === 0 && /^(number|no|n|row)$/i.test(name)),
  );
  const x = request.x ?? time ?? (mass2 && mass1) ?? measured.find((name) => name !== request.y[0]);
  const preferred = time
    ? filled(
        ...(isInjections ? ['distance'] : []),
        ...FREQUENCIES,
        'snr',
        'likelihood',
        'combined_far',
        'far',
      )
    : x === mass1 && !request.x
      ? mass2
      : (match ?? filled('area'));
  const other = measured.find(
    (name) => name !== x && !(x === 'time' && name === firstColumnName(sample, hasTime ?? x)),
  );
  return [x, singleYColumn(request) ?? (preferred === x ? undefined : preferred) ?? other];
}

/** A column of text colours by kind, as --by does. */
function coloring(
  sample: Rows,
  request: PlotRequest,
  axes: readonly string[],
): { shade?: string; by: readonly string[] } {
  const { color } = request;
  if (color === 'none') return { by: request.by ?? [] };
  if (color !== undefined && textColumns(sample).includes(firstColumnName(sample, color) ?? ''))
    return { by: [color] };
  const isUsual = request.by === undefined && !firstColumnName(sample, 'found');
  const usual = ['fitting_factor', 'snr', 'p_astro', 'match'].filter(
    (name) => !axes.map(normalizeName).includes(normalizeName(name)),
  );
  const shade = color ?? (isUsual ? firstFilledColumn(sample, ...usual) : undefined);
  return shade ? { shade, by: [] } : { by: groupingOf(sample, request, ...DIVIDERS) };
}

export function colorAxis(shade: string | undefined, groups: readonly RowGroup[]): ColorAxis | undefined {
  if (shade === undefined) return undefined;
  const axis = axisFor(shade, groups);
  const log = axis.log || (/snr/i.test(shade) && spansFactor(valuesInEach(groups, shade), 5));
  return {
    ...axis,
    log,
    tight: true,
    lowOnTop: isFalseAlarmName(shade) || /(^|_)(match|fitting_factor)$/.test(shade),
  };
}

/** Past so many, dots of one colour are a blot. */
const MOST_PLAIN_DOTS = 50_000;
const [CELLS_ACROSS, CELLS_UP] = [200, 100];

/** For each dot, how many share its cell of the frame. */
function crowding({ x, y }: Dots, xAxis: Axis, yAxis: Axis): Float64Array {
  const [across, up] = [scaleOf(xAxis, [x], 3), scaleOf(yAxis, [y], 3)];
  const cellOf = (fraction: number, cells: number): number =>
    fraction >= 0 && fraction < 1 ? Math.floor(fraction * cells) : NaN;
  const cells = Float64Array.from(
    x,
    (at, dot) =>
      cellOf(across.fractionOf(at), CELLS_ACROSS) * CELLS_UP + cellOf(up.fractionOf(y[dot]), CELLS_UP),
  );
  const counts = new Float64Array(CELLS_ACROSS * CELLS_UP);
  for (const cell of cells) if (cell >= 0) counts[cell]++;
  return cells.map((cell) => counts[cell] ?? NaN);
}

function scatterFigure(
  groups: readonly RowGroup[],
  x: string,
  y: string,
  shade: string | undefined,
  sample: Rows,
  request: PlotRequest,
): Figure {
  const found = request.by === undefined && firstColumnName(sample, 'found');
  const named = groups
    .map((group) => {
      const isFound = found ? parseBooleanCell(group.name.replace(`${found} `, '')) : undefined;
      return isFound === undefined ? group : { ...group, name: isFound ? 'Found' : 'Missed' };
    })
    .sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  const colors = colorsFor(named.map(({ name }) => name));
  const layers = named.map((group, index): Dots => ({
    mark: 'dots',
    x: valuesIn(group, x),
    y: valuesIn(group, y),
    color: colors[index],
    ...(shade ? { shade: valuesIn(group, shade) } : { name: group.name, opacity: 0.75 }),
  }));
  const [xAxis, yAxis] = [x, y].map((name) => {
    const axis = axisFor(name, groups, unitIn(sample, name));
    return /snr/i.test(name) ? { ...axis, log: spansFactor(valuesInEach(groups, name), 10) } : axis;
  });
  let color = colorAxis(shade, groups);
  if (!shade && layers.length === 1 && layers[0].x.length > MOST_PLAIN_DOTS && request.color !== 'none') {
    const counts = crowding(
      layers[0],
      overrideAxis(xAxis, request.xAxis, 'x'),
      overrideAxis(yAxis, request.yAxis, 'y'),
    );
    layers[0] = { ...layers[0], shade: counts, opacity: undefined, name: undefined };
    color = { label: `Number in a cell of ${CELLS_ACROSS} × ${CELLS_UP}`, log: true, tight: true };
  }
  return { panels: [{ x: xAxis, y: yAxis, color, layers }] };
}

export const planScatter: Planner = (sample, request) => {
  const [x, y] = usualAxes(sample, request);
  if (x === undefined || y === undefined) throw tooFewColumnsFailure(sample);
  const { shade, by } = coloring(sample, request, [x, y]);
  return {
    numbers: [x, y, ...(shade ? [shade] : [])],
    needed: [x, y],
    by,
    pooled: shade !== undefined || by.length > 0,
    draw: (groups) => scatterFigure(groups, x, y, shade, sample, request),
  };
};

interface TileColumns {
  names: string[];
  /** The start, end, lowest and highest frequency, from the values of those columns. */
  edges(values: Float64Array[]): Float64Array[];
}

export function tileColumns(sample: Rows): TileColumns | undefined {
  const omicron = ['tstart', 'tend', 'fstart', 'fend'];
  if (omicron.every((name) => firstColumnName(sample, name)))
    return { names: omicron, edges: (values) => values };
  const start = firstFilledColumn(sample, 'start_time', 'start');
  const centre = firstFilledColumn(sample, 'central_freq', ...FREQUENCIES);
  if (!centre || !firstFilledColumn(sample, 'duration') || !firstFilledColumn(sample, 'bandwidth'))
    return undefined;
  if (!start && !columnIn(sample, 'time')) return undefined;
  const before = start ? 0 : 0.5;
  return {
    names: [start ?? 'time', 'duration', centre, 'bandwidth'],
    edges: ([times, durations, centres, widths]) => [
      times.map((time, row) => time - before * durations[row]),
      times.map((time, row) => time + (1 - before) * durations[row]),
      centres.map((hz, row) => hz - widths[row] / 2),
      centres.map((hz, row) => hz + widths[row] / 2),
    ],
  };
}

/** Unless tiles were asked for, they become dots when most would be slivers. */
export const planTiles: Planner = (sample, request) => {
  const tiles = tileColumns(sample);
  if (!tiles) {
    const wanted = 'a time, duration, frequency and bandwidth, or tstart, tend, fstart and fend';
    throw new Failure(`tiles need ${wanted}; give --kind scatter`, sample.place?.(0));
  }
  const { shade, by } = coloring(sample, request, []);
  const scatter = request.kind ? undefined : planScatter(sample, request);
  return {
    numbers: [...tiles.names, ...(shade ? [shade] : []), ...(scatter?.numbers ?? [])],
    needed: scatter?.needed ?? tiles.names,
    by,
    pooled: true,
    draw(groups) {
      const colors = colorsFor(groups.map(({ name }) => name));
      const layers = groups.map((group, index): Boxes => {
        const [left, right, low, high] = tiles.edges(tiles.names.map((name) => valuesIn(group, name)));
        const style = shade ? { shade: valuesIn(group, shade) } : { name: group.name, opacity: 0.6 };
        return { mark: 'boxes', left, right, low, high, color: colors[index], ...style };
      });
      const [first, last] = rangeOf(layers.flatMap(({ left, right }) => [left, right]));
      const sliver = ((request.xAxis.max ?? last) - (request.xAxis.min ?? first)) / 250;
      const areBroad = ({ left, right }: Boxes): boolean =>
        2 * left.filter((start, row) => right[row] - start > sliver).length > left.length;
      if (scatter && !layers.every(areBroad)) return scatter.draw(groups);
      const y = { label: labelOf('frequency'), log: true };
      return { panels: [{ x: { label: '', time: true }, y, color: colorAxis(shade, groups), layers }] };
    },
  };
};

/** What injections say of a search: efficiency against distance, and volume against mass. */
import { Failure } from '../../errors.js';
import { cellToText } from '../../tables/cell.js';
import { findColumn } from '../../tables/fields.js';
import { type Rows, cellAt } from '../../tables/rows.js';
import { type Layer, colorsFor, lineSegments } from '../figure.js';
import { labelOf } from '../labels.js';
import {
  type RowGroup,
  type Planner,
  axisFor,
  firstColumnName,
  groupingOf,
  sortedByColumn,
  mapColumns,
  measuredColumns,
  singleYColumn,
  requireColumnName,
  spansFactor,
  unitIn,
  valuesIn,
  valuesInEach,
} from '../plan.js';
import { planIntervals } from './intervals.js';

function withErrors(
  x: Float64Array,
  y: Float64Array,
  errors: Float64Array | undefined,
  color: string,
  name: string,
): Layer[] {
  const reach = (side: number): Float64Array => y.map((value, row) => value + side * errors![row]);
  return [
    ...(errors ? [lineSegments(x, reach(-1), x, reach(1), color)] : []),
    { mark: 'dots', x, y, color, name },
  ];
}

const present = (sample: Rows, ...names: string[]): string[] =>
  names.filter((name) => firstColumnName(sample, name));

/** A bin with no injections has an efficiency of 0 in name only. */
function measuredBins(group: RowGroup): RowGroup {
  const [found, missed] = ['found', 'missed'].map((name) => group.columns.get(name));
  if (!found || !missed) return group;
  return mapColumns(group, (values) => values.filter((_, row) => found[row] + missed[row] > 0));
}

export const planEfficiency: Planner = (sample, request) => {
  const y = singleYColumn(request) ?? requireColumnName(sample, 'efficiency');
  const x =
    request.x ??
    firstColumnName(sample, 'distance') ??
    measuredColumns(sample).find((name) => name !== y) ??
    'distance';
  return {
    numbers: [x, y, ...present(sample, `${y}_error`, 'found', 'missed')],
    needed: [x, y],
    by: groupingOf(sample, request, 'mass_bin'),
    draw(groups) {
      const colors = colorsFor(groups.map(({ name }) => name));
      const layers = groups.flatMap((unsorted, index): Layer[] => {
        const group = measuredBins(sortedByColumn(unsorted, x));
        const [at, values, color] = [valuesIn(group, x), valuesIn(group, y), colors[index]];
        return [
          { mark: 'line', x: at, y: values, color, width: 1 },
          ...withErrors(at, values, group.columns.get(`${y}_error`), color, group.name),
        ];
      });
      const limits = y === 'efficiency' ? { min: -0.03, max: 1.03 } : {};
      return {
        panels: [
          { x: { ...axisFor(x, groups), fromZero: true }, y: { label: labelOf(y), ...limits }, layers },
        ],
      };
    },
  };
};

/** gw-upperlimit names a bin for its mass, as in `mchirp 1..2`. */
function massLabel(sample: Rows): string {
  const bin = findColumn(sample, 'mass_bin');
  const [, mass] = /^(m\w+) /.exec(bin ? cellToText(cellAt(bin, 0)) : '') ?? [];
  return labelOf(mass ?? 'mass');
}

export const planVolume: Planner = (sample, request) => {
  const y = singleYColumn(request) ?? requireColumnName(sample, 'volume');
  const edges = request.x ? [] : present(sample, 'mass_low', 'mass_high');
  const x =
    request.x ??
    (edges.length === 2 ? undefined : firstColumnName(sample, 'mass', 'mchirp', 'mtotal', 'mass1'));
  if (edges.length < 2 && x === undefined) {
    if (firstColumnName(sample, `${y}_error`)) return planIntervals(sample, { ...request, x: y });
    throw new Failure('has no column of mass; name it with -x', sample.place?.(0));
  }
  return {
    numbers: [y, ...(x ? [x] : edges), ...present(sample, `${y}_error`)],
    needed: [y],
    by: groupingOf(sample, request, 'mass2_low', 'mass2_high'),
    draw(groups) {
      const colors = colorsFor(groups.map(({ name }) => name));
      const layers = groups.flatMap((group, index): Layer[] => {
        const [values, color] = [valuesIn(group, y), colors[index]];
        const [lows, highs] = (x ? [x, x] : edges).map((name) => valuesIn(group, name));
        const middles = lows.map((low, row) => (low + highs[row]) / 2);
        return [
          lineSegments(lows, values, highs, values, color),
          ...withErrors(middles, values, group.columns.get(`${y}_error`), color, group.name),
        ];
      });
      const log = spansFactor(valuesInEach(groups, y), 20);
      const yAxis = { label: labelOf(y, request.unit ?? unitIn(sample, y)), log, fromZero: true };
      return { panels: [{ x: x ? axisFor(x, groups) : { label: massLabel(sample) }, y: yAxis, layers }] };
    },
  };
};

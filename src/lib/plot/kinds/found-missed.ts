/** Injections: the missed as crosses, and the found as dots coloured by how significant they were. */
import { Failure, quote } from '../../errors.js';
import { columnIn } from '../../quantities/derived.js';
import { parseBooleanCell } from '../../quantities/found.js';
import { findColumn } from '../../tables/fields.js';
import type { Rows } from '../../tables/rows.js';
import { BLUE, type Dots, TRUE_VALUE_COLOR } from '../figure.js';
import {
  type RowGroup,
  type Planner,
  axisFor,
  firstColumnName,
  numbersIn,
  singleYColumn,
  requireColumnName,
  unitIn,
  valuesIn,
} from '../plan.js';
import { colorAxis } from './triggers.js';

/** The statistic that gw-upperlimit match wrote beside `found`. */
export function statisticColumn(sample: Rows): string | undefined {
  return findColumn(sample, 'far', 'combined_far', 'ifar', 'fap', 'stat', 'snr')?.name;
}

export const planFoundMissed: Planner = (sample, request) => {
  const found = requireColumnName(sample, 'found');
  const hasMasses = new Set(numbersIn(columnIn(sample, 'mchirp'))).size > 1;
  const x =
    request.x ??
    (hasMasses ? 'mchirp' : columnIn(sample, 'time') ? 'time' : requireColumnName(sample, 'mass1'));
  const y =
    singleYColumn(request) ?? firstColumnName(sample, 'distance') ?? requireColumnName(sample, 'redshift');
  const shade = request.color === 'none' ? undefined : (request.color ?? statisticColumn(sample));
  function isFound({ name }: RowGroup): boolean {
    const word = name.replace(`${found} `, '');
    const truth = parseBooleanCell(word);
    if (truth === undefined) throw new Failure(`${found} is ${quote(word)}; give true or false, or 1 or 0`);
    return truth;
  }
  return {
    numbers: [x, y, ...(shade ? [shade] : [])],
    needed: [x, y],
    by: [found],
    pooled: true,
    draw(groups) {
      const [hits, misses] = [groups.filter(isFound), groups.filter((group) => !isFound(group))];
      const dots = (sets: RowGroup[], name: string, style: (group: RowGroup) => Partial<Dots>): Dots[] =>
        sets.map((group, index) => ({
          mark: 'dots',
          x: valuesIn(group, x),
          y: valuesIn(group, y),
          color: BLUE,
          name: index === 0 ? name : undefined,
          ...style(group),
        }));
      const layers = [
        ...dots(misses, 'Missed', () => ({ color: TRUE_VALUE_COLOR, cross: true })),
        ...dots(hits, 'Found', (group) => ({ shade: group.columns.get(shade ?? ''), radius: 3.2 })),
      ];
      const [xAxis, yAxis] = [x, y].map((name) => axisFor(name, groups, unitIn(sample, name)));
      const color = hits.length > 0 ? colorAxis(shade, hits) : undefined;
      return { panels: [{ x: xAxis, y: { ...yAxis, fromZero: true }, color, layers }] };
    },
  };
};

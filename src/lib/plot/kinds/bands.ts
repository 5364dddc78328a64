/** A median curve with credible bands: a fitted density, or a differential rate. */
import { Failure } from '../../errors.js';
import { describeColumn } from '../../quantities/names.js';
import type { Rows } from '../../tables/rows.js';
import { type Layer, colorsFor, rangeOf } from '../figure.js';
import { labelOf, superscript, withUnit } from '../labels.js';
import {
  type Planner,
  axisFor,
  firstColumnName,
  sortedByColumn,
  measuredColumns,
  singleYColumn,
  requireColumnName,
  unitIn,
  valuesIn,
  valuesInEach,
} from '../plan.js';
import { densityGrouping, planDensity } from './density.js';

/** `68` and `90` for columns lower_68, upper_68, lower_90 and upper_90; the widest first. */
export function bandLevels(sample: Rows): string[] {
  return sample.columns
    .flatMap(({ name }) => /^lower_(\d[\d._]*)$/.exec(name)?.[1] ?? [])
    .filter((level) => firstColumnName(sample, `upper_${level}`))
    .sort((a, b) => Number(b.replace('_', '.')) - Number(a.replace('_', '.')));
}

/** A rate density is per unit of its coordinate, unless its own unit already says so. */
function densityUnit(unit: string | undefined, coordinate: string): string | undefined {
  const per = describeColumn(coordinate).unit;
  return unit && per && !/Msun|M☉/.test(unit) ? `${unit} ${per}${superscript(-1)}` : unit;
}

export const planBands: Planner = (sample, request) => {
  const median = singleYColumn(request) ?? requireColumnName(sample, 'rate_density', 'density', 'median');
  const measured = measuredColumns(sample);
  const by = densityGrouping(sample, request, request.x ? [request.x] : []);
  const coordinates = measured
    .slice(0, Math.max(measured.indexOf(median), 0))
    .filter((name) => !by.includes(name));
  if (coordinates.length > 1 && !request.x && median !== 'rate_density') return planDensity(sample, request);
  const x = request.x ?? coordinates[0];
  if (x === undefined || (coordinates.length > 1 && !request.x))
    throw new Failure(`${median} needs one coordinate before it; name it with -x`, sample.place?.(0));
  const asked = request.levels.map((level) => Number((100 * level).toPrecision(6)));
  const levels = bandLevels(sample).filter(
    (level) => asked.length === 0 || asked.includes(Number(level.replace('_', '.'))),
  );
  if (levels.length < asked.length)
    throw new Failure(
      `has bands for ${bandLevels(sample).join(', ') || 'no level'} only; choose one of those with --level`,
    );
  const edges = levels.map((level) => [`lower_${level}`, `upper_${level}`]);
  return {
    numbers: [x, median, ...edges.flat()],
    needed: [x],
    by,
    draw(groups) {
      const colors = colorsFor(groups.map(({ name }) => name));
      const layers = groups.flatMap((unsorted, index): Layer[] => {
        const group = sortedByColumn(unsorted, x);
        const [at, color] = [valuesIn(group, x), colors[index]];
        const bands = edges.map(([lower, upper], band): Layer => ({
          mark: 'band',
          x: at,
          low: valuesIn(group, lower),
          high: valuesIn(group, upper),
          color,
          opacity: 0.18 + 0.12 * band,
          name: groups.length === 1 ? `${levels[band].replace('_', '.')}%` : undefined,
        }));
        return [
          ...bands,
          { mark: 'line', x: at, y: valuesIn(group, median), color, name: group.name || 'Median' },
        ];
      });
      const unit = request.unit ?? unitIn(sample, median, true);
      const label =
        median === 'rate_density'
          ? withUnit('Differential rate', densityUnit(unit, x))
          : labelOf(median, unit);
      // A fitted density falls without end in its tails.
      const [least, peak] = rangeOf(valuesInEach(groups, median), true);
      const min = request.yAxis.log && least < peak / 1e5 ? peak / 1e5 : undefined;
      return {
        panels: [{ x: { ...axisFor(x, groups), tight: true }, y: { label, fromZero: true, min }, layers }],
      };
    },
  };
};

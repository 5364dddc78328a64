/** Summaries as bars: the credible intervals and upper limits of gw-credible, gw-rate and gw-upperlimit. */
import { type Axis, BLUE, type Figure, type Layer, type Numbers, type Panel } from '../figure.js';
import { labelOf, percent, plainText } from '../labels.js';
import {
  type RowGroup,
  type Planner,
  panelsPerRow,
  firstColumnName,
  requireColumnName,
  textColumns,
  unitIn,
  valuesIn,
} from '../plan.js';

/** A bar for each level. They are see-through, so the narrower show darker within the wider. */
export interface IntervalRow {
  name: string;
  lows: Numbers;
  highs: Numbers;
  centres: Numbers;
}

export function intervalsPanel(rows: readonly IntervalRow[], x: Axis, heading?: string): Panel {
  const all = (part: 'lows' | 'highs' | 'centres'): number[] => rows.flatMap((row) => [...row[part]]);
  const places = (part: 'lows' | 'centres', shift: number): number[] =>
    rows.flatMap((row, index) => Array.from(row[part], () => shift - index));
  const [low, high] = [places('lows', -0.25), places('lows', 0.25)];
  const layers: Layer[] = [
    { mark: 'boxes', left: all('lows'), right: all('highs'), low, high, color: BLUE, opacity: 0.35 },
    { mark: 'dots', x: all('centres'), y: places('centres', 0), color: BLUE, radius: 3.5 },
  ];
  const ticks = rows.map(({ name }, index) => ({ at: -index, text: plainText(name, 30) }));
  return { x, y: { label: '', ticks, min: 0.4 - rows.length, max: 0.6 }, layers, heading };
}

export function intervalsFigure(panels: Panel[]): Figure {
  const across = panelsPerRow(panels.length);
  const most = Math.max(...panels.map(({ y }) => y.ticks?.length ?? 6));
  const height = Math.ceil(panels.length / across) * (130 + (most > 6 ? 17 : 32) * most);
  return { panels, across, height, width: Math.max(800, 440 * across) };
}

export const planIntervals: Planner = (sample, request) => {
  const error = request.x && firstColumnName(sample, `${request.x}_error`);
  const upper = error ? undefined : requireColumnName(sample, 'upper');
  const [lower, level] = ['lower', 'level'].map((name) => firstColumnName(sample, name));
  const centre = request.x ?? firstColumnName(sample, 'median', 'mean');

  function rowOf(group: RowGroup): IntervalRow {
    const centres = group.columns.get(centre ?? '') ?? new Float64Array(0);
    const reach = (side: number): Float64Array =>
      centres.map((value, row) => value + side * valuesIn(group, error!)[row]);
    const highs = upper ? valuesIn(group, upper) : reach(1);
    const lows = upper ? (group.columns.get(lower ?? '') ?? highs.map(() => 0)) : reach(-1);
    return { name: group.name, lows, highs, centres };
  }

  function panelOf(parameter: string, groups: readonly RowGroup[]): Panel {
    const levels = [...new Set(groups.flatMap((group) => [...(group.columns.get(level ?? '') ?? [])]))];
    const what = centre ? `Credible interval and ${centre}` : lower ? 'Limits' : 'Upper limit';
    const usual = firstColumnName(sample, 'candidates')
      ? 'Expected number of candidates'
      : centre
        ? 'Value'
        : 'rate';
    const quantity = parameter || request.x || usual;
    // gw-rate's unit is that of its rate_* fields, not of the counts.
    const unit = request.unit ?? unitIn(sample, quantity, !firstColumnName(sample, 'rate_median'));
    const heading = error ? undefined : [what, ...levels.slice(0, 4).map(percent)].join(', ');
    return intervalsPanel(groups.map(rowOf), { label: labelOf(quantity, unit), fromZero: !lower }, heading);
  }

  return {
    numbers: [upper, lower, level, centre, error].filter((name): name is string => Boolean(name)),
    needed: [],
    by: request.by ?? textColumns(sample).filter((name) => name !== 'parameter'),
    panelBy: firstColumnName(sample, 'parameter'),
    draw(groups) {
      const names = [...new Set(groups.map(({ panel }) => panel))];
      return intervalsFigure(
        names.map((name) =>
          panelOf(
            name,
            groups.filter(({ panel }) => panel === name),
          ),
        ),
      );
    },
  };
};

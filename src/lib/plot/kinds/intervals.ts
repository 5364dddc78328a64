/** Summaries as bars: the credible intervals and upper limits of gw-credible, gw-rate and gw-upperlimit. */
import { BLUE, type Layer, type Panel, strokes } from '../figure.js';
import { labelOf, percent, plainText } from '../labels.js';
import {
  type Group,
  type Planner,
  acrossFor,
  firstOf,
  required,
  textColumns,
  unitIn,
  valuesIn,
} from '../plan.js';

export const planIntervals: Planner = (sample, request) => {
  const error = request.x && firstOf(sample, `${request.x}_error`);
  const upper = error ? undefined : required(sample, 'upper');
  const [lower, level] = ['lower', 'level'].map((name) => firstOf(sample, name));
  const centre = request.x ?? firstOf(sample, 'median', 'mean');

  function layersOf(group: Group, place: number): Layer[] {
    const centres = group.columns.get(centre ?? '');
    const reach = (side: number): Float64Array =>
      centres!.map((value, row) => value + side * valuesIn(group, error!)[row]);
    const highs = upper ? valuesIn(group, upper) : reach(1);
    const lows = upper ? (group.columns.get(lower ?? '') ?? highs.map(() => 0)) : reach(-1);
    const ys = highs.map(() => place);
    const bars: Layer = { ...strokes(lows, ys, highs, ys, BLUE), width: 7, opacity: 0.35 };
    // Each bar on its own, so that the narrower levels show darker within the wider.
    const parts = Array.from(highs.subarray(0, 20), (high, row): Layer => ({
      mark: 'boxes',
      left: [lows[row]],
      right: [high],
      low: [place - 0.15],
      high: [place + 0.15],
      color: BLUE,
      opacity: 0.35,
    }));
    return [
      ...(highs.length > 20 ? [bars] : parts),
      ...(centres ? [{ mark: 'dots', x: centres, y: ys, color: BLUE, radius: 4 } as const] : []),
    ];
  }

  function panelOf(name: string, groups: readonly Group[]): Panel {
    const levels = [...new Set(groups.flatMap((group) => [...(group.columns.get(level ?? '') ?? [])]))];
    const what = lower ? `${centre ? `${centre} and ` : ''}credible interval` : 'upper limit';
    const quantity =
      name ||
      request.x ||
      (firstOf(sample, 'class') ? 'Expected number of candidates' : lower && centre ? 'Value' : 'rate');
    // gw-rate's unit is that of its rate_* fields, not of the counts.
    const unit = request.unit ?? unitIn(sample, quantity, !firstOf(sample, 'rate_median'));
    const ticks = groups.map((group, row) => ({ at: -row, text: plainText(group.name, 40) }));
    return {
      x: { label: labelOf(quantity, unit), fromZero: !lower },
      y: { label: '', ticks, min: 0.4 - groups.length, max: 0.6 },
      layers: groups.flatMap((group, row) => layersOf(group, -row)),
      heading: error
        ? undefined
        : `${what[0].toUpperCase()}${what.slice(1)}${levels.length > 0 ? `, ${levels.slice(0, 4).map(percent).join(', ')}` : ''}`,
    };
  }

  return {
    numbers: [upper, lower, level, centre, error].filter((name): name is string => Boolean(name)),
    needed: [],
    by: request.by ?? textColumns(sample).filter((name) => name !== 'parameter'),
    panelBy: firstOf(sample, 'parameter'),
    draw(groups) {
      const names = [...new Set(groups.map(({ panel }) => panel))];
      const panels = names.map((name) =>
        panelOf(
          name,
          groups.filter(({ panel }) => panel === name),
        ),
      );
      const across = acrossFor(panels.length);
      const most = Math.max(...panels.map(({ y }) => y.ticks!.length));
      return { panels, across, height: Math.ceil(panels.length / across) * (120 + 30 * most) + 30 };
    },
  };
};

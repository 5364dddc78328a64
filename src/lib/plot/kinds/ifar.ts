/** The number of candidates at or above each inverse false-alarm rate, beside what noise alone would give. */
import { Failure } from '../../errors.js';
import { JULIAN_YEAR_S } from '../../numeric/constants.js';
import { lnGammaDensity } from '../../numeric/special.js';
import { findColumn } from '../../tables/fields.js';
import type { Rows } from '../../tables/rows.js';
import { TEXT_COLOR, type Layer, colorsFor, rangeOf } from '../figure.js';
import { percent } from '../labels.js';
import {
  type RowGroup,
  type Planner,
  sortedByColumn,
  requireColumnName,
  valuesIn,
  valuesInEach,
} from '../plan.js';
import type { PlotRequest } from '../request.js';

/** One, two and three standard deviations. */
const USUAL_LEVELS = [0.683, 0.954, 0.997];
/** The bottom of the count axis, where a count of 0 is drawn. */
const FLOOR = 0.5;
const BAND_POINTS = 500;

/** The least count whose cumulative Poisson probability reaches `share`. */
export function poissonQuantile(mean: number, share: number): number {
  let count = Math.max(0, Math.floor(mean - 9 * Math.sqrt(mean)));
  let chance = Math.exp(lnGammaDensity(count + 1, mean));
  for (let sum = chance; sum < share && chance > 0; sum += chance) chance *= mean / ++count;
  return count;
}

/** The range of counts that noise gives with each probability, about the mean count at each x. */
export function poissonBands(
  x: readonly number[],
  means: readonly number[],
  { levels }: PlotRequest,
): Layer[] {
  const edge = (share: number): number[] =>
    means.map((mean) => (mean > 0 ? poissonQuantile(mean, share) : 0));
  return (levels.length > 0 ? levels : USUAL_LEVELS)
    .toSorted((a, b) => b - a)
    .map((level, band) => ({
      mark: 'band',
      x,
      low: edge((1 - level) / 2),
      high: edge((1 + level) / 2),
      color: TEXT_COLOR,
      opacity: 0.07 + 0.05 * band,
      name: percent(level),
    }));
}

/** The column of the livetime, unless the user gave that. */
export function livetimeColumns(sample: Rows, { livetime }: PlotRequest): string[] {
  if (livetime !== undefined) return [];
  if (findColumn(sample, 'livetime')) return ['livetime'];
  throw new Failure(
    'has no livetime, which is needed for the expected count; pass --livetime',
    sample.place?.(0),
  );
}

export function livetimeOf(group: RowGroup): number {
  const [least, greatest] = rangeOf([valuesIn(group, 'livetime')]);
  if (least > 0 && least === greatest) return least;
  throw new Failure('the candidates do not share one positive livetime; give their total as --livetime');
}

export function candidateLayers(group: RowGroup, ifar: string, color: string): Layer[] {
  const sorted = sortedByColumn(group, ifar);
  const values = valuesIn(sorted, ifar);
  const counts = values.map((_, rank) => values.length - rank);
  const isBound = (row: number): boolean => sorted.columns.get('louder')?.[row] === 0;
  const dots = (bounds: boolean): { mark: 'dots'; x: Float64Array; y: Float64Array; color: string } => {
    const [x, y] = [values, counts].map((all) => all.filter((_, row) => isBound(row) === bounds));
    return { mark: 'dots', x, y, color };
  };
  const [x, y] = [
    [...values].flatMap((value) => [value, value]),
    [...counts].flatMap((count) => [count, count - 1]),
  ];
  const bounds = dots(true);
  // A stroke to the right of a dot says that its IFAR is a lower bound.
  const tails = {
    x: [...bounds.x].flatMap((at) => [at, 1.8 * at, NaN]),
    y: [...bounds.y].flatMap((at) => [at, at, NaN]),
  };
  const boundName = [group.name, 'Lower bound'].filter(Boolean).join(': ');
  return [
    { mark: 'line', x, y, color, free: true, toFloor: true, width: 1 },
    { ...dots(false), name: group.name || 'Candidates' },
    bounds,
    { mark: 'line', ...tails, color, free: true, name: bounds.x.length > 0 ? boundName : undefined },
  ];
}

export const planIfar: Planner = (sample, request) => {
  const ifar = request.x ?? requireColumnName(sample, 'ifar');
  return {
    numbers: [ifar, ...livetimeColumns(sample, request), ...(findColumn(sample, 'louder') ? ['louder'] : [])],
    needed: [ifar],
    by: request.by ?? [],
    draw(groups) {
      const years = groups.map((group) => (request.livetime ?? livetimeOf(group)) / JULIAN_YEAR_S);
      const [least, greatest] = rangeOf(valuesInEach(groups, ifar), true);
      if (least > greatest) throw new Failure(`no ${ifar} is positive; choose another column with -x`);
      const min = request.xAxis.min ?? Math.min(least, ...years) / 1.5;
      const max = request.xAxis.max ?? 3 * Math.max(greatest, ...years);
      const x = Array.from(
        { length: BAND_POINTS + 1 },
        (_, step) => min * (max / min) ** (step / BAND_POINTS),
      );
      const most = Math.max(...groups.map((group) => valuesIn(group, ifar).length));
      const top = request.yAxis.max ?? 2 * most + 6;
      const colors = colorsFor(groups.map(({ name }) => name));
      const isShared = new Set(years).size === 1;
      const means = x.map((at) => Math.min(years[0] / at, 10 * top));
      const bands = isShared ? poissonBands(x, means, request) : [];
      const expected = (isShared ? years.slice(0, 1) : years).map((time, index): Layer => ({
        mark: 'line',
        x,
        y: x.map((at) => time / at),
        color: isShared ? TEXT_COLOR : colors[index],
        dashed: true,
        name: index === 0 ? 'Expected from noise' : undefined,
      }));
      const candidates = groups.flatMap((group, index) => candidateLayers(group, ifar, colors[index]));
      return {
        panels: [
          {
            x: { label: 'Inverse false-alarm rate [yr]', log: true, min, max },
            y: { label: 'Cumulative number of candidates', log: true, min: FLOOR, max: top },
            layers: [...bands, ...expected, ...candidates],
          },
        ],
      };
    },
  };
};

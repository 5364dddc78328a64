/** The number of candidates at or above each value of the statistic, over the number that time slides lead us to expect. */
import { Failure, UsageError } from '../../errors.js';
import { countBelow, argsort } from '../../numeric/arrays.js';
import { BLUE, TEXT_COLOR, rangeOf } from '../figure.js';
import { labelOf } from '../labels.js';
import { type Planner, valuesIn } from '../plan.js';
import type { WeightedBackground } from '../request.js';
import { candidateLayers, livetimeColumns, livetimeOf, poissonBands } from './ifar.js';

export const DEFAULT_STATISTIC = 'stat';
const BAND_POINTS = 500;

/** The statistics in rising order, and the count expected at or above each; one more count, 0, follows the last. */
function expectedCounts(
  { values, ratesHz }: WeightedBackground,
  livetimeS: number,
): [Float64Array, Float64Array] {
  const order = argsort(values);
  const counts = new Float64Array(order.length + 1);
  for (let rank = order.length - 1; rank >= 0; rank--)
    counts[rank] = counts[rank + 1] + livetimeS * ratesHz[order[rank]];
  return [Float64Array.from(order, (row) => values[row]), counts];
}

export const planForeground: Planner = (sample, request) => {
  const { background, x: statistic = DEFAULT_STATISTIC } = request;
  if (!background)
    throw new UsageError("--kind foreground needs --background, from gw-coinc's --output-background");
  return {
    numbers: [statistic, ...livetimeColumns(sample, request)],
    needed: [statistic],
    by: [],
    draw(groups) {
      if (groups.length > 1)
        throw new Failure('--background belongs to a single search; pass one file of candidates');
      const [group] = groups;
      const [values, counts] = expectedCounts(background, request.livetime ?? livetimeOf(group));
      const candidates = valuesIn(group, statistic);
      const [first, last] = rangeOf([values]);
      const x = Array.from(
        { length: BAND_POINTS + 1 },
        (_, step) => first + ((last - first) * step) / BAND_POINTS,
      );
      const means = x.map((at) => counts[countBelow(values, at)]);
      const [fewest, most] = rangeOf([counts, [1, candidates.length]], true);
      const expected = {
        x: new Float64Array(2 * values.length).map((_, point) => values[point >> 1]),
        y: new Float64Array(2 * values.length).map((_, point) => counts[(point + 1) >> 1]),
      };
      return {
        panels: [
          {
            x: { label: statistic === DEFAULT_STATISTIC ? 'Ranking statistic' : labelOf(statistic) },
            y: { label: 'Cumulative number of candidates', log: true, min: fewest / 2, max: 3 * most },
            layers: [
              ...poissonBands(x, means, request),
              { mark: 'line', ...expected, color: TEXT_COLOR, toFloor: true, name: 'Background' },
              ...candidateLayers(group, statistic, BLUE),
            ],
          },
        ],
      };
    },
  };
};

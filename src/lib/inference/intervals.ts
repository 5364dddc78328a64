/** Credible intervals: between quantiles of any distribution, and those that need a gridded density. */
import {
  type GriddedDensity,
  cumulativeAt,
  peakPoints,
  quantile,
  solveInSegment,
} from './gridded-density.js';

export interface Interval {
  lower: number;
  upper: number;
}

/** Sums of probabilities that differ by less than this differ by rounding. */
export const ROUNDING = 1e-12;

export function probabilityIn(grid: GriddedDensity, { lower, upper }: Interval): number {
  return cumulativeAt(grid, upper) - cumulativeAt(grid, lower);
}

/** The kinds of interval that lie between two fixed quantiles; `upper` and `lower` are one-sided limits. */
export type QuantileKind = 'equal-tailed' | 'upper' | 'lower';

/** The probability below each end. */
export function intervalProbabilities(kind: QuantileKind, level: number): [lower: number, upper: number] {
  if (kind === 'equal-tailed') return [(1 - level) / 2, (1 + level) / 2];
  return kind === 'upper' ? [0, level] : [1 - level, 1];
}

export function quantileInterval(
  quantileAt: (probability: number) => number,
  kind: QuantileKind,
  level: number,
): Interval {
  const [lower, upper] = intervalProbabilities(kind, level);
  return { lower: quantileAt(lower), upper: quantileAt(upper) };
}

/** The shortest single interval that holds `level`; the equal-tailed one if none is shorter. */
export function narrowestInterval(grid: GriddedDensity, level: number): Interval {
  const { cumulative } = grid;
  let best = quantileInterval((share) => quantile(grid, share), 'equal-tailed', level);
  // The lower tail grows from 0 to 1 - level; each stretch of it keeps both ends within one segment.
  for (let left = 0, right = 0; left + 1 < cumulative.length && right + 1 < cumulative.length;) {
    const from = Math.max(cumulative[left], cumulative[right] - level);
    const to = Math.min(cumulative[left + 1], cumulative[right + 1] - level);
    const haveMass = cumulative[left + 1] > cumulative[left] && cumulative[right + 1] > cumulative[right];
    if (haveMass && from <= to + ROUNDING) {
      const tryTail = (tail: number): number => {
        const lower = solveInSegment(grid, left, tail);
        const upper = solveInSegment(grid, right, tail + level);
        if (upper.x - lower.x < (best.upper - best.lower) * (1 - ROUNDING))
          best = { lower: lower.x, upper: upper.x };
        return upper.density ** 2 - lower.density ** 2;
      };
      // The width is least where the ends are equally dense, and the difference of squares is linear in the tail.
      const [first, last] = [tryTail(from), tryTail(to)];
      if (first > 0 && last < 0) tryTail(from + ((to - from) * first) / (first - last));
    }
    // At a tie the lower end moves first, so that it can jump a gap while the upper one waits before another.
    if (cumulative[right + 1] - level < cumulative[left + 1] - ROUNDING) right++;
    else left++;
  }
  return best;
}

/** The stretches in which the density is at least `height`, and not zero. */
export function intervalsAbove({ x, density }: GriddedDensity, height: number): Interval[] {
  const pieces: Interval[] = [];
  for (let point = 1; point < x.length; point++) {
    const [left, right] = [density[point - 1], density[point]];
    if ((left < height && right < height) || left + right === 0) continue;
    const crossing = x[point - 1] + ((x[point] - x[point - 1]) * (height - left)) / (right - left);
    const lower = left >= height ? x[point - 1] : crossing;
    const upper = right >= height ? x[point] : crossing;
    const previous = pieces.at(-1);
    if (previous?.upper === lower) previous.upper = upper;
    else if (upper > lower) pieces.push({ lower, upper });
  }
  return pieces;
}

/** The probability where the density is at least `height`. */
export function levelAtHeight(grid: GriddedDensity, height: number): number {
  return intervalsAbove(grid, height).reduce((sum, piece) => sum + probabilityIn(grid, piece), 0);
}

/** The greatest height above which lies at least `level`. */
export function heightForLevel(grid: GriddedDensity, level: number): number {
  if (level >= 1) return 0;
  let low = 0;
  let high = 2 * grid.density[peakPoints(grid)[0]];
  for (let middle = high / 2; middle > low && middle < high; middle = (low + high) / 2) {
    if (levelAtHeight(grid, middle) >= level - ROUNDING) low = middle;
    else high = middle;
  }
  return low;
}

/** Whole bins or grid steps, added on whichever side of the mode is denser until they hold `level`. */
export function intervalFromMode(grid: GriddedDensity, level: number): Interval {
  const { x, density, cumulative } = grid;
  const last = x.length - 1;
  let low = peakPoints(grid)[0];
  let high = low;
  while (cumulative[high] - cumulative[low] < level - ROUNDING || x[high] === x[low]) {
    while (low > 0 && x[low - 1] === x[low]) low--;
    while (high < last && x[high + 1] === x[high]) high++;
    const below = cumulative[low] > 0 ? density[low - 1] + density[low] : -1;
    const above = cumulative[high] < 1 ? density[high] + density[high + 1] : -1;
    if (below > above) low--;
    else high++;
  }
  return { lower: x[low], upper: x[high] };
}

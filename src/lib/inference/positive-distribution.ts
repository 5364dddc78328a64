/** A distribution on (0, ∞), held as Chebyshev series in t = ln x, in which a spike at 0 or a heavy tail is smooth. */
import { Failure } from '../errors.js';
import { countBelow } from '../numeric/arrays.js';
import { chebyshevIntegral, chebyshevNodes, chebyshevSeries, chebyshevValue } from '../numeric/chebyshev.js';
import { evenlySpaced, integrateSmooth } from '../numeric/quadrature.js';
import { findPeak, findRoot } from '../numeric/roots.js';
import { type Interval, type QuantileKind, quantileInterval } from './intervals.js';

export interface PositiveDistribution {
  /** Of the panels, in t. */
  readonly edges: readonly number[];
  /** The probability below each edge. */
  readonly cumulative: readonly number[];
  /** The density of t on each panel. */
  readonly series: readonly Float64Array[];
  /** The least and greatest x that are possible. */
  readonly support: Interval;
}

/** A variable known by the density of its logarithm, which is smooth between the edges and nil beyond them. */
export interface LogFactor {
  readonly edges: readonly number[];
  density(t: number): number;
}

interface QuadraturePanel {
  low: number;
  high: number;
  series: Float64Array;
  mass: number;
}

const NODES = chebyshevNodes(16);
const TOLERANCE = 1e-11;
const NEGLIGIBLE = 1e-14;
/** e^700 is near the largest double. */
const WIDEST_LOG = 700;
const MOST_HALVINGS = 1000;

function panelOf(density: (t: number) => number, low: number, high: number): QuadraturePanel {
  const half = (high - low) / 2;
  const series = chebyshevSeries(NODES.map((node) => density(low + half * (1 + node))));
  return { low, high, series, mass: half * chebyshevIntegral(series, 1) };
}

/**
 * From the density of t, which need not be normalised. `hints` are rising values of t that take in every peak and
 * kink; the tails beyond them are followed until they die away or the support ends.
 */
export function tabulate(
  density: (t: number) => number,
  hints: readonly number[],
  support: Interval = { lower: 0, upper: Infinity },
): PositiveDistribution {
  const waiting = hints.slice(1).map((high, index) => panelOf(density, hints[index], high));
  let total = waiting.reduce((sum, { mass }) => sum + mass, 0);
  for (const [start, neighbour, bound] of [
    [hints[0], hints[1], Math.log(support.lower)],
    [hints.at(-1)!, hints.at(-2)!, Math.log(support.upper)],
  ]) {
    for (let near = start, step = start - neighbour; near !== bound; step *= 2) {
      if (Math.abs(near) >= WIDEST_LOG)
        throw new Failure('the posterior has a tail too heavy to integrate; use a prior that cuts it off');
      const far =
        step < 0 ? Math.max(near + step, bound, -WIDEST_LOG) : Math.min(near + step, bound, WIDEST_LOG);
      const panel = panelOf(density, Math.min(near, far), Math.max(near, far));
      waiting.push(panel);
      total += panel.mass;
      if (density(far) * Math.max(1, Math.abs(step)) <= NEGLIGIBLE * total) break;
      near = far;
    }
  }
  if (!(total > 0 && total < Infinity))
    throw new Failure('the posterior is zero everywhere; check that the prior overlaps the likelihood');

  const panels: QuadraturePanel[] = [];
  for (let next = 0; next < waiting.length; next++) {
    const { low, high, series } = waiting[next];
    const error = (Math.abs(series.at(-1)!) + Math.abs(series.at(-2)!)) * (high - low);
    if (error > TOLERANCE * total && next < hints.length + MOST_HALVINGS) {
      waiting.push(panelOf(density, low, (low + high) / 2), panelOf(density, (low + high) / 2, high));
    } else panels.push(waiting[next]);
  }
  panels.sort((a, b) => a.low - b.low);
  const sums = [0];
  for (const { mass } of panels) sums.push(sums.at(-1)! + Math.max(0, mass));
  const sum = sums.at(-1)!;
  return {
    edges: [panels[0].low, ...panels.map(({ high }) => high)],
    cumulative: sums.map((mass) => mass / sum),
    series: panels.map(({ series }) => series.map((term) => term / sum)),
    support,
  };
}

/** The density of t = ln x. */
function densityOfLog({ edges, series }: PositiveDistribution, t: number): number {
  const panel = Math.max(countBelow(edges, t) - 1, 0);
  if (t < edges[0] || panel >= series.length) return 0;
  const across = (2 * (t - edges[panel])) / (edges[panel + 1] - edges[panel]) - 1;
  return Math.max(0, chebyshevValue(series[panel], across));
}

function quantileOfLog({ edges, cumulative, series }: PositiveDistribution, probability: number): number {
  const panel = countBelow(cumulative, probability) - 1;
  const half = (edges[panel + 1] - edges[panel]) / 2;
  const excess = (across: number): number =>
    cumulative[panel] + half * chebyshevIntegral(series[panel], across) - probability;
  const across = excess(-1) >= 0 ? -1 : excess(1) <= 0 ? 1 : findRoot(excess, -1, 1, 1e-14);
  return edges[panel] + half * (1 + across);
}

export function quantileOf(distribution: PositiveDistribution, probability: number): number {
  if (probability <= 0) return distribution.support.lower;
  if (probability >= 1) return distribution.support.upper;
  return Math.exp(quantileOfLog(distribution, probability));
}

/** The highest peak of the density of x other than a spike at 0; 0 if there is no other. */
export function interiorMode(distribution: PositiveDistribution): number {
  const { edges, cumulative } = distribution;
  const density = (t: number): number => densityOfLog(distribution, t) * Math.exp(-t);
  // Far out in the tails, a bump may be only the error of the series.
  const points = edges
    .slice(1)
    .flatMap((high, panel) =>
      cumulative[panel + 1] > 1e-4 && cumulative[panel] < 0.9999
        ? evenlySpaced(edges[panel], high, 17).slice(1)
        : [],
    );
  const heights = points.map(density);
  let best: number | undefined;
  for (let point = 1; point < points.length - 1; point++) {
    const isPeak = heights[point] > heights[point - 1] && heights[point] >= heights[point + 1];
    if (isPeak && (best === undefined || heights[point] > heights[best])) best = point;
  }
  return best === undefined ? 0 : Math.exp(findPeak(density, points[best - 1], points[best + 1]));
}

/** The shortest single interval that holds `level`. */
function narrowestOf(distribution: PositiveDistribution, level: number): Interval {
  const interval = (tail: number): Interval => ({
    lower: quantileOf(distribution, tail),
    upper: quantileOf(distribution, tail + level),
  });
  if (level === 1) return interval(0);
  const width = (tail: number): number =>
    quantileOf(distribution, tail + level) - quantileOf(distribution, tail);
  const tails = evenlySpaced(0, 1 - level, 33);
  const widths = tails.map(width);
  const best = widths.indexOf(Math.min(...widths));
  const tail = findPeak((at) => -width(at), tails[Math.max(best - 1, 0)], tails[Math.min(best + 1, 32)]);
  return interval(width(tail) < widths[0] ? tail : 0);
}

export function credibleInterval(
  distribution: PositiveDistribution,
  kind: QuantileKind | 'narrowest',
  level: number,
): Interval {
  if (kind === 'narrowest') return narrowestOf(distribution, level);
  return quantileInterval((share) => quantileOf(distribution, share), kind, level);
}

/** The density of ln(x y), for independent x and y. */
export function productDensity(x: PositiveDistribution, y: LogFactor): (t: number) => number {
  return (t) => {
    const [first, last] = [
      Math.max(y.edges[0], t - x.edges.at(-1)!),
      Math.min(y.edges.at(-1)!, t - x.edges[0]),
    ];
    if (last <= first) return 0;
    const inner = [...y.edges, ...x.edges.map((edge) => t - edge)].filter((at) => at > first && at < last);
    const cuts = Float64Array.of(first, last, ...inner).sort();
    const joint = (lnY: number): number => y.density(lnY) * densityOfLog(x, t - lnY);
    let sum = 0;
    for (let cut = 1; cut < cuts.length; cut++) sum += integrateSmooth(joint, cuts[cut - 1], cuts[cut], 10);
    return sum;
  };
}

/** The distribution of x × scale × e^(σ z), for a standard normal z. */
export function timesLogNormal(x: PositiveDistribution, scale: number, sigma: number): PositiveDistribution {
  const scaled = { ...x, edges: x.edges.map((edge) => edge + Math.log(scale)) };
  if (sigma === 0) return scaled;
  const factor = {
    edges: evenlySpaced(-8 * sigma, 8 * sigma, 9),
    density: (t: number) => Math.exp(-0.5 * (t / sigma) ** 2) / sigma,
  };
  const [first, middle, last] = [1e-4, 0.5, 1 - 1e-4].map((share) => quantileOfLog(scaled, share));
  const hints = [first - 4 * sigma, middle - sigma, middle + sigma, last + 4 * sigma];
  return tabulate(productDensity(scaled, factor), hints);
}

/** The probability that a straight line between neighbouring points of a grid may gain or lose. */
const GRID_CELL_ERROR = 5e-9;

/** Points between which the density of x is straight enough to give quantiles to about five digits. */
export function densityGrid(distribution: PositiveDistribution): { x: number[]; density: number[] } {
  const [first, last] = [1e-9, 1 - 1e-10].map((share) => quantileOfLog(distribution, share));
  const point = (t: number): [x: number, density: number] => [
    Math.exp(t),
    densityOfLog(distribution, t) * Math.exp(-t),
  ];
  const points = [point(first)];
  const fill = (low: number, high: number): void => {
    const [left, middle, right] = [points.at(-1)!, point((low + high) / 2), point(high)];
    const width = right[0] - left[0];
    const straight = left[1] + ((right[1] - left[1]) * (middle[0] - left[0])) / width;
    const isBent = high - low > 0.5 || Math.abs(straight - middle[1]) * width > GRID_CELL_ERROR;
    if (isBent && high - low > 1e-8) {
      fill(low, (low + high) / 2);
      fill((low + high) / 2, high);
    } else points.push(right);
  };
  const cuts = [first, ...distribution.edges.filter((edge) => edge > first && edge < last), last];
  for (let cut = 1; cut < cuts.length; cut++) fill(cuts[cut - 1], cuts[cut]);
  return { x: points.map(([x]) => x), density: points.map(([, density]) => density) };
}

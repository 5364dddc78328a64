/**
 * The posterior of Farr, Gair, Mandel and Cutler (arXiv:1302.5341) for the expected counts Rf and Rb is
 * Π(Rf k + Rb) e^-(Rf+Rb) × prior. Their sum is Gamma-distributed and independent of the signal fraction
 * φ = Rf/(Rf+Rb), so all that depends on the candidates is a function of one variable, here u = ln(Rf/Rb).
 */
import { chebyshevSeries, chebyshevValue } from '../numeric/chebyshev.js';
import { evenlySpaced, panelRule } from '../numeric/quadrature.js';
import { findRoot } from '../numeric/roots.js';
import { logAddExp } from '../numeric/special.js';
import {
  type CondensedCandidates,
  CERTAIN_LN_RATIO,
  countMoments,
  lnProduct,
  unitNodes,
  uncertainCount,
} from './candidate-sums.js';

/** The prior Rf^(signal - 1) Rb^(background - 1): halves for Jeffreys', ones for a flat prior. */
export interface PriorShapes {
  readonly signal: number;
  readonly background: number;
}

/** Wider than any peak of the density of u, and narrow enough that k e^u stays a double. */
const WIDEST_LN_ODDS = 500;
/** Where the density is e^-40 of its peak, it is over. */
const LN_DEPTH = 40;

const logistic = (u: number): number => 1 / (1 + Math.exp(-u));

/** A certain candidate only adds a power of its class's count. */
export function withCertainCandidates(candidates: CondensedCandidates, prior: PriorShapes): PriorShapes {
  return {
    signal: prior.signal + candidates.sureSignals,
    background: prior.background + candidates.sureNoise,
  };
}

/** ln of φ^signal (1-φ)^background Π(φ k + 1 - φ), over the unsure candidates. */
function lnDensity(candidates: CondensedCandidates, { signal, background }: PriorShapes, u: number): number {
  const lnPrior = -signal * logAddExp(0, -u) - background * logAddExp(0, u);
  return lnPrior + lnProduct(candidates, logistic(u), logistic(-u));
}

/** Its derivative in u. */
function lnDensitySlope(
  candidates: CondensedCandidates,
  { signal, background }: PriorShapes,
  u: number,
): number {
  const total = uncertainCount(candidates) + signal + background;
  return countMoments(candidates, Math.exp(u)).mean + signal - total * logistic(u);
}

/** Edges of panels that cover the density of u, which has one peak since it is log-concave in φ. */
export function lnOddsEdges(candidates: CondensedCandidates, prior: PriorShapes): number[] {
  const shapes = withCertainCandidates(candidates, prior);
  const narrowest = 1 / Math.sqrt(candidates.count + shapes.signal + shapes.background);
  const peak = findRoot((u) => lnDensitySlope(candidates, shapes, u), -40, 40, narrowest / 4);
  const top = lnDensity(candidates, shapes, peak);
  const edges = [peak];
  for (const direction of [-1, 1]) {
    let step = Math.min(2, 4 * narrowest);
    for (let u = peak, height = top; height > top - LN_DEPTH && Math.abs(u) < WIDEST_LN_ODDS;) {
      const next = lnDensity(candidates, shapes, u + direction * step);
      // Panels may fall more steeply the less they hold.
      const steepest = 3 + (top - height) / 2;
      if (height - next > steepest) step /= 2;
      else {
        u += direction * step;
        edges.push(u);
        if (height - next < steepest / 3) step = Math.min(2 * step, Math.max(2, Math.abs(u) / 8));
        height = next;
      }
    }
  }
  return edges.sort((a, b) => a - b);
}

/** The chance that a candidate is a signal, E[φ k / (φ k + 1 - φ)], as a function of its ln k. */
export function signalProbability(
  candidates: CondensedCandidates,
  prior: PriorShapes,
): (lnRatio: number) => number {
  const shapes = withCertainCandidates(candidates, prior);
  const { nodes, weights } = panelRule(lnOddsEdges(candidates, prior), 10);
  const heights = nodes.map((u) => lnDensity(candidates, shapes, u));
  const top = heights.reduce((a, b) => Math.max(a, b));
  const masses = heights.map((height, node) => weights[node] * Math.exp(height - top));
  const total = masses.reduce((a, b) => a + b);
  const inverseOdds = nodes.map((u) => Math.exp(-u));
  const chanceAt = (lnRatio: number): number => {
    const ratio = Math.exp(lnRatio);
    let sum = 0;
    for (let node = 0; node < masses.length; node++) sum += masses[node] / (1 + inverseOdds[node] / ratio);
    return sum / total;
  };
  const faintest = chanceAt(-CERTAIN_LN_RATIO);
  const units = new Array<Float64Array | undefined>(2 * CERTAIN_LN_RATIO).fill(undefined);
  return (lnRatio) => {
    if (lnRatio >= CERTAIN_LN_RATIO) return 1;
    if (lnRatio <= -CERTAIN_LN_RATIO) return faintest * Math.exp(lnRatio + CERTAIN_LN_RATIO);
    const floor = Math.floor(lnRatio);
    const series = (units[floor + CERTAIN_LN_RATIO] ??= chebyshevSeries(unitNodes(floor).map(chanceAt)));
    return Math.min(1, chebyshevValue(series, 2 * (lnRatio - floor) - 1));
  };
}

/** The highest peak of the joint density of Rf and Rb, prior included, other than a spike where one is 0. */
export function jointPeak(
  candidates: CondensedCandidates,
  prior: PriorShapes,
): { signal: number; background: number } | undefined {
  const shapes = withCertainCandidates(candidates, prior);
  const powers = { signal: shapes.signal - 1, background: shapes.background - 1 };
  const total = uncertainCount(candidates) + powers.signal + powers.background;
  if (total <= 0) return undefined;
  const slope = (u: number): number => lnDensitySlope(candidates, powers, u);
  // A peak with under 0.001 of a count in either class is no different from one at 0.
  const widest = Math.log(1000 * total + 2);
  const points = evenlySpaced(-widest, widest, Math.ceil(10 * widest) + 2);
  const slopes = points.map(slope);
  const rounding = 1e-12 * total;
  const peaks: number[] = [];
  if (powers.signal === 0 && slopes[0] < -rounding) peaks.push(-Infinity);
  if (powers.background === 0 && slopes.at(-1)! > rounding) peaks.push(Infinity);
  for (let point = 1; point < points.length; point++) {
    const [before, after] = [slopes[point - 1], slopes[point]];
    if (before > 0 && after <= 0 && before - after > rounding)
      peaks.push(findRoot(slope, points[point - 1], points[point], 1e-13));
  }
  const height = (u: number): number => lnDensity(candidates, powers, Math.max(-widest, Math.min(u, widest)));
  const [best] = peaks.sort((a, b) => height(b) - height(a));
  return best === undefined
    ? undefined
    : { signal: total * logistic(best), background: total * logistic(-best) };
}

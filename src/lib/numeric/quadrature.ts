/** Integrals in one variable. */
import { memoize } from './memoize.js';

/** ∫f ≈ Σ weights[i] f(nodes[i]), with the nodes rising. Not to be changed. */
export interface QuadratureRule {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
}

/** On [-1, 1]; exact for polynomials of degree below 2 × order. */
const gaussLegendre = memoize((order: number): QuadratureRule => {
  const rule = { nodes: new Float64Array(order), weights: new Float64Array(order) };
  for (let i = 0; 2 * i < order; i++) {
    // Newton's method on P_order, which comes from its recurrence (DLMF 18.9.1).
    let x = Math.cos((Math.PI * (i + 0.75)) / (order + 0.5));
    let slope = 1;
    for (let pass = 0; pass < 6; pass++) {
      let value = 1;
      let previous = 0;
      for (let n = 1; n <= order; n++) {
        const next = ((2 * n - 1) * x * value - (n - 1) * previous) / n;
        previous = value;
        value = next;
      }
      slope = (order * (previous - x * value)) / (1 - x * x);
      x -= value / slope;
    }
    rule.nodes[i] = -x;
    rule.nodes[order - 1 - i] = x;
    rule.weights[i] = rule.weights[order - 1 - i] = 2 / ((1 - x * x) * slope * slope);
  }
  return rule;
});

/** A Gauss-Legendre rule on each panel between neighbouring edges. */
export function panelRule(edges: ArrayLike<number>, order: number): QuadratureRule {
  const unit = gaussLegendre(order);
  const nodes = new Float64Array((edges.length - 1) * order);
  const weights = new Float64Array(nodes.length);
  for (let panel = 0, at = 0; panel < edges.length - 1; panel++) {
    const half = (edges[panel + 1] - edges[panel]) / 2;
    for (let i = 0; i < order; i++, at++) {
      nodes[at] = edges[panel] + half * (1 + unit.nodes[i]);
      weights[at] = half * unit.weights[i];
    }
  }
  return { nodes, weights };
}

/** ∫f from `low` to `high` by one Gauss-Legendre rule, for an `f` that is smooth there. */
export function integrateSmooth(f: (x: number) => number, low: number, high: number, order = 12): number {
  const { nodes, weights } = gaussLegendre(order);
  const half = (high - low) / 2;
  let sum = 0;
  for (let i = 0; i < order; i++) sum += weights[i] * f(low + half * (1 + nodes[i]));
  return half * sum;
}

interface Panel {
  low: number;
  high: number;
  integral: number;
}

const MAX_HALVINGS = 2000;

/**
 * The range cut into panels, in order, on each of which `integrateSmooth` is good to `tolerance` times the whole
 * integral. `edges` are the finite ends and, between them, any kinks and narrow peaks that could be missed.
 */
function adaptivePanels(f: (x: number) => number, edges: readonly number[], tolerance = 1e-11): Panel[] {
  const panel = (low: number, high: number): Panel => ({
    low,
    high,
    integral: integrateSmooth(f, low, high),
  });
  const waiting = edges.slice(1).map((high, index) => panel(edges[index], high));
  let size = waiting.reduce((sum, { integral }) => sum + Math.abs(integral), 0);
  const done: Panel[] = [];
  for (let next = 0; next < waiting.length; next++) {
    const { low, high, integral } = waiting[next];
    const halves = [panel(low, (low + high) / 2), panel((low + high) / 2, high)];
    size += Math.abs(halves[0].integral) + Math.abs(halves[1].integral) - Math.abs(integral);
    const isRough = Math.abs(halves[0].integral + halves[1].integral - integral) > tolerance * size;
    (isRough && next < edges.length + MAX_HALVINGS ? waiting : done).push(...halves);
  }
  return done.sort((a, b) => a.low - b.low);
}

/** ∫f from the first of `edges` to the last, adaptively; see `adaptivePanels`. */
export function integrate(f: (x: number) => number, edges: readonly number[], tolerance?: number): number {
  return adaptivePanels(f, edges, tolerance).reduce((sum, { integral }) => sum + integral, 0);
}

/** The trapezium rule on any spacing. */
export function trapezium(x: ArrayLike<number>, y: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 1; i < x.length; i++) sum += ((x[i] - x[i - 1]) * (y[i] + y[i - 1])) / 2;
  return sum;
}

/** `count` evenly spaced points, both ends included. */
export function evenlySpaced(first: number, last: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) =>
    i === count - 1 ? last : first + ((last - first) * i) / (count - 1),
  );
}

/**
 * Priors of the effective spins, for isotropic spins whose magnitudes are uniform up to a maximum.
 * With z a spin's aligned part and ρ its in-plane part, χeff = (z1 + q z2)/(1+q) and χp = max(ρ1, c ρ2).
 * Each prior is an integral along the line z1 + q z2 = (1+q) χeff, for a maximum of 1.
 */

export interface SpinPriors {
  /** p(χp | χeff, q). */
  conditional: number;
  /** p(χp, χeff | q). */
  joint: number;
  /** p(χeff | q). */
  chiEff: number;
}

export interface Spin {
  magnitude: number;
  cosTilt: number;
}

/** A point of the line. Both parts are kept, so that the one which is 0 at a singularity is exactly 0. */
type Aligned = readonly [z1: number, z2: number];
type Integrand = (z1: number, z2: number) => number;

/** The nodes that each halving of the step adds to the tanh-sinh rule: distance from an end of [0, 1], and weight. */
const LEVELS = Array.from({ length: 8 }, (_, level) => {
  const step = 0.5 / 2 ** level;
  const nodes: number[] = [];
  for (let t = step; t <= 3.5; t += level === 0 ? step : 2 * step) {
    const gap = 1 / (1 + Math.exp(Math.PI * Math.sinh(t)));
    nodes.push(gap, Math.PI * Math.cosh(t) * gap * (1 - gap));
  }
  return Float64Array.from(nodes);
});

/** ∫f dz2 by the tanh-sinh rule (Takahasi and Mori 1974), which takes logarithms and narrow peaks at the ends. */
function alongLine(f: Integrand, [a1, a2]: Aligned, [b1, b2]: Aligned): number {
  const [span1, span2] = [b1 - a1, b2 - a2];
  let sum = (Math.PI / 4) * f(a1 + span1 / 2, a2 + span2 / 2);
  let estimate = 0;
  for (let level = 0, step = 0.5; level < LEVELS.length; level++, step /= 2) {
    const nodes = LEVELS[level];
    for (let at = 0; at < nodes.length; at += 2) {
      const gap = nodes[at];
      sum += nodes[at + 1] * (f(a1 + gap * span1, a2 + gap * span2) + f(b1 - gap * span1, b2 - gap * span2));
    }
    const previous = estimate;
    estimate = sum * step;
    // Each halving about doubles the digits, so the error is far below this last change.
    if (level > 0 && Math.abs(estimate - previous) <= 1e-7 * estimate) break;
  }
  return estimate * span2;
}

/** (1+q) ∫ dz2 where both spins are allowed, in pieces that end at 0 and at the given values of z1 and z2. */
function integrateLine(
  chiEff: number,
  q: number,
  breaks1: readonly number[],
  breaks2: readonly number[],
  integrandAround: (z1: number, z2: number) => Integrand | undefined,
): number {
  const total = (1 + q) * chiEff;
  const points: Aligned[] = [];
  for (const z1 of [-1, 0, 1, ...breaks1]) points.push([z1, (total - z1) / q]);
  for (const z2 of [-1, 0, 1, ...breaks2]) points.push([total - q * z2, z2]);
  points.sort((a, b) => a[1] - b[1]);
  let sum = 0;
  for (let index = 1; index < points.length; index++) {
    const [from, to] = [points[index - 1], points[index]];
    const [z1, z2] = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
    if (from[1] === to[1] || from[0] === to[0] || Math.abs(z1) >= 1 || Math.abs(z2) >= 1) continue;
    const integrand = integrandAround(z1, z2);
    if (integrand) sum += alongLine(integrand, from, to);
  }
  return (1 + q) * sum;
}

/** An aligned part has the density -ln|z| / 2. */
const alignedDensity = (z: number): number => -0.5 * Math.log(Math.abs(z) || Number.MIN_VALUE);

const bothAligned: Integrand = (z1, z2) => alignedDensity(z1) * alignedDensity(z2);

/** The density of z with the in-plane part below ρ, where (z, ρ) is inside the unit disc. */
const alignedDensityBelow = (z: number, rho: number): number =>
  0.25 * Math.log1p((rho * rho) / (z * z || 1e-300));

const precessionFactor = (q: number): number => (q * (3 + 4 * q)) / (4 + 3 * q);

/** One spin sets χp, with the density ρ / 2(ρ² + z²), and the other's in-plane part is smaller. */
function jointDensity(chiP: number, chiEff: number, q: number): number {
  const c = precessionFactor(q);
  const [rho1, rho2] = [chiP, chiP / c];
  const [edge1, edge2] = [rho1, rho2].map((rho) => (rho < 1 ? Math.sqrt((1 - rho) * (1 + rho)) : 0));
  return integrateLine(chiEff, q, [-edge1, edge1], [-edge2, edge2], (middle1, middle2) => {
    const [inside1, inside2] = [Math.abs(middle1) < edge1, Math.abs(middle2) < edge2];
    if (!inside1 && !inside2) return undefined;
    return (z1, z2) => {
      let sum = 0;
      if (inside1)
        sum +=
          (rho1 / (rho1 * rho1 + z1 * z1)) * (inside2 ? alignedDensityBelow(z2, rho2) : alignedDensity(z2));
      if (inside2)
        sum +=
          (rho2 / c / (rho2 * rho2 + z2 * z2)) *
          (inside1 ? alignedDensityBelow(z1, rho1) : alignedDensity(z1));
      return sum / 2;
    };
  });
}

/** The prior has a finite limit at χp = χeff = 0, which it has reached by here. */
const LEAST_CHI_P = 1e-10;

/** For 0 < q ≤ 1. All are 0 outside the support. */
export function spinPriors(chiP: number, chiEff: number, q: number, maxSpin: number): SpinPriors {
  const [inPlane, aligned] = [chiP / maxSpin, Math.abs(chiEff) / maxSpin];
  const marginal = aligned < 1 ? integrateLine(aligned, q, [], [], () => bothAligned) : 0;
  const isAllowed = marginal > 0 && inPlane < 1 && (inPlane > 0 || (inPlane === 0 && aligned === 0));
  const joint = isAllowed ? jointDensity(Math.max(inPlane, LEAST_CHI_P), aligned, q) : 0;
  return {
    conditional: joint > 0 ? joint / marginal / maxSpin : 0,
    joint: joint / maxSpin ** 2,
    chiEff: marginal / maxSpin,
  };
}

export function chiEffOf(primary: Spin, secondary: Spin, q: number): number {
  return (primary.magnitude * primary.cosTilt + q * secondary.magnitude * secondary.cosTilt) / (1 + q);
}

export function chiPOf(primary: Spin, secondary: Spin, q: number): number {
  const inPlane = ({ magnitude, cosTilt }: Spin): number => magnitude * Math.sqrt(1 - cosTilt * cosTilt);
  return Math.max(inPlane(primary), precessionFactor(q) * inPlane(secondary));
}

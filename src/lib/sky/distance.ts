/** Distances and volumes from a sky map's distance layers, by closed forms along each line of sight. */
import { Failure } from '../errors.js';
import type { Region } from '../inference/regions.js';
import { findPositiveRoot } from '../numeric/roots.js';
import { normalCdf, normalDensity } from '../numeric/special.js';
import type { DistanceLayers, SkyMap } from './sky-map.js';

export interface Moments {
  meanMpc: number;
  stdMpc: number;
}

/** Densities are per Mpc³ and normalised; sizes are in Mpc³ of luminosity distance. */
export interface VolumeMap extends Moments {
  /** The integral of the density as the layers give it: less than the map's if some pixels have no distance. */
  readonly total: number;
  /** The probability of a distance below this one, anywhere on the sky. */
  cumulative(distanceMpc: number): number;
  quantile(probability: number): number;
  forLevel(level: number): Region;
  /** The region that is at least as dense as a point; the cell is -1 outside the map. */
  searched(cell: number, distanceMpc: number): Region;
}

/** The cells that have a distance, with the highest peak of density first. */
interface Sightline {
  mu: number;
  sigma: number;
  areaSr: number;
  /** The probability in dr is weight · r² · Normal(r) dr. */
  weight: number;
  /** The integral of r² · Normal(r) from 0 up. */
  whole: number;
  lnPeak: number;
}

/** Searched regions are interpolated between exact ones, this many to each e-fold of 1 + depth. */
const KNOTS = 128;

/** The integral of r^order · Normal(r; mu, sigma) from `from` up; integrating by parts gives the recurrence. */
function tailMoment(order: number, mu: number, sigma: number, from: number): number {
  const z = (from - mu) / sigma;
  const edge = sigma * normalDensity(z);
  let previous = 0;
  let current = normalCdf(-z);
  for (let power = 0, rising = edge; power < order; power++, rising *= from) {
    const next = mu * current + power * sigma * sigma * previous + rising;
    previous = current;
    current = next;
  }
  return current;
}

/** An infinite DISTMU marks a pixel with no distance. */
function hasDistance({ mu, sigma, norm }: DistanceLayers, cell: number): boolean {
  const isPositive = (value: number): boolean => value > 0 && value < Infinity;
  return Number.isFinite(mu[cell]) && isPositive(sigma[cell]) && isPositive(norm[cell]);
}

function distanceMoments(lines: readonly Pick<Sightline, 'mu' | 'sigma' | 'weight'>[]): Moments {
  const sum = (order: number): number =>
    lines.reduce((total, { mu, sigma, weight }) => total + weight * tailMoment(order, mu, sigma, 0), 0);
  const total = sum(2);
  const meanMpc = sum(3) / total;
  return { meanMpc, stdMpc: Math.sqrt(Math.max(0, sum(4) / total - meanMpc ** 2)) };
}

/** The distance if the source lies in this cell. DISTMU is not its mean. */
export function distanceInCell(layers: DistanceLayers, cell: number): Moments | undefined {
  if (!hasDistance(layers, cell)) return undefined;
  return distanceMoments([{ mu: layers.mu[cell], sigma: layers.sigma[cell], weight: 1 }]);
}

function lnPeakOf(map: SkyMap, layers: DistanceLayers, cell: number): number {
  if (cell < 0 || !hasDistance(layers, cell)) return -Infinity;
  return Math.log(map.density[cell]) + Math.log((layers.norm[cell] * normalDensity(0)) / layers.sigma[cell]);
}

function sightlinesOf(map: SkyMap, layers: DistanceLayers): Sightline[] {
  const lines: Sightline[] = [];
  for (let cell = 0; cell < map.density.length; cell++) {
    const lnPeak = lnPeakOf(map, layers, cell);
    if (lnPeak === -Infinity) continue;
    const [mu, sigma, areaSr] = [layers.mu[cell], layers.sigma[cell], map.sizeOf(cell)];
    const weight = map.density[cell] * areaSr * layers.norm[cell];
    lines.push({ mu, sigma, areaSr, weight, lnPeak, whole: tailMoment(2, mu, sigma, 0) });
  }
  return lines.sort((a, b) => b.lnPeak - a.lnPeak);
}

/** Along a line of sight the density is a Gaussian in r, so it passes a height within some sigmas of mu. */
function massAndVolumeAbove(lines: readonly Sightline[], lnHeight: number): [number, number] {
  let mass = 0;
  let volume = 0;
  for (const { mu, sigma, areaSr, weight, whole, lnPeak } of lines) {
    if (lnPeak <= lnHeight) break;
    const reach = sigma * Math.sqrt(2 * (lnPeak - lnHeight));
    const near = Math.max(0, mu - reach);
    const far = mu + reach;
    if (far <= 0) continue;
    const beyond = far > Math.max(mu, 0) + 9 * sigma ? 0 : tailMoment(2, mu, sigma, far);
    mass += weight * ((near > 0 ? tailMoment(2, mu, sigma, near) : whole) - beyond);
    volume += (areaSr * (far * far * far - near * near * near)) / 3;
  }
  return [mass, volume];
}

export function volumeMapOf(map: SkyMap, layers: DistanceLayers): VolumeMap {
  const lines = sightlinesOf(map, layers);
  const total = lines.reduce((sum, { weight, whole }) => sum + weight * whole, 0);
  if (!(total > 0 && total < Infinity))
    throw new Failure('no pixel has a usable distance; this map gives only sky areas');
  // Leaving out what sums to less than this changes no digit of a probability, and spares most of the sky.
  const weighty = lines.filter(({ weight, whole }) => weight * whole > (1e-16 * total) / lines.length);
  const moments = distanceMoments(weighty);
  const lnTop = lines.reduce(
    (top, { mu, sigma, lnPeak }) => Math.max(top, lnPeak - (Math.min(mu, 0) / sigma) ** 2 / 2),
    -Infinity,
  );

  /** Depth is √ln(highest density / height): the region's extent grows about in proportion to it. */
  function regionAtDepth(depth: number): Region {
    const [mass, size] = massAndVolumeAbove(lines, lnTop - depth ** 2);
    return { probability: Math.min(1, mass / total), size, height: Math.exp(lnTop - depth ** 2) / total };
  }

  const knots: Region[] = [];
  const knot = (index: number): Region => (knots[index] ??= regionAtDepth(Math.expm1(index / KNOTS)));
  const cumulative = (distanceMpc: number): number => {
    let beyond = 0;
    for (const { mu, sigma, weight } of weighty) beyond += weight * tailMoment(2, mu, sigma, distanceMpc);
    return Math.max(0, 1 - beyond / total);
  };
  const everywhere = { probability: 1, size: Infinity, height: 0 };

  return {
    ...moments,
    total,
    cumulative,
    quantile(probability) {
      if (probability <= 0 || probability >= 1) return probability <= 0 ? 0 : Infinity;
      return findPositiveRoot((at) => cumulative(at) - probability, moments.meanMpc, 0.3);
    },
    forLevel(level) {
      if (level >= 1) return everywhere;
      return regionAtDepth(findPositiveRoot((depth) => regionAtDepth(depth).probability - level, 1.5, 0.3));
    },
    searched(cell, distanceMpc) {
      const lnHeight =
        lnPeakOf(map, layers, cell) - ((distanceMpc - layers.mu[cell]) / layers.sigma[cell]) ** 2 / 2;
      const height = Math.exp(lnHeight) / total;
      if (!(height > 0)) return everywhere;
      const place = KNOTS * Math.log1p(Math.sqrt(Math.max(0, lnTop - lnHeight)));
      const [inner, outer] = [knot(Math.floor(place)), knot(Math.floor(place) + 1)];
      const between = (a: number, b: number): number => a + (place % 1) * (b - a);
      const size = between(Math.cbrt(inner.size), Math.cbrt(outer.size)) ** 3;
      return { probability: between(inner.probability, outer.probability), size, height };
    },
  };
}

/** `cumulative` for many distances: exact at knots a fiftieth of a sigma apart near the mean, and linear between. */
export function tabulatedCumulative(volume: VolumeMap): (distanceMpc: number) => number {
  const { meanMpc, stdMpc } = volume;
  const distanceOf = (index: number): number => Math.max(0, meanMpc + stdMpc * Math.sinh(index / 50));
  const known = new Map<number, number>();
  const knot = (index: number): number => {
    if (!known.has(index)) known.set(index, volume.cumulative(distanceOf(index)));
    return known.get(index)!;
  };
  return (distanceMpc) => {
    const index = Math.floor(50 * Math.asinh((distanceMpc - meanMpc) / stdMpc));
    const part = (distanceMpc - distanceOf(index)) / (distanceOf(index + 1) - distanceOf(index));
    return knot(index) + (part > 0 ? part * (knot(index + 1) - knot(index)) : 0);
  };
}

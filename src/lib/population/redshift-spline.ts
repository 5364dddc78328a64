/** The logarithm of the comoving merger rate as a cubic B-spline in redshift (Edelman et al., arXiv:2210.12834). */
import { integrate } from '../numeric/quadrature.js';
import { type Cosmology, exposureGpc3 } from './cosmology.js';

/** The knots are evenly spaced, and run three steps beyond each end. */
export interface SplineBasis {
  readonly count: number;
  readonly zMin: number;
  readonly zMax: number;
  /** Whether the spline is in ln z or in z. */
  readonly isLogarithmic: boolean;
}

/** As redshifts. */
export function knotsOf({ count, zMin, zMax, isLogarithmic }: SplineBasis): number[] {
  return Array.from({ length: count + 4 }, (_, index) => {
    const share = (index - 3) / (count - 3);
    return isLogarithmic ? zMin * (zMax / zMin) ** share : zMin + (zMax - zMin) * share;
  });
}

const covers = ({ zMin, zMax }: SplineBasis, z: number): boolean => z >= zMin && z <= zMax;

/** Only four functions are not 0 at a redshift. Writes their values, and returns the index of the first. */
export function basisAt(basis: SplineBasis, z: number, values: Float64Array): number {
  if (!covers(basis, z)) {
    values.fill(0);
    return 0;
  }
  const { count, zMin, zMax, isLogarithmic } = basis;
  const share = isLogarithmic ? Math.log(z / zMin) / Math.log(zMax / zMin) : (z - zMin) / (zMax - zMin);
  const first = Math.min(Math.floor(share * (count - 3)), count - 4);
  const t = share * (count - 3) - first;
  const s = 1 - t;
  values[0] = (s * s * s) / 6;
  values[1] = 2 / 3 - t * t * (1 - t / 2);
  values[2] = 2 / 3 - s * s * (1 - s / 2);
  values[3] = (t * t * t) / 6;
  return first;
}

const four = new Float64Array(4);

/** 0 outside the range of the basis. */
export function splineAt(basis: SplineBasis, coefficients: readonly number[], z: number): number {
  const first = basisAt(basis, z, four);
  let sum = 0;
  for (let index = 0; index < 4; index++) sum += four[index] * coefficients[first + index];
  return sum;
}

/** ln ∫ e^spline dVc/dz / (1+z) dz, in Gpc³, over a range inside that of the basis. */
export function lnNormalisation(
  basis: SplineBasis,
  coefficients: readonly number[],
  cosmology: Cosmology,
  [low, high]: readonly [number, number],
): number {
  const edges = [low, ...knotsOf(basis).filter((z) => z > low && z < high), high];
  // Taken out so that large coefficients do not overflow.
  const scale = Math.max(...edges.map((z) => splineAt(basis, coefficients, z)));
  const rate = (z: number): number =>
    Math.exp(splineAt(basis, coefficients, z) - scale) * exposureGpc3(cosmology, z);
  return scale + Math.log(integrate(rate, edges, 1e-10));
}

/** `lnRate` is the spline less `lnNormalisation`. dVc/dz is given, since it is the same for all coefficients. */
export function redshiftDensity(basis: SplineBasis, z: number, lnRate: number, elementGpc3: number): number {
  return covers(basis, z) ? (Math.exp(lnRate) * elementGpc3) / (1 + z) : 0;
}

/** Flat ΛCDM without radiation (Hogg, astro-ph/9905116). Volumes are of the whole sky. */
import { SPEED_OF_LIGHT_M_S } from '../numeric/constants.js';
import { integrateSmooth } from '../numeric/quadrature.js';
import { findPositiveRoot } from '../numeric/roots.js';

export interface Cosmology {
  /** km/s/Mpc. */
  readonly h0: number;
  readonly omegaMatter: number;
}

const hubbleDistanceMpc = ({ h0 }: Cosmology): number => SPEED_OF_LIGHT_M_S / 1000 / h0;

/** The derivative of the comoving distance, c / H(z). */
function comovingSlopeMpc(cosmology: Cosmology, z: number): number {
  const { omegaMatter } = cosmology;
  return (
    hubbleDistanceMpc(cosmology) / Math.sqrt(omegaMatter * (1 + z) * (1 + z) * (1 + z) + 1 - omegaMatter)
  );
}

export function comovingDistanceMpc(cosmology: Cosmology, z: number): number {
  const { omegaMatter } = cosmology;
  // In w = 1 - (1+z)^-1/2 the integrand of ∫dz/E is smooth at every redshift, so one fixed rule does.
  const integrand = (w: number): number => {
    const cube = (1 - w) * (1 - w) * (1 - w);
    return 2 / Math.sqrt(omegaMatter + (1 - omegaMatter) * cube * cube);
  };
  return hubbleDistanceMpc(cosmology) * integrateSmooth(integrand, 0, -Math.expm1(-0.5 * Math.log1p(z)), 24);
}

export function luminosityDistanceMpc(cosmology: Cosmology, z: number): number {
  return (1 + z) * comovingDistanceMpc(cosmology, z);
}

/** d(luminosity distance)/dz, which turns a density in one into a density in the other. */
export function luminositySlopeMpc(cosmology: Cosmology, z: number): number {
  return comovingDistanceMpc(cosmology, z) + (1 + z) * comovingSlopeMpc(cosmology, z);
}

export function comovingVolumeGpc3(cosmology: Cosmology, z: number): number {
  return ((4 * Math.PI) / 3) * (comovingDistanceMpc(cosmology, z) / 1000) ** 3;
}

/** dVc/dz. */
export function volumeElementGpc3(cosmology: Cosmology, z: number): number {
  return 4e-9 * Math.PI * comovingDistanceMpc(cosmology, z) ** 2 * comovingSlopeMpc(cosmology, z);
}

/** dVc/dz / (1+z): volume × source time, per unit of redshift and of detector time. It is 0 below z = 0. */
export function exposureGpc3(cosmology: Cosmology, z: number): number {
  return z > 0 ? volumeElementGpc3(cosmology, z) / (1 + z) : 0;
}

/** Beyond this, radiation is far from negligible. */
export const MAX_REDSHIFT = 1100;

/** Inverts one of the rising functions above. NaN if the value is not reached by `MAX_REDSHIFT`. */
export function solveForRedshift(rising: (z: number) => number, value: number): number {
  if (!(value >= 0 && value <= rising(MAX_REDSHIFT))) return NaN;
  return value === 0 ? 0 : findPositiveRoot((z) => Math.log(rising(z) / value), 0.3);
}

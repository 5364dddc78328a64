import { SOLAR_MASS_S } from '../numeric/constants.js';

/** Two bodies with spins along the orbital axis. Masses are in solar masses, as the detector sees them. */
export interface Binary {
  readonly mass1: number;
  readonly mass2: number;
  readonly spin1z: number;
  readonly spin2z: number;
}

type Masses = Pick<Binary, 'mass1' | 'mass2'>;

/** A copy with only the masses and spins. */
export function binaryOf({ mass1, mass2, spin1z, spin2z }: Binary): Binary {
  return { mass1, mass2, spin1z, spin2z };
}

export function totalMass({ mass1, mass2 }: Masses): number {
  return mass1 + mass2;
}

export function totalMassS(binary: Binary): number {
  return totalMass(binary) * SOLAR_MASS_S;
}

export function symmetricMassRatio({ mass1, mass2 }: Masses): number {
  return (mass1 * mass2) / (mass1 + mass2) ** 2;
}

export function chirpMass({ mass1, mass2 }: Masses): number {
  return (mass1 * mass2) ** 0.6 / (mass1 + mass2) ** 0.2;
}

/** The mass-weighted spin. */
export function effectiveSpin({ mass1, mass2, spin1z, spin2z }: Binary): number {
  return (mass1 * spin1z + mass2 * spin2z) / (mass1 + mass2);
}

/** The size of the larger spin, whichever way it points. */
export function largestSpin({ spin1z, spin2z }: Binary): number {
  return Math.max(Math.abs(spin1z), Math.abs(spin2z));
}

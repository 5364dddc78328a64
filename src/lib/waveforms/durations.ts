/** Bounds on how long a signal lasts and how high it goes. They are gstlal's, so that time slices agree with it. */
import { type Binary, symmetricMassRatio, totalMassS } from './binary.js';

/** Seconds from `frequencyHz` to coalescence at 2PN, less the terms that shorten it, for a spin of `chi`. */
export function chirpTimeBoundS(binary: Binary, frequencyHz: number, chi: number): number {
  const [mass, eta] = [totalMassS(binary), symmetricMassRatio(binary)];
  const v = Math.cbrt(Math.PI * mass * frequencyHz);
  const second = 743 / 252 + (11 / 3) * eta;
  const fourth = 3058673 / 508032 + (5429 / 504) * eta + (617 / 72) * eta ** 2;
  return ((5 * mass) / (256 * eta * v ** 8)) * (1 + v * v * (second + v * ((226 / 15) * chi + v * fourth)));
}

/** The frequency at `timeS` before coalescence, at Newtonian order. */
export function newtonianFrequencyHz(binary: Binary, timeS: number): number {
  const mass = totalMassS(binary);
  return ((5 * mass) / (symmetricMassRatio(binary) * timeS)) ** (3 / 8) / (8 * Math.PI * mass);
}

/** An overestimate of the remnant's spin: that of equal masses which both have the larger spin. */
function remnantSpinBound({ spin1z, spin2z }: Binary): number {
  const chi = Math.max(spin1z, spin2z);
  const equalMasses = 0.686443 + chi * (0.317139 - chi * (0.030411 + chi * 0.023186));
  return Math.min(0.998, Math.max(Math.abs(chi), equalMasses));
}

/** The fundamental mode, by the fit of Berti, Cardoso and Will (2006). */
export function ringdownFrequencyBoundHz(binary: Binary): number {
  return (1.5251 - 1.1568 * (1 - remnantSpinBound(binary)) ** 0.1292) / (2 * Math.PI * totalMassS(binary));
}

/** Eleven e-foldings of that mode. */
export function ringdownTimeBoundS(binary: Binary): number {
  const quality = 0.7 + 1.4187 * (1 - remnantSpinBound(binary)) ** -0.499;
  return (11 * quality) / (Math.PI * ringdownFrequencyBoundHz(binary));
}

/** An overestimate of the time from `fromHz` to the end of the ringdown, or to `toHz` if that comes first. */
export function durationBoundS(binary: Binary, fromHz: number, toHz = Infinity): number {
  const chi = Math.max(binary.spin1z, binary.spin2z);
  const inspiral = chirpTimeBoundS(binary, fromHz, chi);
  if (toHz <= ringdownFrequencyBoundHz(binary)) return inspiral - chirpTimeBoundS(binary, toHz, chi);
  // The plunge takes at most one orbit at 9M, the widest last stable orbit, at a third of the speed of light.
  return inspiral + 54 * Math.PI * totalMassS(binary) + ringdownTimeBoundS(binary);
}

/** The last stable orbit of a test mass about a hole without spin. */
export function schwarzschildIscoHz(binary: Binary): number {
  return 1 / (6 ** 1.5 * Math.PI * totalMassS(binary));
}

/** The last stable orbit with a correction for the mass ratio: gstlal's `bkl_isco`. */
export function bklIscoHz(binary: Binary): number {
  const q = Math.min(binary.mass1 / binary.mass2, binary.mass2 / binary.mass1);
  return (1 + q * (2.8 - q * (2.6 - 0.8 * q))) * schwarzschildIscoHz(binary);
}

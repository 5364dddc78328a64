/** Random binaries, isotropic in position and orientation. */
import { chirpMass } from '../waveforms/binary.js';
import { type DistanceDraw, UNIFORM_POWERS, distanceOfChirpDistance } from '../inference/sensitive-volume.js';
import type { Random } from '../numeric/random.js';
import type { Injection } from './injection.js';

type Range = readonly [low: number, high: number];
type Drawn = Omit<Injection, 'time' | 'approximant' | 'fLowerHz' | 'fFinalHz'>;

export interface InjectionRanges {
  mass1: Range;
  mass2: Range;
  areMassesLogarithmic: boolean;
  maxSpins: readonly [first: number, second: number];
  distanceMpc: Range;
  distribution: DistanceDraw['distribution'];
  isOfChirpDistance: boolean;
}

/** Uniform in this power of the value, or in its log for 0. */
function drawPower(random: Random, [low, high]: Range, power: number): number {
  const share = 1 - random.uniform();
  if (power === 0) return low * (high / low) ** share;
  return (low ** power + share * (high ** power - low ** power)) ** (1 / power);
}

export function drawInjection(random: Random, ranges: InjectionRanges): Drawn {
  const [mass1, mass2] = [ranges.mass1, ranges.mass2].map((range) =>
    drawPower(random, range, ranges.areMassesLogarithmic ? 0 : 1),
  );
  const signed = (): number => 2 * random.uniform() - 1;
  const angle = (): number => 2 * Math.PI * random.uniform();
  const [spin1z, spin2z] = ranges.maxSpins.map((most) => most * signed() || 0);
  const binary = { mass1, mass2, spin1z, spin2z };
  const drawnMpc = drawPower(random, ranges.distanceMpc, UNIFORM_POWERS[ranges.distribution]);
  return {
    ...binary,
    distanceMpc: ranges.isOfChirpDistance ? distanceOfChirpDistance(drawnMpc, chirpMass(binary)) : drawnMpc,
    ra: angle(),
    dec: Math.asin(signed()),
    inclination: Math.acos(signed()),
    polarization: angle(),
    coaPhase: angle(),
  };
}

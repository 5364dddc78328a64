/** Random binaries, isotropic in position and orientation. */
import { UsageError } from '../errors.js';
import { type DistanceDraw, UNIFORM_POWERS, distanceOfChirpDistance } from '../inference/sensitive-volume.js';
import { checkLimit } from '../limits.js';
import { type Random, seededRandom } from '../numeric/random.js';
import { type Gps, gpsFromSeconds } from '../time/gps.js';
import { chirpMass } from '../waveforms/binary.js';
import type { Injection } from './injection.js';

type Range = readonly [low: number, high: number];

/** Angles that are given are fixed instead of drawn. */
export interface InjectionDraw extends Partial<
  Pick<Injection, 'ra' | 'dec' | 'inclination' | 'polarization'>
> {
  mass1: Range;
  mass2: Range;
  massDistribution: 'uniform' | 'log';
  maxSpin1: number;
  maxSpin2: number;
  distanceMpc: Range;
  distribution: DistanceDraw['distribution'];
  distributionParam: 'distance' | 'chirp_distance';
  approximant: Injection['approximant'];
  fLower: number;
  seed: number;
}

/** One injection in the middle of each step, moved at random within `timeInterval`. Times are in seconds. */
export interface InjectionSchedule {
  start: Gps;
  durationS: number;
  count?: number;
  timeStep?: number;
  timeInterval: number;
}

const DEFAULT_STEP_S = 32;

/** Uniform in this power of the value, or in its log for 0. */
export function drawPowerLaw(random: Random, [low, high]: Range, power: number): number {
  const share = 1 - random.uniform();
  if (power === 0) return low * (high / low) ** share;
  return (low ** power + share * (high ** power - low ** power)) ** (1 / power);
}

function drawInjection(random: Random, draw: InjectionDraw, time: Gps): Injection {
  const massPower = draw.massDistribution === 'log' ? 0 : 1;
  const [mass1, mass2] = [draw.mass1, draw.mass2].map((range) => drawPowerLaw(random, range, massPower));
  const signed = (): number => 2 * random.uniform() - 1;
  const angle = (): number => 2 * Math.PI * random.uniform();
  const [spin1z, spin2z] = [draw.maxSpin1, draw.maxSpin2].map((most) => most * signed() || 0);
  const binary = { mass1, mass2, spin1z, spin2z };
  let distanceMpc = drawPowerLaw(random, draw.distanceMpc, UNIFORM_POWERS[draw.distribution]);
  if (draw.distributionParam === 'chirp_distance')
    distanceMpc = distanceOfChirpDistance(distanceMpc, chirpMass(binary));
  // A fixed angle is still drawn, so that fixing it changes no other value.
  const drawn = [angle(), Math.asin(signed()), Math.acos(signed()), angle()];
  const { ra = drawn[0], dec = drawn[1], inclination = drawn[2], polarization = drawn[3] } = draw;
  const waveform = { approximant: draw.approximant, fLowerHz: draw.fLower, fFinalHz: 0 };
  return { ...binary, time, distanceMpc, ra, dec, inclination, polarization, coaPhase: angle(), ...waveform };
}

/** Checks the schedule at once, and draws as the result is read. */
export function drawInjections(draw: InjectionDraw, schedule: InjectionSchedule): Iterable<Injection> {
  const { start, durationS, count, timeStep, timeInterval } = schedule;
  const stepS = timeStep ?? (count === undefined ? Math.min(DEFAULT_STEP_S, durationS) : durationS / count);
  if (stepS > durationS)
    throw new UsageError(
      `the time step of ${stepS} s is longer than the span of ${durationS} s; reduce --time-step`,
    );
  if (timeInterval > stepS) throw new UsageError(`--time-interval must be at most the step, ${stepS} s`);
  const total = count ?? Math.floor(durationS / stepS + 1e-9);
  checkLimit('ARRAY', total);
  const random = seededRandom(draw.seed);
  function* injections(): Generator<Injection> {
    for (let step = 0; step < total; step++) {
      const offsetS = (step + 0.5) * stepS + (random.uniform() - 0.5) * timeInterval;
      yield drawInjection(random, draw, start + gpsFromSeconds(offsetS));
    }
  }
  return injections();
}

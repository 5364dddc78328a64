/** The region of masses and spins that a bank must cover, cut into strips of chirp mass. */
import { UsageError } from '../../errors.js';
import { SOLAR_MASS_S } from '../../numeric/constants.js';
import type { Random } from '../../numeric/random.js';
import { type Binary, chirpMass } from '../../waveforms/binary.js';
import { roundToSingle } from '../template-rows.js';

export type ParameterRange = readonly [low: number, high: number];

/** Detector-frame solar masses. Either body may be the heavier; the mass ratio is heavier over lighter. */
export interface BankSpace {
  mass1: ParameterRange;
  mass2: ParameterRange;
  spin1z: ParameterRange;
  spin2z: ParameterRange;
  massRatio: ParameterRange;
  totalMass: ParameterRange;
  chirpMass: ParameterRange;
}

/** A strip is at most this wide in ln(chirp mass) and in chirp time, so that templates are about equally dense across it. */
const STRIP_LN_WIDTH = 0.1;
const STRIP_WIDTH_S = 1;

/** The Newtonian time from `fLowHz` to coalescence, tau0. */
export function chirpTimeS(mchirp: number, fLowHz: number): number {
  return (5 / (256 * Math.PI * fLowHz)) * (Math.PI * fLowHz * mchirp * SOLAR_MASS_S) ** (-5 / 3);
}

export function chirpMassAt(timeS: number, fLowHz: number): number {
  return (chirpTimeS(1, fLowHz) / timeS) ** 0.6;
}

/** ln(m1 / chirp mass) for u = ln(m1 / m2). It rises with u, and is convex. */
const lnMassFactor = (u: number): number => 0.4 * u + 0.2 * Math.log1p(Math.exp(u));

/** The inverse of that, by Newton's method. */
function lnRatioFor(massOverChirpMass: number): number {
  const wanted = Math.log(massOverChirpMass);
  let u = 2 * wanted;
  for (let step = 0; step < 6; step++) u -= (lnMassFactor(u) - wanted) / (0.4 + 0.2 / (1 + Math.exp(-u)));
  return u;
}

/** |ln(m1 / m2)| at which the total mass is this; eta = (chirp mass / total)^(5/3) = 1 / (4 cosh^2(u / 2)). */
const lnRatioOfTotal = (total: number, mchirp: number): number =>
  2 * Math.acosh(Math.max(1, 0.5 * (total / mchirp) ** (5 / 6)));

/** The values of ln(m1 / m2) that the space holds at a chirp mass: an interval for each order of the masses, or fewer. */
function lnRatioRanges(space: BankSpace, mchirp: number): ParameterRange[] {
  const slack = 1e-9;
  const { mass1, mass2, massRatio, totalMass } = space;
  if (totalMass[1] < 2 ** 1.2 * mchirp * (1 - slack)) return [];
  const low = Math.max(lnRatioFor(mass1[0] / mchirp), -lnRatioFor(mass2[1] / mchirp));
  const high = Math.min(lnRatioFor(mass1[1] / mchirp), -lnRatioFor(mass2[0] / mchirp));
  const least = Math.max(Math.log(massRatio[0]), lnRatioOfTotal(totalMass[0], mchirp));
  const most = Math.min(Math.log(massRatio[1]), lnRatioOfTotal(totalMass[1], mchirp));
  const ranges: ParameterRange[] = [
    [Math.max(low, least), Math.min(high, most)],
    [Math.max(low, -most), Math.min(high, -least)],
  ];
  return ranges.filter(([from, to]) => from <= to + slack);
}

/** The chirp masses at which the space is not empty. */
export function chirpMassRange(space: BankSpace): ParameterRange {
  const corner = (side: 0 | 1): number => chirpMass({ mass1: space.mass1[side], mass2: space.mass2[side] });
  const [low, high] = [Math.max(corner(0), space.chirpMass[0]), Math.min(corner(1), space.chirpMass[1])];
  const steps = 4096;
  const at = (step: number): number => low * (high / low) ** (step / steps);
  const holds = (step: number): boolean => lnRatioRanges(space, at(step)).length > 0;
  const all = low <= high ? Array.from({ length: steps + 1 }, (_, step) => step) : [];
  const [first, last] = [all.find(holds), all.findLast(holds)];
  if (first === undefined || last === undefined)
    throw new UsageError('no masses lie within all of the ranges given; widen them');
  const edge = (inside: number, outside: number): number => {
    if (outside < 0 || outside > steps) return at(inside);
    for (let halving = 0; halving < 40; halving++) {
      const middle = (inside + outside) / 2;
      [inside, outside] = holds(middle) ? [middle, outside] : [inside, middle];
    }
    return at(inside);
  };
  return [edge(first, first - 1), edge(last, last + 1)];
}

/**
 * Strips of chirp mass, heaviest first. Each is filled until it is covered, however small a share of the space it is:
 * that keeps the heavy end, a sliver in chirp time, from being missed.
 */
export function stripsOf([low, high]: ParameterRange, fLowHz: number): ParameterRange[] {
  const strips: ParameterRange[] = [];
  do {
    const next = Math.max(
      high * Math.exp(-STRIP_LN_WIDTH),
      chirpMassAt(chirpTimeS(high, fLowHz) + STRIP_WIDTH_S, fLowHz),
    );
    // A last sliver joins its neighbour.
    const from = next - low < (high - next) / 4 ? low : next;
    strips.push([from, high]);
    high = from;
  } while (high > low);
  return strips;
}

/** Uniform in chirp mass, ln(mass ratio) and spins, with the heavier body first. Undefined where the space is empty. */
export function drawBinary(space: BankSpace, strip: ParameterRange, random: Random): Binary | undefined {
  const within = ([low, high]: ParameterRange): number => low + (high - low) * random.uniform();
  const mchirp = within(strip);
  const ranges = lnRatioRanges(space, mchirp);
  if (ranges.length === 0) return undefined;
  const [first, second = 0] = ranges.map(([from, to]) => Math.max(to - from, 1e-12));
  const u = within(ranges[random.uniform() * (first + second) < first ? 0 : 1]);
  const [mass1, mass2] = [u, -u].map((lnRatio) => mchirp * Math.exp(lnMassFactor(lnRatio)));
  const [spin1z, spin2z] = [within(space.spin1z), within(space.spin2z)];
  return u >= 0
    ? { mass1, mass2, spin1z, spin2z }
    : { mass1: mass2, mass2: mass1, spin1z: spin2z, spin2z: spin1z };
}

/** As XML stores it, so that every format holds the same bank. */
export function inSinglePrecision({ mass1, mass2, spin1z, spin2z }: Binary): Binary {
  return {
    mass1: roundToSingle(mass1),
    mass2: roundToSingle(mass2),
    spin1z: roundToSingle(spin1z),
    spin2z: roundToSingle(spin2z),
  };
}

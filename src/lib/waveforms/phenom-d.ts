/** IMRPhenomD: Khan et al., arXiv:1508.07253. Here `f` is frequency times total mass. */
import { type Binary, symmetricMassRatio, totalMassS } from './binary.js';
import { type PhenomDFits, phenomDFits, polynomial } from './phenom-d-fits.js';
import { inspiralPhase, phaseSeries } from './taylor-f2.js';
import { type Waveform, newtonianAmplitude } from './waveform.js';

const { PI } = Math;
const AMPLITUDE_JOIN = 0.014;
const PHASE_JOIN = 0.018;
const CUTOFF = 0.2;
const CUBE_ROOT_PI = Math.cbrt(PI);
const LOG_PI = Math.log(PI);

type Curve = (f: number) => number;

/** By a five-point difference, good to about 1e-11 for these smooth curves. */
function slope(curve: Curve, f: number): number {
  const step = 1e-4 * f;
  const across = (steps: number): number => curve(f + steps * step) - curve(f - steps * step);
  return (8 * across(1) - across(2)) / (12 * step);
}

/** Equation 20. Where the amplitude has no maximum, the root's imaginary part is dropped. */
function peakFrequency({ ringdown, damping, gamma2, gamma3 }: PhenomDFits): number {
  return Math.abs(ringdown + (damping * gamma3 * (Math.sqrt(Math.max(1 - gamma2 ** 2, 0)) - 1)) / gamma2);
}

/** Equation 30 and appendix B, as a polynomial in f^(1/3). */
function inspiralAmplitudeTerms(binary: Binary, { rho1, rho2, rho3 }: PhenomDFits): number[] {
  const eta = symmetricMassRatio(binary);
  const delta = (binary.mass1 - binary.mass2) / (binary.mass1 + binary.mass2);
  const [sym, anti] = [(binary.spin1z + binary.spin2z) / 2, (binary.spin1z - binary.spin2z) / 2];
  const inEta = (...coefficients: number[]): number => polynomial(coefficients, eta);
  const postNewtonian = [
    1,
    0,
    inEta(-323 / 224, 451 / 168),
    (27 / 8) * delta * anti + inEta(27 / 8, -11 / 6) * sym,
    inEta(-27312085 / 8128512, -1975055 / 338688, 105271 / 24192) +
      inEta(-81 / 32, 8) * anti ** 2 -
      (81 / 16) * delta * anti * sym +
      inEta(-81 / 32, 17 / 8) * sym ** 2,
    PI * inEta(-85 / 64, 85 / 16) +
      inEta(285197 / 16128, -1579 / 4032) * delta * anti +
      inEta(285197 / 16128, -15317 / 672, -2227 / 1008) * sym,
    inEta(-177520268561 / 8583708672, 545384828789 / 5007163392 - (205 / 48) * PI ** 2) +
      inEta(0, 0, -3248849057 / 178827264, 34473079 / 6386688) +
      inEta(1614569 / 64512, -1873643 / 16128, 2167 / 42) * anti ** 2 +
      PI * inEta(31 / 12, -7 / 3) * sym +
      inEta(1614569 / 64512, -61391 / 1344, 57451 / 4032) * sym ** 2 +
      ((31 / 12) * PI + inEta(1614569 / 32256, -165961 / 2688) * sym) * delta * anti,
  ];
  return [...postNewtonian.map((term, power) => term * CUBE_ROOT_PI ** power), rho1, rho2, rho3];
}

/** The quartic that meets `left` at `low` and `right` at `high` in value and slope, and is `middle` halfway. */
function bridge(left: Curve, low: number, middle: number, right: Curve, high: number): Curve {
  const [centre, half] = [(low + high) / 2, (high - low) / 2];
  const [even, odd] = [(right(high) + left(low)) / 2 - middle, (right(high) - left(low)) / 2];
  const [slopeLow, slopeHigh] = [half * slope(left, low), half * slope(right, high)];
  const cubic = ((slopeHigh + slopeLow) / 2 - odd) / 2;
  const quartic = (slopeHigh - slopeLow) / 4 - even;
  const terms = [middle, odd - cubic, even - quartic, cubic, quartic];
  return (f) => polynomial(terms, (f - centre) / half);
}

function amplitudeOf(binary: Binary, fits: PhenomDFits): Waveform['amplitudes'] {
  const { ringdown, damping, gamma1, gamma2, gamma3 } = fits;
  const terms = inspiralAmplitudeTerms(binary, fits);
  const width = gamma3 * damping;
  // Equation 19: a Lorentzian that decays.
  const merger: Curve = (f) =>
    (gamma1 * width * Math.exp((-gamma2 * (f - ringdown)) / width)) / ((f - ringdown) ** 2 + width ** 2);
  const peak = peakFrequency(fits);
  const intermediate = bridge((f) => polynomial(terms, Math.cbrt(f)), AMPLITUDE_JOIN, fits.v2, merger, peak);
  const [scale, mass] = [newtonianAmplitude(binary), totalMassS(binary)];
  const cubeRootMass = Math.cbrt(mass);
  return ({ hz, cubeRoot }, out) => {
    for (let bin = 0; bin < hz.length; bin++) {
      const f = hz[bin] * mass;
      let shape = 0;
      if (f < AMPLITUDE_JOIN) shape = polynomial(terms, cubeRootMass * cubeRoot[bin]);
      else if (f < peak) shape = intermediate(f);
      else if (f < CUTOFF) shape = merger(f);
      out[bin] = (scale * shape) / (hz[bin] * Math.sqrt(cubeRoot[bin]));
    }
  };
}

/** The line to add to `next` for it to go on from `previous` at `join` with the same value and slope. */
function joiningLine(previous: Curve, next: Curve, join: number): [offset: number, slope: number] {
  const rise = slope(previous, join) - slope(next, join);
  return [previous(join) - next(join) - rise * join, rise];
}

function phaseOf(binary: Binary, fits: PhenomDFits): Waveform['phases'] {
  const { sigma1, sigma2, sigma3, sigma4, beta1, beta2, beta3, ringdown, damping } = fits;
  const { alpha1, alpha2, alpha3, alpha4, alpha5 } = fits;
  const eta = symmetricMassRatio(binary);
  const series = phaseSeries(binary, 2);
  // Equations 28, 16 and 14.
  const inspiral = (f: number, root = Math.cbrt(f), log = Math.log(f)): number =>
    inspiralPhase(series, CUBE_ROOT_PI * root, (LOG_PI + log) / 3) +
    (f * (sigma1 + root * (0.75 * sigma2 + root * (0.6 * sigma3 + root * 0.5 * sigma4)))) / eta;
  const intermediate = (f: number, log = Math.log(f)): number =>
    (beta1 * f + beta2 * log - beta3 / (3 * f * f * f)) / eta;
  const merger: Curve = (f) => {
    const smooth = alpha1 * f - alpha2 / f + (4 / 3) * alpha3 * Math.sqrt(f * Math.sqrt(f));
    return (smooth + alpha4 * Math.atan((f - alpha5 * ringdown) / damping)) / eta;
  };
  const mergerJoin = ringdown / 2;
  const [offset1, slope1] = joiningLine(inspiral, intermediate, PHASE_JOIN);
  const [offset2, slope2] = joiningLine((f) => intermediate(f) + offset1 + slope1 * f, merger, mergerJoin);
  // LAL's origin of time, which is within some tens of M of the peak.
  const origin = slope(merger, peakFrequency(fits));
  const mass = totalMassS(binary);
  const [cubeRootMass, logMass] = [Math.cbrt(mass), Math.log(mass)];
  return ({ hz, cubeRoot, log }, out) => {
    for (let bin = 0; bin < hz.length; bin++) {
      const f = hz[bin] * mass;
      let phase;
      if (f < PHASE_JOIN) phase = inspiral(f, cubeRootMass * cubeRoot[bin], logMass + log[bin]);
      else if (f < mergerJoin) phase = intermediate(f, logMass + log[bin]) + offset1 + slope1 * f;
      else phase = merger(f) + offset2 + slope2 * f;
      out[bin] = phase - origin * f;
    }
  };
}

export function phenomD(binary: Binary): Waveform {
  const fits = phenomDFits(binary);
  return { amplitudes: amplitudeOf(binary, fits), phases: phaseOf(binary, fits) };
}

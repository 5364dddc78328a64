/** The stationary-phase inspiral: 3.5PN phase with aligned spins, and leading-order amplitude. */
import { EULER_GAMMA } from '../numeric/constants.js';
import { type Binary, symmetricMassRatio, totalMassS } from './binary.js';
import { type Waveform, newtonianAmplitude } from './waveform.js';

const { PI } = Math;

/** The phase is 3 / (128 eta v^5) times the sum of terms[k] v^k and (log5 v^5 + log6 v^6) ln v. */
export interface PhaseSeries {
  readonly scale: number;
  readonly terms: Float64Array;
  readonly log5: number;
  readonly log6: number;
}

/** Buonanno et al., arXiv:0907.0700. */
function pointMassTerms(eta: number): Float64Array {
  return Float64Array.of(
    1,
    0,
    3715 / 756 + (55 / 9) * eta,
    -16 * PI,
    15293365 / 508032 + (27145 / 504) * eta + (3085 / 72) * eta ** 2,
    PI * (38645 / 756 - (65 / 9) * eta),
    11583231236531 / 4694215680 -
      (640 / 3) * PI ** 2 -
      (6848 / 21) * (EULER_GAMMA + Math.log(4)) +
      ((2255 / 12) * PI ** 2 - 15737765635 / 3048192) * eta +
      (76055 / 1728) * eta ** 2 -
      (127825 / 1296) * eta ** 3,
    PI * (77096675 / 254016 + (378515 / 1512) * eta - (74045 / 756) * eta ** 2),
  );
}

/**
 * Spin-orbit terms to 3.5PN (arXiv:1303.7412) and terms quadratic in the spins of black holes at 2PN
 * (arXiv:0810.5336) and 3PN (arXiv:1501.01529). IMRPhenomD was calibrated without the last.
 */
export function phaseSeries(binary: Binary, spinSquaredOrder: 2 | 3): PhaseSeries {
  const { mass1, mass2, spin1z, spin2z } = binary;
  const eta = symmetricMassRatio(binary);
  const terms = pointMassTerms(eta);
  const spinSpin = eta * spin1z * spin2z;
  let squared3pn = (32675 / 112 + (5575 / 18) * eta) * spinSpin;
  terms[4] -= (395 / 4) * spinSpin;
  for (const [mass, chi] of [
    [mass1, spin1z],
    [mass2, spin2z],
  ]) {
    const share = mass / (mass1 + mass2);
    const spin = share * chi;
    terms[3] += (25 + (38 / 3) * share) * spin;
    terms[4] -= (405 / 8) * spin ** 2;
    terms[5] -= (13915 / 84 - (10 / 3) * eta + share * (12760 / 81 + (170 / 9) * eta)) * spin;
    terms[6] += PI * (1490 / 3 + 260 * share) * spin;
    terms[7] += (-170978035 / 48384 + (2876425 / 672) * eta + (4735 / 144) * eta ** 2) * spin;
    terms[7] += (-7189233785 / 1524096 + (458555 / 3024) * eta - (5345 / 72) * eta ** 2) * share * spin;
    squared3pn += (-1645 / 32 + (1595 / 4) * share - (3065 / 36) * share ** 2) * spin ** 2;
  }
  if (spinSquaredOrder === 3) terms[6] += squared3pn;
  return { scale: 3 / (128 * eta), terms, log5: 3 * terms[5], log6: -6848 / 21 };
}

/** `v` is (pi M f)^(1/3). */
export function inspiralPhase({ scale, terms, log5, log6 }: PhaseSeries, v: number, logV: number): number {
  const high = terms[5] + log5 * logV + v * (terms[6] + log6 * logV + v * terms[7]);
  const v2 = v * v;
  return (
    (scale * (1 + v2 * (terms[2] + v * (terms[3] + v * (terms[4] + v * high))))) / (v2 * v2 * v) - PI / 4
  );
}

/** It has no end of its own: the caller chooses where to stop. */
export function taylorF2(binary: Binary): Waveform {
  const series = phaseSeries(binary, 3);
  const vAt1Hz = Math.cbrt(PI * totalMassS(binary));
  const logVAt1Hz = Math.log(vAt1Hz);
  const scale = newtonianAmplitude(binary);
  return {
    amplitudes({ hz, cubeRoot }, out) {
      for (let bin = 0; bin < hz.length; bin++) out[bin] = scale / (hz[bin] * Math.sqrt(cubeRoot[bin]));
    },
    phases({ cubeRoot, log }, out) {
      // Half a turn gives LAL's sign.
      for (let bin = 0; bin < log.length; bin++) {
        out[bin] = PI + inspiralPhase(series, vAt1Hz * cubeRoot[bin], logVAt1Hz + log[bin] * (1 / 3));
      }
    },
  };
}

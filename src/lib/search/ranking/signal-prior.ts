/**
 * How signals are spread in the differences of time, phase and amplitude between detectors (Nitz et al. 2017,
 * arXiv:1705.01513; Davies et al. 2020, arXiv:2002.08291), from seeded draws of direction and orientation.
 *
 * A source at distance D gives a detector SNR / sigma = |s| / D, with s = F+ (1 + cos^2 i)/2 + i Fx cos i.
 * If g is the geometric mean of SNR / sigma over the detectors, sources uniform in volume have the density
 * 3 g^-3 <(geometric mean of |s|)^3 delta(differences)> in the logarithms of the SNRs. The tables hold that average.
 * Reversing cos i reverses every phase, so they are the same for either sign convention.
 */
import { sumOf } from '../../numeric/arrays.js';
import { seededRandom } from '../../numeric/random.js';
import { antennaPattern, detectorNamed, geocentreDelayS } from '../../sky/detectors.js';
import { lightTravelTimeS } from '../coinc/combinations.js';
import { type SmoothingAxis, cellCount, smoothGrid } from './grid.js';

/** The errors of the differences between two detectors, for black holes at an SNR of about 6 in each. */
const ERROR = { timeS: 0.0012, phaseRad: 0.55, lnRatio: 0.25 };
/** This share of signals is spread evenly, so that a poor measurement costs a limited amount. */
const OUTLIER_SHARE = 0.003;
const LARGEST_LN_RATIO = 3;
const INCLINATIONS = 4;

interface Resolution {
  timeS: number;
  phaseBins: number;
  ratioBins: number;
  directions: number;
}
const FOR_PAIRS: Resolution = { timeS: 0.0005, phaseBins: 24, ratioBins: 41, directions: 30_000 };
const FOR_TRIPLES: Resolution = { timeS: 0.001, phaseBins: 12, ratioBins: 21, directions: 50_000 };

export interface SignalPrior {
  /**
   * The logarithm of that average, per second, radian and unit of ln(SNR) of each difference. The arguments have a
   * value for each detector: times from any zero, phases, and ln(SNR / sigma).
   */
  lnDensity(timesS: Float64Array, phases: Float64Array, lnAmplitudes: Float64Array): number;
  /** `lnDensity` never exceeds this. */
  readonly bound: number;
  /** The integral of the density. */
  readonly mean: number;
}

/** Calls `take` with each source's delays, phases and ln |s|; returns the mean of the weights that it was given. */
function drawSources(
  ifos: readonly string[],
  directions: number,
  take: (timesS: Float64Array, phases: Float64Array, lnAmplitudes: Float64Array, weight: number) => void,
): number {
  const [random, detectors] = [seededRandom(0), ifos.map(detectorNamed)];
  const [timesS, phases, lnAmplitudes] = [0, 1, 2].map(() => new Float64Array(detectors.length));
  let total = 0;
  for (let draw = 0; draw < directions; draw++) {
    const position = {
      ra: 2 * Math.PI * random.uniform(),
      dec: Math.asin((2 * (draw + random.uniform())) / directions - 1),
    };
    const polarization = Math.PI * random.uniform();
    const patterns = detectors.map((detector) => antennaPattern(detector, position, polarization, 0));
    detectors.forEach((detector, at) => (timesS[at] = geocentreDelayS(detector, position, 0)));
    for (let step = 0; step < INCLINATIONS; step++) {
      const cosine = (step + random.uniform()) / INCLINATIONS;
      let sum = 0;
      for (let at = 0; at < patterns.length; at++) {
        const real = (patterns[at].plus * (1 + cosine * cosine)) / 2;
        const imaginary = patterns[at].cross * cosine;
        phases[at] = Math.atan2(imaginary, real);
        sum += lnAmplitudes[at] = Math.log(real * real + imaginary * imaginary) / 2;
      }
      const weight = Math.exp((3 * sum) / patterns.length);
      total += weight;
      take(timesS, phases, lnAmplitudes, weight);
      for (let at = 0; at < phases.length; at++) phases[at] = -phases[at];
      take(timesS, phases, lnAmplitudes, weight);
    }
  }
  return total / (directions * INCLINATIONS);
}

const clamp = (bin: number, bins: number): number => (bin < 0 ? 0 : bin >= bins ? bins - 1 : bin | 0);

/**
 * Differences are from the first detector. With three, the two delays are kept jointly, and given those, the phase and
 * amplitude of the second and third detectors count as independent: a whole table would have six dimensions.
 */
function tabulate(ifos: readonly string[], hasPhases: boolean): SignalPrior {
  const resolution = ifos.length > 2 ? FOR_TRIPLES : FOR_PAIRS;
  const { timeS, ratioBins, directions } = resolution;
  const phaseBins = hasPhases ? resolution.phaseBins : 1;
  const [perS, perRad, perLn] = [1 / timeS, phaseBins / (2 * Math.PI), ratioBins / (2 * LARGEST_LN_RATIO)];
  const timeAxes: SmoothingAxis[] = ifos.slice(1).map((ifo) => {
    const travelS = lightTravelTimeS(ifos[0], ifo);
    return { bins: 2 * Math.ceil((travelS + 4 * ERROR.timeS) * perS) + 1, width: ERROR.timeS * perS };
  });
  const axes = [
    ...timeAxes,
    { bins: phaseBins, width: ERROR.phaseRad * perRad, isPeriodic: true },
    { bins: ratioBins, width: ERROR.lnRatio * perLn },
  ];
  const timeBins = Int32Array.from(timeAxes, ({ bins }) => bins);
  const block = phaseBins * ratioBins;
  const others = timeAxes.length;

  function timeCell(timesS: Float64Array): number {
    let cell = 0;
    for (let at = 0; at < others; at++) {
      const bins = timeBins[at];
      cell = cell * bins + clamp((timesS[at + 1] - timesS[0]) * perS + bins / 2, bins);
    }
    return cell * block;
  }
  function ownCell(phases: Float64Array, lnAmplitudes: Float64Array, at: number): number {
    const turns = hasPhases ? (phases[at] - phases[0]) / (2 * Math.PI) + 0.5 / phaseBins : 0;
    const ratio = (lnAmplitudes[at] - lnAmplitudes[0]) * perLn + ratioBins / 2;
    return clamp((turns - Math.floor(turns)) * phaseBins, phaseBins) * ratioBins + clamp(ratio, ratioBins);
  }

  const counts = timeAxes.map(() => new Float64Array(cellCount(axes)));
  const mean = drawSources(ifos, directions, (timesS, phases, lnAmplitudes, weight) => {
    const cell = timeCell(timesS);
    for (let at = 0; at < others; at++) counts[at][cell + ownCell(phases, lnAmplitudes, at + 1)] += weight;
  });
  const tables = counts.map((count, at) => {
    const smoothed = smoothGrid(count, axes);
    const scale = (1 - OUTLIER_SHARE) / sumOf(smoothed);
    const table = new Float32Array(count.length);
    for (let start = 0; start < table.length; start += block) {
      const shares = smoothed
        .subarray(start, start + block)
        .map((x) => x * scale + OUTLIER_SHARE / table.length);
      // The first table carries the density of the delays; a later one is conditional on them.
      const factor = perRad * perLn * (at === 0 ? mean * perS ** others : 1 / sumOf(shares));
      for (let cell = 0; cell < block; cell++) table[start + cell] = Math.log(shares[cell] * factor);
    }
    return table;
  });
  return {
    mean,
    bound: sumOf(tables.map((table) => table.reduce((a, b) => Math.max(a, b)))),
    lnDensity(timesS, phases, lnAmplitudes) {
      const cell = timeCell(timesS);
      let sum = 0;
      for (let at = 0; at < others; at++) sum += tables[at][cell + ownCell(phases, lnAmplitudes, at + 1)];
      return sum;
    },
  };
}

/** Without phases, their differences count as uniform. A fourth or later detector is compared with the first alone. */
export function signalPrior(ifos: readonly string[], hasPhases: boolean): SignalPrior {
  if (ifos.length === 1) {
    const mean = drawSources(ifos, FOR_PAIRS.directions, () => {});
    return { mean, bound: Math.log(mean), lnDensity: () => Math.log(mean) };
  }
  if (ifos.length <= 3) return tabulate(ifos, hasPhases);
  const [rest, pair] = [
    signalPrior(ifos.slice(0, -1), hasPhases),
    tabulate([ifos[0], ifos.at(-1)!], hasPhases),
  ];
  const ends = (values: Float64Array): Float64Array => Float64Array.of(values[0], values[ifos.length - 1]);
  return {
    mean: rest.mean,
    bound: rest.bound + pair.bound - Math.log(pair.mean),
    lnDensity: (timesS, phases, lnAmplitudes) =>
      rest.lnDensity(timesS, phases, lnAmplitudes) +
      pair.lnDensity(ends(timesS), ends(phases), ends(lnAmplitudes)) -
      Math.log(pair.mean),
  };
}

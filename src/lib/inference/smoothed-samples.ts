/** A Gaussian kernel estimate of the density of samples, mirrored at the ends of their range. */
import { type GriddedDensity, densityAt, griddedDensity } from './gridded-density.js';
import { type Samples, sampleMoment, sampleQuantile, sortedSamples } from './samples.js';

const STEPS = 2048;
const COSINES = 512;
const PLUG_IN_STAGES = 5;
/** Samples with fewer distinct values than this are discrete, and their repeats are real peaks. */
const FEWEST_CONTINUOUS = 20;

export interface Smoothed {
  grid: GriddedDensity;
  /** The kernel's standard deviation. */
  bandwidth: number;
  /** The samples have structure finer than the grid, so the estimate is broader than they are. */
  isUnresolved: boolean;
}

/** Each sample's weight is shared between the two points beside it; `low` to `high` is mapped to 0 to 1. */
function binLinearly({ values, weights }: Samples, low: number, high: number): Float64Array {
  const masses = new Float64Array(STEPS + 1);
  values.forEach((value, index) => {
    if (value < low || value > high) return;
    const place = ((value - low) / (high - low)) * STEPS;
    const left = Math.min(STEPS - 1, Math.floor(place));
    masses[left] += weights[index] * (left + 1 - place);
    masses[left + 1] += weights[index] * (place - left);
  });
  return masses;
}

/** Zero stands for one that is not known yet. */
const cosines = new Float64Array(2 * STEPS);

/** Gives the square of the mean of cos(kπx). Few samples fill few points, and need few of the cosines. */
function cosinePowers(masses: Float64Array): (k: number) => number {
  const filled: number[] = [];
  for (let point = 0; point <= STEPS; point++) if (masses[point] !== 0) filled.push(point);
  return (k) => {
    let sum = 0;
    for (let index = 0; index < filled.length; index++) {
      const step = (k * filled[index]) & (2 * STEPS - 1);
      sum += masses[filled[index]] * (cosines[step] ||= Math.cos((Math.PI * step) / STEPS));
    }
    return sum * sum;
  };
}

/** Gives the integral of the square of the density's nth derivative, after smoothing with some variance. */
function roughnessOf(masses: Float64Array): (derivative: number, variance: number) => number {
  const powers: number[] = [0];
  const powerAt = cosinePowers(masses);
  return (derivative, variance) => {
    let sum = 0;
    for (let k = 1; k < COSINES && (k * Math.PI) ** 2 * variance < 40; k++) {
      const square = (k * Math.PI) ** 2;
      powers[k] ??= powerAt(k);
      sum += 2 * powers[k] * Math.exp(derivative * Math.log(square) - square * variance);
    }
    return sum;
  };
}

/**
 * The plug-in rule of Sheather and Jones, as Botev, Grotowski and Kroese (2010) improved it: the best bandwidth
 * depends on the roughness of the second derivative, the best one for estimating that on the third, and so on.
 * The chain is closed on itself rather than on a Gaussian, which would blur separate modes together.
 */
function plugInVariance(masses: Float64Array, count: number, start: number): number {
  const roughness = roughnessOf(masses);
  let variance = start;
  for (let round = 0, previous = 0; round < 50 && Math.abs(previous / variance - 1) > 0.01; round++) {
    previous = variance;
    let rough = roughness(PLUG_IN_STAGES + 2, variance);
    for (let derivative = PLUG_IN_STAGES + 1; derivative >= 2; derivative--) {
      let oddProduct = 1;
      for (let odd = 3; odd < 2 * derivative; odd += 2) oddProduct *= odd;
      const factor = ((1 + 2 ** (-derivative - 0.5)) / 3) * oddProduct * Math.sqrt(2 / Math.PI);
      rough = roughness(derivative, (factor / (count * rough)) ** (2 / (3 + 2 * derivative)));
    }
    // Without a cap, a flat density would be smoothed without end.
    variance = Math.min(4 * start, (2 * count * Math.sqrt(Math.PI) * rough) ** -0.4);
  }
  return variance;
}

function convolveMirrored(masses: Float64Array, widthInSteps: number): Float64Array {
  const reach = Math.min(2 * STEPS, Math.ceil(5 * widthInSteps));
  // Mirrors at both ends repeat every mass with a period of twice the range, so the kernel is wrapped to that period.
  const kernel = new Float64Array(2 * STEPS + 1);
  for (let lag = 0; lag <= reach; lag++) {
    const height = Math.exp(-((lag / widthInSteps) ** 2) / 2);
    kernel[lag] += height;
    kernel[2 * STEPS - lag] += height;
  }
  // A lag of a whole period wraps to zero from both sides. The height at zero itself is 1.
  kernel[0] = kernel[2 * STEPS] = 2 * kernel[0] - 1;
  const smoothed = new Float64Array(STEPS + 1);
  for (let source = 0; source <= STEPS; source++) {
    const mass = masses[source];
    if (!(mass > 0)) continue;
    // The second term is the mass's mirror image, which reaches no point that the mass itself does not.
    for (
      let point = Math.max(0, source - reach), last = Math.min(STEPS, source + reach);
      point <= last;
      point++
    )
      smoothed[point] += mass * (kernel[Math.abs(point - source)] + kernel[point + source]);
  }
  return smoothed;
}

/** Kish's effective number with equal values taken as one: chains and resampling repeat values, and a repeat is no peak. */
function distinctCount({ values, weights }: Samples): number {
  let squares = 0;
  for (let index = 0, weight = 0; index < values.length; index++) {
    weight += weights[index];
    if (values[index + 1] === values[index]) continue;
    squares += weight * weight;
    weight = 0;
  }
  return 1 / squares;
}

/** Undefined if the samples are all equal, or nearly all. */
export function smoothSamples(samples: Samples, bandwidth?: number): Smoothed | undefined {
  // A few wild samples must not take the grid's resolution from the rest.
  const [first, last] = [sampleQuantile(samples, 0.001), sampleQuantile(samples, 0.999)];
  const low = Math.max(samples.values[0], first - (last - first) / 2);
  const high = Math.min(samples.values.at(-1)!, last + (last - first) / 2);
  const range = high - low;
  if (!(range > 0 && range < Infinity)) return undefined;
  const masses = binLinearly(samples, low, high);
  const distinct = distinctCount(samples);
  const count = distinct < FEWEST_CONTINUOUS ? samples.effectiveCount : distinct;
  const spread = Math.min(
    0.5,
    Math.sqrt(sampleMoment(samples, 2, low + sampleMoment(samples, 1, low))) / range,
  );
  const wanted =
    bandwidth === undefined
      ? Math.sqrt(plugInVariance(masses, count, (1.06 * spread * count ** -0.2) ** 2))
      : bandwidth / range;
  const width = Math.max(wanted * STEPS, 1);
  const x = masses.map((_, point) => (point === STEPS ? high : low + (range * point) / STEPS));
  return {
    grid: griddedDensity(x, convolveMirrored(masses, width)),
    bandwidth: (width * range) / STEPS,
    isUnresolved: wanted * STEPS < 1,
  };
}

/** The estimated density at each sample. Its quantiles are heights that hold the right share of the samples, whatever the bandwidth. */
export function heightsAtSamples(samples: Samples, grid: GriddedDensity): Samples {
  return sortedSamples(
    samples.values.map((value) => densityAt(grid, value)),
    samples.weights,
  );
}

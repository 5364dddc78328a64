/** The PSD as templates are whitened with it: gstlal's `condition_psd`. */
import { Failure } from '../errors.js';
import { checkLimit } from '../limits.js';
import { countBelow, sumOf } from '../numeric/arrays.js';
import { dot } from '../numeric/matrix.js';
import { regridPsd } from '../signal/psd.js';
import type { Spectrum } from '../signal/series.js';
import { hannRamp, tukeyWindow } from '../signal/windows.js';
import { phenomD } from '../waveforms/phenom-d.js';
import { evenGrid } from '../waveforms/waveform.js';

const BINS_PER_HZ = 32;

/** Lines much narrower than this are taken out, or they would ring for longer than the template lasts. */
const SMOOTHING_HZ = 4;

/** The share of the band below the top that is tapered away. */
const TOP_TAPER = 0.1;

/** On a grid of `BINS_PER_HZ` from 0. */
export interface SmoothPsd {
  /** 1 / sqrt(S). */
  readonly inverseAsd: Float64Array;
  /** Running sums of the SNR squared of 1.4 + 1.4 solar masses, before and after smoothing. */
  readonly rawPower: Float64Array;
  readonly smoothPower: Float64Array;
}

/** The filter rises from `workingFLowHz` to `fLowHz`, and falls to nothing at `topHz`. */
export interface Passband {
  readonly workingFLowHz: number;
  readonly fLowHz: number;
  readonly topHz: number;
}

/** From its first positive, finite value to its last. */
export function usableRangeHz({ f0Hz, deltaFHz, values }: Spectrum): [number, number] {
  const isUsable = (value: number): boolean => value > 0 && value < Infinity;
  const [first, last] = [values.findIndex(isUsable), values.findLastIndex(isUsable)];
  if (last <= first) throw new Failure('the PSD has no positive values');
  return [f0Hz + first * deltaFHz, f0Hz + last * deltaFHz];
}

/** Of the `reach` values on each side and the value itself; the result is shorter by twice that. */
function runningMedian(values: Float64Array, reach: number): Float64Array {
  const sorted = values.slice(0, 2 * reach + 1).sort();
  return values.subarray(sorted.length - 1).map((entering, index) => {
    if (index === 0) return sorted[reach];
    const [from, to] = [countBelow(sorted, values[index - 1]), countBelow(sorted, entering)];
    if (to > from) sorted.copyWithin(from, from + 1, to)[to - 1] = entering;
    else sorted.copyWithin(to + 1, to, from)[to] = entering;
    return sorted[reach];
  });
}

/** A running median, then a running mean, up to `topHz`. Beyond its usable range the PSD is held level. */
export function smoothPsd(psd: Spectrum, topHz: number): SmoothPsd {
  const bins = Math.ceil(topHz * BINS_PER_HZ) + 2;
  checkLimit('FFT', bins);
  const reach = SMOOTHING_HZ * BINS_PER_HZ;
  const window = tukeyWindow(reach + 1, 0.5).subarray(1, -1);
  const margin = reach + (window.length - 1) / 2;
  const [lowHz, highHz] = usableRangeHz(psd);
  const [first, last] = [Math.ceil(lowHz * BINS_PER_HZ), Math.floor(highHz * BINS_PER_HZ)];
  const regridded = regridPsd(psd, 1 / BINS_PER_HZ, Math.min(bins + margin, last + 1));
  const raw = new Float64Array(bins + 2 * margin).map((_, at) => {
    const value = regridded[Math.min(Math.max(at - margin, first), last)];
    return value > 0 ? value : Infinity;
  });
  const median = runningMedian(raw, reach);
  const area = sumOf(window);
  const inverseAsd = new Float64Array(bins).map((_, bin) =>
    Math.sqrt(area / dot(window, median.subarray(bin))),
  );

  const signal = new Float64Array(bins);
  phenomD({ mass1: 1.4, mass2: 1.4, spin1z: 0, spin2z: 0 }).amplitudes(
    evenGrid(1 / BINS_PER_HZ, 1, bins),
    signal.subarray(1),
  );
  const power = (inversePsd: (bin: number) => number): Float64Array => {
    let sum = 0;
    return signal.map((amplitude, bin) => (sum += bin < first ? 0 : amplitude ** 2 * inversePsd(bin)));
  };
  return {
    inverseAsd,
    rawPower: power((bin) => 1 / raw[bin + margin]),
    smoothPower: power((bin) => inverseAsd[bin] ** 2),
  };
}

/** 1 / sqrt(S) with its tapers, scaled so that smoothing leaves the horizon of a binary neutron star as it was. */
export function whiteningFilter(
  psd: SmoothPsd,
  { workingFLowHz, fLowHz, topHz }: Passband,
): (hz: number) => number {
  const { inverseAsd, rawPower, smoothPower } = psd;
  const fallsFromHz = (1 - TOP_TAPER) * topHz;
  const [first, last] = [fLowHz, fallsFromHz].map((hz) => Math.floor(hz * BINS_PER_HZ));
  const scale = Math.sqrt((rawPower[last] - rawPower[first]) / (smoothPower[last] - smoothPower[first]));
  return (hz) => {
    const taper =
      hannRamp((hz - workingFLowHz) / (fLowHz - workingFLowHz)) *
      hannRamp((topHz - hz) / (topHz - fallsFromHz));
    if (taper === 0) return 0;
    const bin = Math.floor(hz * BINS_PER_HZ);
    const share = hz * BINS_PER_HZ - bin;
    return scale * taper * (inverseAsd[bin] * (1 - share) + inverseAsd[bin + 1] * share);
  };
}

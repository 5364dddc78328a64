import { regridPsd } from '../../signal/psd.js';
import type { Spectrum } from '../../signal/series.js';
import type { NoiseWeights } from './overlap.js';

const COARSEST_STEP_HZ = 0.125;

/** The harmonic mean of the PSDs: the mean of 1 / S, to which a PSD adds nothing where it has no data. */
export function noiseWeightsOf(psds: readonly Spectrum[], fLowHz: number, fHighHz: number): NoiseWeights {
  const deltaFHz = Math.min(COARSEST_STEP_HZ, ...psds.map((psd) => psd.deltaFHz));
  const inversePsd = new Float64Array(Math.ceil(fHighHz / deltaFHz) + 1);
  for (const psd of psds) {
    const values = regridPsd(psd, deltaFHz, inversePsd.length);
    values.forEach((value, bin) => value > 0 && (inversePsd[bin] += 1 / (value * psds.length)));
  }
  return { inversePsd, deltaFHz, fLowHz, fHighHz };
}

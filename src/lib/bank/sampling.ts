/** A whitened template in time, and its autocorrelation. */
import { complexFft } from '../numeric/fft.js';
import { type RateBand, windowOf } from './bands.js';
import { sampleCount } from './svd-bank.js';
import { powerOfTwoFrom } from './time-slices.js';
import { type Recipe, type Source, bandSpectra } from './whitened-spectrum.js';
import type { SmoothPsd } from './whitening.js';

/** The array that it returns has real and imaginary parts in turn, and lasts until its next call. */
export type Sampler = (source: Source) => Float64Array;

/**
 * The analytic signal z(t) = 2 integral of h / sqrt(S) exp(2 pi i f t) df over the band's span, times periodS / 2.
 * The last sample is one top-rate sample before the span's end, as in gstlal.
 */
export function bandSampler(psd: SmoothPsd, recipe: Recipe, band: RateBand, coalescenceS: number): Sampler {
  const originS = -band.endS + 1 / band.rateHz - 1 / recipe.rateHz - coalescenceS;
  const spectra = bandSpectra(psd, recipe, { ...band, originS, window: windowOf(band) });
  const fft = complexFft(band.rateHz * band.periodS);
  return (source) => {
    const spectrum = spectra.spectrum(source);
    const data = fft.data.fill(0);
    // Taking every q-th sample folds the spectrum.
    const mask = data.length - 1;
    for (let from = 0, to = 2 * spectra.firstBin; from < spectrum.length; from++, to++)
      data[to & mask] += spectrum[from];
    fft.inverse();
    return fft.data.subarray(0, 2 * sampleCount(band));
  };
}

/** The transform of |h|^2 / S at lags from 0 on. At lag 0 it is the SNR squared at 1 Mpc. */
export function autocorrelationSampler(psd: SmoothPsd, recipe: Recipe, lags: number): Sampler {
  // The narrowest feature of the spectrum is the taper at its foot.
  const spreadS = Math.max(4, 6 / (recipe.fLowHz - recipe.workingFLowHz));
  const periodS = powerOfTwoFrom(spreadS + (2 * lags) / recipe.rateHz);
  const fft = complexFft(recipe.rateHz * periodS);
  const spectra = bandSpectra(psd, recipe, { periodS, fromHz: 0, toHz: Infinity, originS: 0 });
  return (source) => {
    const amplitudes = spectra.amplitudes(source);
    const data = fft.data.fill(0);
    const scale = 4 / periodS;
    for (let bin = 0; bin < amplitudes.length; bin++)
      data[2 * (spectra.firstBin + bin)] = scale * amplitudes[bin] * amplitudes[bin];
    fft.inverse();
    return fft.data.subarray(0, 2 * lags);
  };
}

/**
 * A whitened template in time, and its autocorrelation. What a sampler returns has real and imaginary parts in
 * turn, and lasts until its next call.
 */
import { complexFft } from '../numeric/fft.js';
import { nextPowerOfTwo } from '../numeric/rounding.js';
import { type RateBand, bandWindow } from './bands.js';
import { sampleCount } from './svd-bank.js';
import { type WaveformSettings, type Chirp, bandSpectra } from './whitened-spectrum.js';
import type { SmoothPsd } from './whitening.js';

/** The filter's last sample, from coalescence. Every sample of every rate is a whole number of steps before it. */
export function filterOriginS({ rateHz }: WaveformSettings, coalescenceS: number): number {
  return -1 / rateHz - coalescenceS;
}

/** Taking every q-th sample of a signal folds its spectrum, which starts at `first`. */
function fold(spectrum: Float64Array, first: number, folded: Float64Array): void {
  const start = first % folded.length;
  const direct = Math.min(folded.length - start, spectrum.length);
  folded.fill(0).set(spectrum.subarray(0, direct), start);
  const mask = folded.length - 1;
  for (let at = direct; at < spectrum.length; at++) folded[(start + at) & mask] += spectrum[at];
}

function storePower(amplitudes: Float64Array, scale: number, spectrum: Float64Array): void {
  for (let bin = 0; bin < amplitudes.length; bin++)
    spectrum[2 * bin] = scale * amplitudes[bin] * amplitudes[bin];
}

/**
 * Over each of the band's spans, the analytic signal z(t) = 2 integral of h / sqrt(S) exp(2 pi i f t) df, times
 * periodS / 2. The last sample is one top-rate sample before the span's end, as in gstlal.
 */
export function bandSampler(
  psd: SmoothPsd,
  recipe: WaveformSettings,
  band: RateBand,
  coalescenceS: number,
): (chirp: Chirp) => Float64Array[] {
  const spectra = bandSpectra(psd, recipe, {
    ...band,
    originS: filterOriginS(recipe, coalescenceS),
    window: bandWindow(band),
  });
  const ffts = band.spans.map(({ rateHz }) => complexFft(rateHz * band.periodS));
  const signals = band.spans.map((span) => new Float64Array(2 * sampleCount(span)));
  return (chirp) => {
    const spectrum = spectra.spectrum(chirp);
    band.spans.forEach(({ rateHz, endS }, index) => {
      const [{ data, inverse }, signal] = [ffts[index], signals[index]];
      fold(spectrum, 2 * spectra.firstBin, data);
      inverse();
      const start = (2 * (1 - endS * rateHz)) & (data.length - 1);
      const head = data.subarray(start, start + signal.length);
      signal.set(head);
      signal.set(data.subarray(0, signal.length - head.length), head.length);
    });
    return signals;
  };
}

/** The transform of |h|^2 / S at lags from 0 on. At lag 0 it is the SNR squared at 1 Mpc. */
export function autocorrelationSampler(
  psd: SmoothPsd,
  recipe: WaveformSettings,
  lags: number,
): (chirp: Chirp) => Float64Array {
  // The narrowest feature of the spectrum is the taper at its foot.
  const spreadS = Math.max(4, 6 / (recipe.fLowHz - recipe.workingFLowHz));
  const periodS = nextPowerOfTwo(spreadS + (2 * lags) / recipe.rateHz);
  const fft = complexFft(recipe.rateHz * periodS);
  const spectra = bandSpectra(psd, recipe, { periodS, fromHz: 0, toHz: Infinity, originS: 0 });
  return (chirp) => {
    storePower(spectra.amplitudes(chirp), 4 / periodS, fft.data.fill(0).subarray(2 * spectra.firstBin));
    fft.inverse();
    return fft.data.subarray(0, 2 * lags);
  };
}

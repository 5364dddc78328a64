/** How far a detector can see a binary. */
import { regridPsd } from './psd.js';
import type { Spectrum } from './series.js';
import { type Waveform, gridOf } from '../waveforms/waveform.js';

/** The horizon over the radius of a sphere of the same sensitive volume (Finn and Chernoff 1993, PRD 47, 2198). */
export const HORIZON_PER_RANGE = 2.2648;

/** A step in frequency that is fine enough for the sum that gives an SNR. */
export const SNR_STEP_HZ = 1 / 8;

interface HorizonBand {
  readonly fLowHz: number;
  readonly fHighHz: number;
}

/** gstlal sums over the PSD's own bins. Any wider than this would miss the shape of the signal. */
const COARSEST_STEP_HZ = 1;

/** The PSD itself if its bins are fine enough for that sum, else on finer ones up to `topHz`. */
export function refinePsdForSnr(psd: Spectrum, topHz: number): Spectrum {
  if (psd.deltaFHz <= COARSEST_STEP_HZ) return psd;
  const endHz = Math.min(topHz, psd.f0Hz + psd.values.length * psd.deltaFHz);
  const values = regridPsd(psd, SNR_STEP_HZ, Math.ceil(endHz / SNR_STEP_HZ) + 1);
  return { ...psd, f0Hz: 0, deltaFHz: SNR_STEP_HZ, values };
}

/** sqrt(4 sum |h|^2 / S df) over the PSD's own bins, face-on and overhead. Bins without data add nothing. */
export function snrAt1Mpc(waveform: Waveform, psd: Spectrum, { fLowHz, fHighHz }: HorizonBand): number {
  const { f0Hz, deltaFHz } = psd;
  const first = Math.max(Math.round((fLowHz - f0Hz) / deltaFHz), f0Hz > 0 ? 0 : 1);
  const noise = psd.values.subarray(first, Math.max(Math.round((fHighHz - f0Hz) / deltaFHz) + 1, 0));
  const amplitudes = new Float64Array(noise.length);
  waveform.amplitudes(gridOf(noise.map((_, bin) => f0Hz + (first + bin) * deltaFHz)), amplitudes);
  const sum = noise.reduce(
    (total, value, bin) => (value > 0 ? total + amplitudes[bin] ** 2 / value : total),
    0,
  );
  return Math.sqrt(4 * deltaFHz * sum);
}

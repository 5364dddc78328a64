/** A detector's horizon for a binary under one of the waveform models. */
import type { Spectrum } from '../signal/series.js';
import type { Binary } from './binary.js';
import { schwarzschildIscoHz } from './durations.js';
import { psdForSums } from './horizon.js';
import type { Model } from './waveforms/models.js';

/** The horizon over the radius of a sphere of the same sensitive volume (Finn and Chernoff 1993, PRD 47, 2198). */
export const HORIZON_PER_RANGE = 2.2648;

/** gstlal sums over the PSD's own bins. Any wider than this would miss the shape of the signal. */
const COARSEST_STEP_HZ = 1;

/** The PSD itself if its bins are fine enough for the sum that gives an SNR, else on finer ones up to `topHz`. */
export function summablePsd(psd: Spectrum, topHz: number): Spectrum {
  if (psd.deltaFHz <= COARSEST_STEP_HZ) return psd;
  return psdForSums(psd, Math.min(topHz, psd.f0Hz + psd.values.length * psd.deltaFHz));
}

/** Where the signal is taken to stop: a model with no merger, at the last stable orbit of a test mass. */
export function signalEndHz(model: Model, binary: Binary): number {
  return model.merges ? model.endFrequencyHz(binary) : schwarzschildIscoHz(binary);
}

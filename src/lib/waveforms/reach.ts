/** A detector's horizon for a binary under one of the waveform models. */
import type { Binary } from './binary.js';
import { schwarzschildIscoHz } from './durations.js';
import type { Model } from './models.js';

/** The horizon over the radius of a sphere of the same sensitive volume (Finn and Chernoff 1993, PRD 47, 2198). */
export const HORIZON_PER_RANGE = 2.2648;

/** Where the signal is taken to stop: a model with no merger, at the last stable orbit of a test mass. */
export function signalEndHz(model: Model, binary: Binary): number {
  return model.merges ? model.endFrequencyHz(binary) : schwarzschildIscoHz(binary);
}

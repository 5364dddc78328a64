/** The waveform models, by LAL's names. */
import { Failure, quote } from '../errors.js';
import type { Binary } from './binary.js';
import { bklIscoHz, ringdownFrequencyBoundHz, schwarzschildIscoHz } from './durations.js';
import { phenomD } from './phenom-d.js';
import { taylorF2 } from './taylor-f2.js';
import { type Waveform, evenGrid } from './waveform.js';

export interface WaveformModel {
  /** Whether it has a merger and ringdown. */
  readonly merges: boolean;
  waveform(binary: Binary): Waveform;
  /** Above this there is no signal to speak of, or the model no longer holds. */
  endFrequencyHz(binary: Binary): number;
}

export const MODELS = {
  TaylorF2: { merges: false, waveform: taylorF2, endFrequencyHz: bklIscoHz },
  IMRPhenomD: {
    merges: true,
    waveform: phenomD,
    endFrequencyHz: (binary) => 2 * ringdownFrequencyBoundHz(binary),
  },
} as const satisfies Record<string, WaveformModel>;

export type Approximant = keyof typeof MODELS;

/** Where the signal is taken to stop: a model with no merger, at the last stable orbit of a test mass. */
export function signalEndHz(model: WaveformModel, binary: Binary): number {
  return model.merges ? model.endFrequencyHz(binary) : schwarzschildIscoHz(binary);
}

/** Ignores case, and LAL's suffix for the full PN order. For an unsupported model, the error names the nearest. */
export function approximantNamed(name: string, flag = '--approximant'): Approximant {
  const bare = name.trim().replace(/threePointFivePN$/i, '');
  const known = Object.keys(MODELS).find((model) => model.toLowerCase() === bare.toLowerCase());
  if (known !== undefined) return known as Approximant;
  const inspiralOnly = /taylor|spa|findchirp|pade|eccentric/i.test(name);
  if (!inspiralOnly && !/eob|phenom|nr|imr/i.test(name)) {
    throw new Failure(`${quote(name)} is not a waveform model; use TaylorF2 or IMRPhenomD`);
  }
  const nearest = inspiralOnly ? 'TaylorF2' : 'IMRPhenomD';
  throw new Failure(
    `the model ${quote(name)} is not supported; the nearest is ${nearest}: select it with ${flag}`,
  );
}

/** h(f) at k deltaFHz for k below `bins`, as real and imaginary parts in turn; zero outside [lowHz, highHz]. */
export function waveformSpectrum(
  waveform: Waveform,
  { deltaFHz, bins, lowHz, highHz }: { deltaFHz: number; bins: number; lowHz: number; highHz: number },
): Float64Array {
  const first = Math.max(Math.ceil(lowHz / deltaFHz), 1);
  const grid = evenGrid(deltaFHz, first, Math.min(Math.floor(highHz / deltaFHz) + 1, bins));
  const [amplitudes, phases] = [new Float64Array(grid.hz.length), new Float64Array(grid.hz.length)];
  waveform.amplitudes(grid, amplitudes);
  waveform.phases(grid, phases);
  const spectrum = new Float64Array(2 * bins);
  for (let index = 0; index < phases.length; index++) {
    spectrum[2 * (first + index)] = amplitudes[index] * Math.cos(phases[index]);
    spectrum[2 * (first + index) + 1] = -amplitudes[index] * Math.sin(phases[index]);
  }
  return spectrum;
}

/** A template's whitened spectrum over a band: what building and verifying both start from. */
import { checkLimit } from '../limits.js';
import { addScaled } from '../numeric/matrix.js';
import { phasorBuffers } from '../numeric/phasors.js';
import { hannRamp } from '../signal/windows.js';
import { type Binary, largestSpin, totalMassS } from '../waveforms/binary.js';
import { chirpTimeBoundS, newtonianFrequencyHz } from '../waveforms/durations.js';
import { type Approximant, MODELS } from '../waveforms/models.js';
import { type Waveform, evenGrid } from '../waveforms/waveform.js';
import { type Passband, type SmoothPsd, whiteningFilter } from './whitening.js';

/** Everything that determines a whitened template, apart from its masses and spins. */
export interface WaveformSettings extends Passband {
  readonly approximant: Approximant;
  /** The top rate. */
  readonly rateHz: number;
  /** The waveform is cut here. */
  readonly fHighHz: number;
}

export interface Chirp {
  readonly waveform: Waveform;
  /** It rises from nothing to its full amplitude between these. */
  readonly rampHz: readonly [number, number];
}

export interface SpectrumBand {
  /** The bins are at multiples of 1 / periodS. */
  readonly periodS: number;
  readonly fromHz: number;
  readonly toHz: number;
  /** The spectrum is that of the template from this time after coalescence on. */
  readonly originS: number;
  readonly window?: (hz: number) => number;
}

/** The returned arrays are valid until the next call. */
export interface BandSpectra {
  readonly firstBin: number;
  /** |h(f)| / sqrt(S(f)). */
  amplitudes(chirp: Chirp): Float64Array;
  /** Real and imaginary parts, interleaved. */
  spectrum(chirp: Chirp): Float64Array;
}

/** With the ramp that LAL's SimInspiralFD gives a waveform's start. */
export function chirpOf(binary: Binary, { approximant, fLowHz }: WaveformSettings): Chirp {
  const fullHz = Math.min(fLowHz, 1 / (27 * Math.PI * totalMassS(binary)));
  const startHz = newtonianFrequencyHz(binary, 1.1 * chirpTimeBoundS(binary, fullHz, largestSpin(binary)));
  return { waveform: MODELS[approximant].waveform(binary), rampHz: [startHz, fullHz] };
}

function scaleEach(values: Float64Array, factors: Float64Array): void {
  for (let at = 0; at < values.length; at++) values[at] *= factors[at];
}

export function bandSpectra(psd: SmoothPsd, recipe: WaveformSettings, band: SpectrumBand): BandSpectra {
  const { periodS, originS, window = () => 1 } = band;
  checkLimit('FFT', periodS * Math.min(band.toHz, recipe.fHighHz));
  const firstBin = Math.max(Math.ceil(Math.max(band.fromHz, recipe.workingFLowHz) * periodS), 1);
  const grid = evenGrid(1 / periodS, firstBin, Math.ceil(Math.min(band.toHz, recipe.fHighHz) * periodS));
  const { hz } = grid;
  const filter = whiteningFilter(psd, recipe);
  const weights = hz.map((frequency) => filter(frequency) * window(frequency));
  const { amplitudes: sizes, phases, out: values, compute } = phasorBuffers(hz.length);

  function amplitudes({ waveform, rampHz: [startHz, fullHz] }: Chirp): Float64Array {
    waveform.amplitudes(grid, sizes);
    scaleEach(sizes, weights);
    for (let bin = 0; hz[bin] < fullHz; bin++) sizes[bin] *= hannRamp(hz[bin] - startHz, fullHz - startHz);
    return sizes;
  }

  function spectrum(chirp: Chirp): Float64Array {
    amplitudes(chirp);
    // A heavy template ends well below the top of the band.
    let end = sizes.length;
    while (end > 0 && sizes[end - 1] === 0) end--;
    const [within, cubeRoot, log] = [hz, grid.cubeRoot, grid.log].map((part) => part.subarray(0, end));
    chirp.waveform.phases({ hz: within, cubeRoot, log }, phases);
    addScaled(phases, -2 * Math.PI * originS, within);
    compute(end + (end % 2));
    return values.subarray(0, 2 * end);
  }

  return { firstBin, amplitudes, spectrum };
}

/**
 * Matches between waveforms on a coarse frequency grid. Only the difference of two phases enters a match, and for
 * waveforms that are alike it is smooth, however long they last (as in relative binning, arXiv:1806.08792).
 */
import { Failure } from '../../errors.js';
import { sumOf } from '../../numeric/arrays.js';
import { type ComplexFft, complexFft } from '../../numeric/fft.js';
import { phasorBuffers } from '../../numeric/phasors.js';
import { nextPowerOfTwo } from '../../numeric/rounding.js';
import { type Binary, binaryOf } from '../../waveforms/binary.js';
import { type Approximant, MODELS } from '../../waveforms/models.js';
import { gridOf } from '../../waveforms/waveform.js';

/** 1 / S(f) at multiples of `deltaFHz`, zero where there is no data, and the band that counts. */
export interface NoiseWeights {
  readonly inversePsd: Float64Array;
  readonly deltaFHz: number;
  readonly fLowHz: number;
  readonly fHighHz: number;
}

export interface WaveformParameters extends Binary {
  readonly approximant: Approximant;
  /** Where the waveform is cut, if before its model ends. */
  readonly fFinalHz?: number;
}

/** A copy without any other properties, so that it can be sent to a thread. */
export function waveformParametersOf(source: WaveformParameters): WaveformParameters {
  return { ...binaryOf(source), approximant: source.approximant, fFinalHz: source.fFinalHz };
}

/** A whitened waveform, one value for each bin. The squares of the amplitudes sum to 1. */
export interface SampledWaveform {
  readonly amplitudes: Float64Array;
  readonly phases: Float64Array;
  /** Its SNR at 1 Mpc, face on and overhead. */
  readonly sigma: number;
}

export interface Overlaps {
  readonly hz: Float64Array;
  /** Each bin's share of an inspiral's SNR squared. */
  readonly inspiralWeights: Float64Array;
  /** With `into`, its arrays are used again. */
  sample(source: WaveformParameters, into?: SampledWaveform): SampledWaveform;
  /** The match at the best time shift near `slope` (2 pi times the shift, in seconds). It returns early at `enough`. */
  matchNear(a: SampledWaveform, b: SampledWaveform, slope: number, enough?: number): number;
}

const NEWTON_STEPS = 8;

/** Bins lie between `edgesHz`. Each one's weight is integrated over the PSD's own grid, so narrow lines count in full. */
function overlapsOn(noise: NoiseWeights, edgesHz: Float64Array, isCentred: boolean): Overlaps {
  const { inversePsd, deltaFHz } = noise;
  const bins = edgesHz.length - 1;
  const [weights, hz] = [new Float64Array(bins), new Float64Array(bins)];
  for (let bin = 0; bin < bins; bin++) {
    const [from, to] = [edgesHz[bin], edgesHz[bin + 1]];
    let moment = 0;
    for (let fine = Math.round(from / deltaFHz); (fine - 0.5) * deltaFHz < to; fine++) {
      const [low, high] = [Math.max(from, (fine - 0.5) * deltaFHz), Math.min(to, (fine + 0.5) * deltaFHz)];
      const weight = 4 * (high - low) * (inversePsd[fine] ?? 0) * ((low + high) / 2) ** (-7 / 3);
      weights[bin] += weight;
      moment += (weight * (low + high)) / 2;
    }
    hz[bin] = isCentred || weights[bin] === 0 ? (from + to) / 2 : moment / weights[bin];
  }
  const total = sumOf(weights);
  if (!(total > 0))
    throw new Failure(`the PSD has no data from ${noise.fLowHz} to ${noise.fHighHz} Hz; check --flow`);
  const grid = gridOf(hz);
  const gains = weights.map((weight, bin) => Math.sqrt(weight) * hz[bin] ** (7 / 6));
  const buffers = phasorBuffers(bins);

  function sample(source: WaveformParameters, into?: SampledWaveform): SampledWaveform {
    const model = MODELS[source.approximant];
    const waveform = model.waveform(source);
    const { amplitudes, phases } = into ?? {
      amplitudes: new Float64Array(bins),
      phases: new Float64Array(bins),
    };
    waveform.amplitudes(grid, amplitudes);
    waveform.phases(grid, phases);
    const endHz = source.fFinalHz ?? model.endFrequencyHz(source);
    let power = 0;
    for (let bin = 0; bin < bins; bin++) {
      const share = (endHz - edgesHz[bin]) / (edgesHz[bin + 1] - edgesHz[bin]);
      amplitudes[bin] *= gains[bin] * (share >= 1 ? 1 : share > 0 ? Math.sqrt(share) : 0);
      power += amplitudes[bin] * amplitudes[bin];
    }
    if (!(power > 0)) {
      const masses = `${source.mass1.toPrecision(4)} and ${source.mass2.toPrecision(4)}`;
      throw new Failure(
        `with masses ${masses}, ${source.approximant} ends below the band; lower --flow or the masses`,
      );
    }
    const sigma = Math.sqrt(power);
    for (let bin = 0; bin < bins; bin++) amplitudes[bin] /= sigma;
    return { amplitudes, phases, sigma };
  }

  // Newton's method on |z|^2, where z(s) = sum of a b exp(-i (phase difference - s f)).
  function matchNear(a: SampledWaveform, b: SampledWaveform, slope: number, enough = Infinity): number {
    const { amplitudes, phases, out } = buffers;
    for (let bin = 0; bin < bins; bin++) amplitudes[bin] = a.amplitudes[bin] * b.amplitudes[bin];
    let best = 0;
    for (let step = 0; step < NEWTON_STEPS; step++) {
      for (let bin = 0; bin < bins; bin++) phases[bin] = b.phases[bin] - a.phases[bin] - slope * hz[bin];
      buffers.compute();
      let [re0, im0, re1, im1, re2, im2] = [0, 0, 0, 0, 0, 0];
      for (let bin = 0; bin < bins; bin++) {
        const f = hz[bin];
        const re = out[2 * bin];
        const im = out[2 * bin + 1];
        re0 += re;
        im0 += im;
        re1 += f * re;
        im1 += f * im;
        re2 += f * f * re;
        im2 += f * f * im;
      }
      const match = Math.sqrt(re0 * re0 + im0 * im0);
      best = Math.max(best, match);
      const rise = im0 * re1 - re0 * im1;
      const curvature = re0 * re2 + im0 * im2 - re1 * re1 - im1 * im1;
      if (best >= enough || !(curvature > 0) || (rise * rise) / curvature < 1e-7) break;
      slope += rise / curvature;
    }
    return Math.min(best, 1);
  }

  return { hz, inspiralWeights: weights.map((weight) => weight / total), sample, matchNear };
}

/** Bins this far apart in ln f resolve the ringdown, and the phase difference of any two waveforms that match. */
const LN_STEP = 0.03;

export function coarseOverlaps(noise: NoiseWeights): Overlaps {
  const span = Math.log(noise.fHighHz / noise.fLowHz);
  const bins = Math.max(64, Math.ceil(span / LN_STEP));
  const edgesHz = new Float64Array(bins + 1).map((_, edge) => noise.fLowHz * Math.exp((span * edge) / bins));
  return overlapsOn(noise, edgesHz, false);
}

/** Two waveforms may then drift apart by 4 s across the band, which leaves no match worth knowing. */
const EVEN_STEP_HZ = 0.25;

/** Slower, on an even grid, where an FFT tries every time shift. */
export function fineOverlaps(
  noise: NoiseWeights,
): Overlaps & { match(a: SampledWaveform, b: SampledWaveform): number } {
  const bins = Math.ceil((noise.fHighHz - noise.fLowHz) / EVEN_STEP_HZ);
  const stepHz = (noise.fHighHz - noise.fLowHz) / bins;
  const edgesHz = new Float64Array(bins + 1).map((_, edge) => noise.fLowHz + edge * stepHz);
  const overlaps = overlapsOn(noise, edgesHz, true);
  const fft: ComplexFft = complexFft(nextPowerOfTwo(2 * bins));
  const buffers = phasorBuffers(bins);
  return {
    ...overlaps,
    match(a, b) {
      for (let bin = 0; bin < bins; bin++) {
        buffers.amplitudes[bin] = a.amplitudes[bin] * b.amplitudes[bin];
        buffers.phases[bin] = b.phases[bin] - a.phases[bin];
      }
      buffers.compute();
      const { data, size } = fft;
      data.fill(0).set(buffers.out.subarray(0, 2 * bins));
      fft.inverse();
      let [peak, most] = [0, 0];
      for (let at = 0; at < size; at++) {
        const power = data[2 * at] ** 2 + data[2 * at + 1] ** 2;
        if (power > most) [peak, most] = [at, power];
      }
      return overlaps.matchNear(a, b, (2 * Math.PI * peak) / (size * stepHz));
    },
  };
}

/** The signal of a compact binary as one detector records it. */
import { type Binary, largestSpin } from '../waveforms/binary.js';
import { chirpTimeBoundS, ringdownTimeBoundS } from '../waveforms/durations.js';
import { snrAt1Mpc } from './horizon.js';
import { type Approximant, MODELS, signalEndHz, waveformSpectrum } from '../waveforms/models.js';
import type { Waveform } from '../waveforms/waveform.js';
import { Failure } from '../errors.js';
import { realFft } from '../numeric/fft.js';
import { memoize } from '../numeric/memoize.js';
import { nextPowerOfTwo } from '../numeric/rounding.js';
import { type Detector, type SkyPosition, antennaPattern, geocentreDelayS } from '../sky/detectors.js';
import { type Gps, gpsToSeconds, sampleTime } from '../time/gps.js';
import { gmstRad } from '../time/sidereal.js';
import { type Blocks, endOf, isGap } from './blocks.js';
import { hannRamp } from './windows.js';
import type { Series, Spectrum } from './series.js';

/** Angles are in radians. */
export interface Injection extends Binary, SkyPosition {
  /** Of coalescence, at the centre of the Earth. */
  time: Gps;
  distanceMpc: number;
  inclination: number;
  polarization: number;
  coaPhase: number;
  approximant: Approximant;
  fLowerHz: number;
  /** 0 for the model's own end. */
  fFinalHz: number;
  /** Of a trigger: its time, distance and phase are as this detector has them, and its angles mean nothing. */
  seenBy?: string;
}

export interface DetectorSignal<Source extends Injection = Injection> {
  injection: Source;
  /** Of coalescence, at the detector. */
  time: Gps;
  /** The distance at which it would be as loud if it were face-on and overhead. */
  effectiveDistanceMpc: number;
  phase: number;
  /** It is zero outside these times. */
  start: Gps;
  end: Gps;
}

/** The signal is whole from f_lower, and fades in from this share of it. */
const FADE_IN = 0.9;
/** It fades out over the top of its band, from this share. */
const FADE_OUT = 0.98;
/** Room for the ringing of those fades, in cycles of f_lower. */
const MARGIN_CYCLES = 40;

const nanoseconds = (seconds: number): Gps => BigInt(Math.round(seconds * 1e9));

export function signalIn<Source extends Injection>(
  detector: Detector,
  injection: Source,
): DetectorSignal<Source> {
  const gmst = gmstRad(injection.time);
  const { plus, cross } = antennaPattern(detector, injection, injection.polarization, gmst);
  // h = F+ h+ + Fx hx, with h+ = (1 + cos^2 i) / 2 and hx = -i cos i times the face-on waveform.
  const cosine = Math.cos(injection.inclination);
  const isTrigger = injection.seenBy !== undefined;
  const [real, imaginary] = isTrigger ? [1, 0] : [(plus * (1 + cosine ** 2)) / 2, -cross * cosine];
  const time = injection.time + nanoseconds(isTrigger ? 0 : geocentreDelayS(detector, injection, gmst));
  const spin = largestSpin(injection);
  const marginS = MARGIN_CYCLES / injection.fLowerHz;
  const beforeS = chirpTimeBoundS(injection, FADE_IN * injection.fLowerHz, spin) + marginS;
  const afterS = ringdownTimeBoundS(injection) + marginS;
  if (!Number.isFinite(1e9 * (beforeS + afterS)))
    throw new Failure('the signal duration is not finite; masses must be in solar masses, and f_lower in Hz');
  return {
    injection,
    time,
    effectiveDistanceMpc: injection.distanceMpc / Math.hypot(real, imaginary),
    // A trigger's phase is the wave's, and an injection's is the orbit's.
    phase: isTrigger ? injection.coaPhase : Math.atan2(imaginary, real) + 2 * injection.coaPhase,
    start: time - nanoseconds(beforeS),
    end: time + nanoseconds(afterS),
  };
}

/** Where the signal stops in data at this rate. */
export function topFrequencyHz(injection: Injection, rateHz: number): number {
  const ownHz = signalEndHz(MODELS[injection.approximant], injection);
  return Math.min(injection.fFinalHz || ownHz, rateHz / 2);
}

function fadedWaveform(
  injection: Injection,
  rateHz: number,
): { waveform: Waveform; lowHz: number; highHz: number } {
  const whole = MODELS[injection.approximant].waveform(injection);
  const [lowHz, highHz] = [FADE_IN * injection.fLowerHz, topFrequencyHz(injection, rateHz)];
  const amplitudes: Waveform['amplitudes'] = (grid, out) => {
    whole.amplitudes(grid, out);
    grid.hz.forEach((hz, at) => {
      if (hz < injection.fLowerHz) out[at] *= hannRamp((hz - lowHz) / (injection.fLowerHz - lowHz));
      if (hz > FADE_OUT * highHz) out[at] *= hannRamp((1 - hz / highHz) / (1 - FADE_OUT));
    });
  };
  return { waveform: { ...whole, amplitudes }, lowHz, highHz };
}

/** Of just what `inject` adds to data at this rate. */
export function optimalSnr(
  { injection, effectiveDistanceMpc }: DetectorSignal,
  psd: Spectrum,
  rateHz: number,
): number {
  const { waveform, lowHz, highHz } = fadedWaveform(injection, rateHz);
  return snrAt1Mpc(waveform, psd, { fLowHz: lowHz, fHighHz: highHz }) / effectiveDistanceMpc;
}

const fftOf = memoize((size: number) => realFft(size));

/** The signal on the grid of this block's samples. */
function render(signal: DetectorSignal, grid: Series): Series {
  const { rateHz } = grid;
  const start = sampleTime(grid.start, Math.floor(gpsToSeconds(signal.start - grid.start) * rateHz), rateHz);
  const count = Math.ceil(gpsToSeconds(signal.end - start) * rateHz);
  const size = Math.max(8, nextPowerOfTwo(count));
  const fft = fftOf(size);
  const { waveform, lowHz, highHz } = fadedWaveform(signal.injection, rateHz);
  const deltaFHz = rateHz / size;
  const spectrum = waveformSpectrum(waveform, { deltaFHz, bins: size / 2, lowHz, highHz });
  const turnPerBin = -2 * Math.PI * deltaFHz * gpsToSeconds(signal.time - start);
  // The inverse transform's sum stands for an integral over frequency.
  const scale = deltaFHz / signal.effectiveDistanceMpc;
  const data = fft.data.fill(0);
  for (let bin = Math.floor(lowHz / deltaFHz); bin < Math.min(size / 2, highHz / deltaFHz); bin++) {
    const angle = signal.phase + bin * turnPerBin;
    const [cosine, sine] = [scale * Math.cos(angle), scale * Math.sin(angle)];
    data[2 * bin] = spectrum[2 * bin] * cosine - spectrum[2 * bin + 1] * sine;
    data[2 * bin + 1] = spectrum[2 * bin] * sine + spectrum[2 * bin + 1] * cosine;
  }
  fft.inverse();
  const samples = data.slice(0, count);
  const ramp = Math.min(count, ((MARGIN_CYCLES / 4) * rateHz) / signal.injection.fLowerHz);
  for (let at = 0; at < ramp; at++) {
    samples[at] *= hannRamp(at / ramp);
    samples[count - 1 - at] *= hannRamp(at / ramp);
  }
  return { ...grid, start, samples };
}

/** Pairs each block with the signals that reach into it. */
export async function* withSignals<Each extends DetectorSignal>(
  blocks: Blocks,
  signals: readonly Each[],
): AsyncGenerator<[Series, Each[]]> {
  const waiting = signals.toSorted((a, b) => Number(b.start - a.start));
  let present: Each[] = [];
  for await (const block of blocks) {
    while (waiting.length > 0 && waiting.at(-1)!.start < endOf(block)) present.push(waiting.pop()!);
    present = present.filter(({ end }) => end > block.start);
    yield [block, present];
  }
}

export const inject = (pairs: AsyncIterable<[Series, DetectorSignal[]]>): AsyncGenerator<Series> =>
  addWaves(pairs, render);

/** Adds to each block what is paired with it, as `waveOf` puts that on the block's grid. Gaps stay gaps. */
export async function* addWaves<Source>(
  pairs: AsyncIterable<[Series, Source[]]>,
  waveOf: (source: Source, grid: Series) => Series,
): AsyncGenerator<Series> {
  const rendered = new Map<Source, Series>();
  for await (const [block, present] of pairs) {
    for (const signal of rendered.keys()) if (!present.includes(signal)) rendered.delete(signal);
    if (present.length === 0 || isGap(block)) {
      yield block;
      continue;
    }
    const samples = new Float64Array(block.samples);
    const offsetIn = ({ start }: Series): number => gpsToSeconds(block.start - start) * block.rateHz;
    for (const signal of present) {
      let wave = rendered.get(signal);
      // After a jump in time the samples may lie on another grid.
      if (!wave || Math.abs(offsetIn(wave) - Math.round(offsetIn(wave))) > 0.01)
        rendered.set(signal, (wave = waveOf(signal, block)));
      const offset = Math.round(offsetIn(wave));
      const end = Math.min(samples.length, wave.samples.length - offset);
      for (let at = Math.max(0, -offset); at < end; at++) samples[at] += wave.samples[at + offset];
    }
    yield { ...block, samples };
  }
}

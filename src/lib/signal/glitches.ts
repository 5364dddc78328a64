/** Simulated glitches: a Poisson process in GPS time, with a power law in SNR. */
import { realFft } from '../numeric/fft.js';
import { memoize } from '../numeric/memoize.js';
import { type Random, seededRandom } from '../numeric/random.js';
import { nextPowerOfTwo } from '../numeric/rounding.js';
import { type Gps, gpsFromSeconds, gpsToSeconds, sampleTime } from '../time/gps.js';
import { drawPowerLaw } from './draw-injections.js';
import { detectorStream } from './noise.js';
import type { Series } from './series.js';

export type GlitchKind = 'blip' | 'sine-gaussian' | 'scattering';

export interface Glitch {
  kind: GlitchKind;
  /** Of its peak. */
  time: Gps;
  /** Its norm against the PSD, which only a template of just its shape would recover. */
  snr: number;
  /** The peak of the spectrum or, for scattering, the top of the arch. */
  frequencyHz: number;
  /** Of a sine-Gaussian. */
  q?: number;
  /** Of a scattering arch. */
  durationS?: number;
  phase: number;
}

export interface GlitchDraw {
  kinds: readonly GlitchKind[];
  ratePerS: number;
  snr: readonly [low: number, high: number];
  /** The density of SNRs falls as this power. */
  snrIndex: number;
  /** Frequencies are held within this band, where the data can show them. */
  bandHz: readonly [low: number, high: number];
  seed: number;
  detector: string;
}

const FREQUENCIES_HZ = { blip: [40, 160], 'sine-gaussian': [30, 300], scattering: [25, 60] } as const;
const Q_RANGE = [3, 30] as const;
const ARCH_RANGE_S = [1, 4] as const;
/** The standard deviation of ln f in a blip's amplitude spectrum. It gives a cycle or two. */
const BLIP_WIDTH = 0.5;

/** A glitch is zero this far from its peak. */
export const GLITCH_REACH_S = 2;
/** Each span of this length, counted from GPS time 0, has a random stream of its own. */
export const GLITCH_SPAN_S = 64;

function drawGlitch(random: Random, draw: GlitchDraw, time: Gps): Glitch {
  const kind = draw.kinds[random.integer(draw.kinds.length)];
  const snr = drawPowerLaw(random, draw.snr, 1 - draw.snrIndex);
  const [ownHz, q, durationS] = [FREQUENCIES_HZ[kind], Q_RANGE, ARCH_RANGE_S].map((range) =>
    drawPowerLaw(random, range, 0),
  );
  const frequencyHz = Math.min(Math.max(ownHz, draw.bandHz[0]), draw.bandHz[1]);
  const shape = kind === 'sine-gaussian' ? { q } : kind === 'scattering' ? { durationS } : {};
  return { kind, time, snr, frequencyHz, ...shape, phase: 2 * Math.PI * random.uniform() };
}

/** The glitches that peak in the span with this number, in order. They do not depend on which data are read. */
export function glitchesInSpan(draw: GlitchDraw, span: number): Glitch[] {
  // The complement keeps these streams apart from those of the noise with the same seed.
  const random = seededRandom(draw.seed, -1 - detectorStream(draw.detector, span));
  const waitS = (): number => -Math.log(1 - random.uniform()) / draw.ratePerS;
  const start = gpsFromSeconds(span * GLITCH_SPAN_S);
  const glitches: Glitch[] = [];
  for (let offsetS = waitS(); offsetS < GLITCH_SPAN_S; offsetS += waitS())
    glitches.push(drawGlitch(random, draw, start + gpsFromSeconds(offsetS)));
  return glitches;
}

/** In time, a sine-Gaussian's envelope is exp(-t²/τ²), with τ = Q / (√2 π f). */
function amplitudeAt({ frequencyHz, q }: Glitch, hz: number): number {
  return q === undefined
    ? Math.exp(-0.5 * (Math.log(hz / frequencyHz) / BLIP_WIDTH) ** 2)
    : Math.exp(-0.5 * (q * (hz / frequencyHz - 1)) ** 2);
}

/** Light scattered from a swinging surface: the frequency is f cos(πt/T) for half a swing, under a Hann window. */
function archAt({ frequencyHz, phase }: Glitch, durationS: number, seconds: number): number {
  const angle = (Math.PI * seconds) / durationS;
  if (Math.abs(angle) >= Math.PI / 2) return 0;
  return Math.cos(angle) ** 2 * Math.cos(phase + 2 * frequencyHz * durationS * Math.sin(angle));
}

const fftOf = memoize((size: number) => realFft(size));

/** The length of the FFT on whose bins `renderGlitch` needs the PSD. */
export const glitchSamples = (rateHz: number): number =>
  Math.max(8, nextPowerOfTwo(2 * GLITCH_REACH_S * rateHz));

/** The glitch on the grid of this block's samples. Where the PSD is zero it adds no SNR. */
export function renderGlitch(glitch: Glitch, grid: Series, psd: Float64Array): Series {
  const { rateHz } = grid;
  const count = Math.floor(2 * GLITCH_REACH_S * rateHz);
  const first = Math.ceil((gpsToSeconds(glitch.time - grid.start) - GLITCH_REACH_S) * rateHz);
  const start = sampleTime(grid.start, first, rateHz);
  const peakS = gpsToSeconds(glitch.time - start);
  const fft = fftOf(glitchSamples(rateHz));
  const { data, size } = fft;
  data.fill(0);
  if (glitch.durationS === undefined) {
    for (let bin = 1; bin < size / 2; bin++) {
      const hz = (bin * rateHz) / size;
      const [amplitude, angle] = [amplitudeAt(glitch, hz), glitch.phase - 2 * Math.PI * hz * peakS];
      data[2 * bin] = amplitude * Math.cos(angle);
      data[2 * bin + 1] = amplitude * Math.sin(angle);
    }
    fft.inverse();
  } else for (let at = 0; at < count; at++) data[at] = archAt(glitch, glitch.durationS, at / rateHz - peakS);
  const shape = data.slice(0, count);
  data.fill(0, count);
  fft.forward();
  // ρ² = 4 Σ |h̃|² Δf / S, with h̃ the transform over the rate and Δf the rate over the size.
  let sum = 0;
  for (let bin = 1; bin < size / 2; bin++)
    if (psd[bin] > 0) sum += (data[2 * bin] ** 2 + data[2 * bin + 1] ** 2) / psd[bin];
  const scale = glitch.snr / Math.sqrt((4 * sum) / (rateHz * size));
  return { ...grid, start, samples: shape.map((value) => value * scale) };
}

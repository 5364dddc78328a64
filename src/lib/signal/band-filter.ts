/** High-pass, low-pass, notches and resampling in one zero-phase filter, applied by overlap-save. */
import { Failure } from '../errors.js';
import { realFft } from '../numeric/fft.js';
import { greatestCommonDivisor, nextPowerOfTwo } from '../numeric/rounding.js';
import { normalCdf } from '../numeric/special.js';
import { peekFirst } from './blocks.js';
import { createFramer } from './frames.js';
import type { Series } from './series.js';
import { type FilterPlan, filterStretches } from './stretches.js';

export interface Conditioning {
  rateHz?: number;
  /** Everything above this passes, and nothing below half of it. */
  highPassHz?: number;
  /** Everything below this passes, and nothing above 1.25 times it. */
  lowPassHz?: number;
  /** Nothing passes within half of `widthHz` of a centre, and everything beyond 1.5 times it. */
  notches?: readonly { centreHz: number; widthHz: number }[];
}

/**
 * Each edge of the band is a step smoothed by a Gaussian of width sigma. It is within 3e-7 of 0 or 1 at 5 sigma,
 * and its ringing exp(-2 pi^2 sigma^2 t^2) is down to 1e-7 at t = 0.9 / sigma.
 */
const RINGING_CYCLES = 0.9;

function planBand(
  inputHz: number,
  { rateHz = inputHz, highPassHz, lowPassHz, notches = [] }: Conditioning,
): FilterPlan {
  const resamples = rateHz !== inputHz;
  if (resamples && !(Number.isInteger(inputHz) && Number.isInteger(rateHz))) {
    throw new Failure(`cannot resample from ${inputHz} Hz to ${rateHz} Hz; both must be whole numbers`);
  }
  const nyquistHz = Math.min(inputHz, rateHz) / 2;
  if (highPassHz !== undefined && highPassHz >= nyquistHz) {
    throw new Failure(`a high-pass at ${highPassHz} Hz leaves nothing; keep it below ${nyquistHz} Hz`);
  }
  const highest = Math.max(lowPassHz ?? 0, ...notches.map(({ centreHz }) => centreHz));
  if (highest >= nyquistHz)
    throw new Failure(
      `${highest} Hz is not below the Nyquist frequency, ${nyquistHz} Hz; check --low-pass and --notch`,
    );
  const common = resamples ? greatestCommonDivisor(inputHz, rateHz) : inputHz;
  const [up, down] = [rateHz / common, inputHz / common];
  const lowSigmaHz = (highPassHz ?? Infinity) / 20;
  const highSigmaHz = resamples ? nyquistHz / 500 : Infinity;
  const topSigmaHz = (lowPassHz ?? Infinity) / 40;
  const notchGain = (hz: number): number =>
    notches.reduce(
      (gain, { centreHz, widthHz }) => gain * normalCdf((10 * Math.abs(hz - centreHz)) / widthHz - 10),
      1,
    );
  const gainAt = (hz: number): number =>
    (lowPassHz === undefined ? 1 : normalCdf(45 - hz / topSigmaHz)) *
    notchGain(hz) *
    (highPassHz === undefined ? 1 : normalCdf(hz / lowSigmaHz - 15)) *
    (resamples ? normalCdf((nyquistHz - hz) / highSigmaHz) : 1);

  // In steps of `down` input samples, which are `up` output samples.
  const reach = Math.ceil(
    (RINGING_CYCLES /
      Math.min(lowSigmaHz, highSigmaHz, topSigmaHz, ...notches.map(({ widthHz }) => widthHz / 10))) *
      common,
  );
  const steps = nextPowerOfTwo(6 * reach);
  const [from, to] = [realFft(steps * down), realFft(steps * up)];
  const bins = Math.floor((Math.min(from.size, to.size) / 2) * (resamples ? 1.012 : 1)) + 1;
  const gains = new Float64Array(bins).map((_, bin) => gainAt((bin * inputHz) / from.size) / from.size);

  function filterFrame(samples: Float64Array): Float64Array {
    const [source, target] = [from.data, to.data.fill(0)];
    source.set(samples);
    from.forward();
    for (let bin = 0; bin < bins; bin++) {
      // The edge lies across the lower Nyquist frequency; past either one's, a bin is its mirror's conjugate.
      const [read, write] = [Math.min(bin, from.size - bin), Math.min(bin, to.size - bin)];
      const gain = resamples && 2 * bin === to.size ? 2 * gains[bin] : gains[bin];
      target[2 * write] += gain * source[2 * read];
      target[2 * write + 1] += (read === write ? gain : -gain) * source[2 * read + 1];
    }
    to.inverse();
    return target.slice(reach * up, to.size - reach * up);
  }

  return {
    up,
    down,
    lead: 4 * reach * down,
    edge: reach * up,
    start(level) {
      const framer = createFramer(from.size, from.size - 2 * reach * down);
      framer(new Float64Array(reach * down).fill(level), false).next();
      return function* (samples, isData) {
        for (const frame of framer(samples, isData)) yield filterFrame(frame.samples);
      };
    },
  };
}

/** Amplitudes in the band are unchanged. NaNs must have been made gaps. */
export async function* conditionStrain(
  blocks: AsyncGenerator<Series>,
  band: Conditioning,
): AsyncGenerator<Series> {
  const [{ rateHz }, all] = await peekFirst(blocks);
  const isIdle =
    (band.highPassHz ?? band.lowPassHz ?? band.notches?.[0]) === undefined &&
    (band.rateHz ?? rateHz) === rateHz;
  yield* isIdle ? all : filterStretches(all, planBand(rateHz, band));
}

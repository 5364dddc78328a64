/** The settings of a sub-bank that are chosen before its templates are generated. */
import { Failure } from '../errors.js';
import { largestOf, sortedBy } from '../numeric/arrays.js';
import { evenlySpaced } from '../numeric/quadrature.js';
import { findPositiveRoot } from '../numeric/roots.js';
import { nextPowerOfTwo } from '../numeric/rounding.js';
import { tukeyWindow } from '../signal/windows.js';
import { type RateBand, type TimeFrequencyTrack, bandFor, bandsFor, timeFrequencyTrack } from './bands.js';
import { type Binary, chirpMass, effectiveSpin, totalMassS } from '../waveforms/binary.js';
import {
  chirpTimeBoundS,
  durationBoundS,
  newtonianFrequencyHz,
  ringdownTimeBoundS,
} from '../waveforms/durations.js';
import { autocorrelationSampler, bandSampler } from './sampling.js';
import { type TimeSlice, filterLengthS } from './svd-bank.js';
import { type SliceRules, timeSlices } from './time-slices.js';
import { type Approximant, MODELS } from '../waveforms/models.js';
import { type WaveformSettings, chirpOf } from './whitened-spectrum.js';
import type { SmoothPsd } from './whitening.js';

/** An inspiral stops abruptly, so its filter ends with a taper. These are the weights, from the last sample back. */
export function endTaper({ approximant }: WaveformSettings): Float64Array {
  return MODELS[approximant].merges ? new Float64Array(0) : tukeyWindow(32, 1).subarray(0, 16);
}

/** The largest fraction of a template's power allowed after its filter ends, and the longest delay added to meet that. */
const [MAX_SPILL, LONGEST_LEAD_S] = [0.005, 0.25];
const PROBES = 12;

export interface WaveformRequest {
  readonly approximant: Approximant;
  readonly binaries: readonly Binary[];
  readonly fFinalsHz: readonly number[];
  readonly fLowHz: number;
  readonly maxDurationS?: number;
  readonly sampleRateHz?: number;
  /** Where the PSD ends. */
  readonly psdTopHz: number;
}

export interface SubBankPlan {
  readonly recipe: WaveformSettings;
  readonly slices: readonly TimeSlice[];
  readonly bands: readonly RateBand[];
  /** From the end of the filter. */
  readonly coalescenceS: number;
  /** The length over which gstlal would transform: the filter and the ringing of the PSD. */
  readonly wholeS: number;
}

/** The lowest frequency from which no template lasts longer than allowed: gstlal's `cal_higher_f_low`. */
function lowFrequencyHz({ approximant, binaries, fFinalsHz, fLowHz, maxDurationS }: WaveformRequest): number {
  if (maxDurationS === undefined) return fLowHz;
  return binaries.reduce((highestHz, binary, index) => {
    const longest = { ...binary, spin1z: Math.abs(binary.spin1z), spin2z: Math.abs(binary.spin2z) };
    const toHz = Math.min(fFinalsHz[index], MODELS[approximant].endFrequencyHz(longest));
    const spareS = (hz: number): number => maxDurationS - durationBoundS(longest, hz, toHz);
    return spareS(highestHz) >= 0 ? highestHz : findPositiveRoot(spareS, highestHz);
  }, fLowHz);
}

export function chooseWaveformSettings(request: WaveformRequest): WaveformSettings {
  const { approximant, binaries, sampleRateHz } = request;
  const fFinalHz = largestOf(request.fFinalsHz, (hz) => hz);
  const rateHz = sampleRateHz ?? Math.min(nextPowerOfTwo(2 * fFinalHz), 16384);
  const topHz = Math.min(rateHz / 2, request.psdTopHz);
  const fLowHz = lowFrequencyHz(request);
  const ceilingHz = Math.min(fFinalHz, 0.85 * topHz);
  if (!(fLowHz < ceilingHz)) {
    const advice = fLowHz > request.fLowHz ? 'raise --max-duration' : 'lower --flow';
    throw new Failure(
      `the templates would start at ${+fLowHz.toPrecision(4)} Hz but end by ${+ceilingHz.toPrecision(4)} Hz; ${advice}`,
    );
  }
  const [lightest] = sortedBy(binaries, chirpMass);
  const workingFLowHz = newtonianFrequencyHz(
    lightest,
    1.1 * chirpTimeBoundS(lightest, fLowHz, 0) + 3 / fLowHz,
  );
  const fHighHz = sampleRateHz === undefined ? topHz : Math.min(fFinalHz, topHz);
  return { approximant, rateHz, workingFLowHz, fLowHz, topHz, fHighHz };
}

/** gstlal's alignment: room for the ringdown, or for early warning the time still to go when the band ends. */
function defaultCoalescenceS(
  binaries: readonly Binary[],
  recipe: WaveformSettings,
  track: TimeFrequencyTrack,
): number {
  const { rateHz, approximant, fHighHz, topHz } = recipe;
  const inSamples = (timeS: number): number => Math.floor(rateHz * timeS) / rateHz;
  if (MODELS[approximant].merges) return -inSamples(largestOf(binaries, ringdownTimeBoundS));
  return fHighHz < topHz ? inSamples(Math.max(-track.earliestS.at(-1)!, 0)) : 0;
}

/** Whitening spreads a heavy template past its own end. A sample of the bank shows how much room that needs. */
function paddedCoalescenceS(
  binaries: readonly Binary[],
  psd: SmoothPsd,
  recipe: WaveformSettings,
  track: TimeFrequencyTrack,
  usualS: number,
): number {
  // Early warning is wanted for its lack of delay.
  if (usualS > LONGEST_LEAD_S) return usualS;
  const { rateHz } = recipe;
  const span = { rateHz, startS: -1, endS: 1 };
  const band = bandFor([span], track, recipe, usualS, Infinity);
  const [sample, correlate] = [
    bandSampler(psd, recipe, band, usualS),
    autocorrelationSampler(psd, recipe, 1),
  ];
  const probes = [totalMassS, effectiveSpin].flatMap((key) => {
    const sorted = sortedBy(binaries, key);
    return evenlySpaced(0, sorted.length - 1, PROBES).map((place) => sorted[Math.round(place)]);
  });
  const taper = endTaper(recipe);
  const usualEnd = span.endS * rateHz;
  const lead = largestOf([...new Set(probes)], (binary) => {
    const chirp = chirpOf(binary, recipe);
    const allowed = MAX_SPILL * correlate(chirp)[0] * rateHz * (band.periodS / 2) ** 2;
    const [z] = sample(chirp);
    const power = (at: number): number => z[2 * at] ** 2 + z[2 * at + 1] ** 2;
    const tapered = (end: number): number =>
      taper.reduce((sum, weight, back) => sum + (1 - weight ** 2) * power(end - 1 - back), 0);
    let end = z.length / 2;
    for (let cut = 0; end > usualEnd; end--) {
      cut += power(end - 1);
      if (cut + tapered(end - 1) > allowed) break;
    }
    return end - usualEnd;
  });
  return usualS - Math.min(lead, Math.floor(LONGEST_LEAD_S * rateHz)) / rateHz;
}

export function planSubBank(
  binaries: readonly Binary[],
  recipe: WaveformSettings,
  psd: SmoothPsd,
  rules: SliceRules,
  psdDeltaFHz: number,
): SubBankPlan {
  const track = timeFrequencyTrack(binaries, recipe);
  const usualS = defaultCoalescenceS(binaries, recipe, track);
  const coalescenceS = paddedCoalescenceS(binaries, psd, recipe, track, usualS);
  const slices = timeSlices(
    binaries,
    { fLowHz: recipe.fLowHz, topRateHz: recipe.rateHz, extraS: usualS - coalescenceS },
    rules,
  );
  const wholeS = nextPowerOfTwo(filterLengthS({ slices }) + Math.max(1 / psdDeltaFHz, 4));
  const bands = bandsFor(slices, track, recipe, coalescenceS, wholeS);
  return { recipe, slices, bands, coalescenceS, wholeS };
}

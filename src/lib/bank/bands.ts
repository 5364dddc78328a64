/**
 * The slices of one rate hold only the frequencies that the chirps pass through in their time. Cutting the rest
 * away shortens the signal, so a short, coarse transform gives the same samples as one of the whole template.
 */
import { nextPowerOfTwo } from '../numeric/rounding.js';
import { erfc } from '../numeric/special.js';
import type { Binary } from '../waveforms/binary.js';
import { type TimeSlice, ratesOf } from './svd-bank.js';
import { MODELS } from '../waveforms/models.js';
import { arrivalTimesS } from '../waveforms/waveform.js';
import type { WaveformSettings } from './whitened-spectrum.js';

/** Whitening with a PSD that is smooth over 4 Hz spreads a signal by less than this. */
const RINGING_S = 0.45;

/** In widths of an edge: from the band's flat part to the edge's middle, and on to where nothing is left. */
const [TO_MIDDLE, TO_NOTHING] = [7, 4.5];

const TRACK_POINTS = 160;

/** The earliest and the latest time, from coalescence, at which any template passes each frequency. */
export interface TimeFrequencyTrack {
  readonly hz: Float64Array;
  readonly earliestS: Float64Array;
  readonly latestS: Float64Array;
}

/** An error function. */
interface Edge {
  readonly middleHz: number;
  readonly widthHz: number;
}

/** One spectrum, from which the spans of one or more rates are sampled. */
export interface RateBand {
  readonly spans: readonly TimeSlice[];
  readonly periodS: number;
  readonly fromHz: number;
  readonly toHz: number;
  readonly rising?: Edge;
  readonly falling?: Edge;
}

export function timeFrequencyTrack(
  binaries: readonly Binary[],
  { approximant, workingFLowHz, fHighHz }: WaveformSettings,
): TimeFrequencyTrack {
  const ratio = (fHighHz / workingFLowHz) ** (1 / (TRACK_POINTS - 1));
  const hz = new Float64Array(TRACK_POINTS).map((_, point) => workingFLowHz * ratio ** point);
  const [earliestS, latestS] = [hz.map(() => Infinity), hz.map(() => -Infinity)];
  const arrivals = arrivalTimesS(hz);
  for (const binary of binaries) {
    arrivals(MODELS[approximant].waveform(binary)).forEach((timeS, point) => {
      earliestS[point] = Math.min(earliestS[point], timeS);
      latestS[point] = Math.max(latestS[point], timeS);
    });
  }
  return { hz, earliestS, latestS };
}

/** The slices of each rate, joined. */
export function spansOf(slices: readonly TimeSlice[]): TimeSlice[] {
  return ratesOf(slices).map((rateHz) => {
    const same = slices.filter((slice) => slice.rateHz === rateHz);
    return { rateHz, startS: same[0].startS, endS: same.at(-1)!.endS };
  });
}

/** An edge rings least when it is as wide as the Fresnel zone, sqrt(fdot / 2 pi), with fdot = 3 f / 8 t. */
function edgeBeyond(hz: number, timeS: number, side: 1 | -1): Edge {
  const widthHz = Math.sqrt((3 * hz) / (16 * Math.PI * Math.abs(timeS)));
  return { middleHz: hz + side * TO_MIDDLE * widthHz, widthHz };
}

/** `coalescenceS` is from the end of the filter, and `wholeS` a period that holds the whole template. */
export function bandFor(
  spans: readonly TimeSlice[],
  track: TimeFrequencyTrack,
  recipe: WaveformSettings,
  coalescenceS: number,
  wholeS: number,
): RateBand {
  const { hz, earliestS, latestS } = track;
  const [fromS, toS] = [-spans.at(-1)!.endS - coalescenceS, -spans[0].startS - coalescenceS];
  const below = latestS.findIndex((timeS) => timeS >= fromS - RINGING_S) - 1;
  const above = earliestS.findLastIndex((timeS) => timeS <= toS + RINGING_S) + 1;
  const rising = below >= 0 ? edgeBeyond(hz[below], latestS[below], -1) : undefined;
  const falling =
    above < hz.length && earliestS[above] < 0 ? edgeBeyond(hz[above], earliestS[above], 1) : undefined;
  const fromHz = rising ? rising.middleHz - TO_NOTHING * rising.widthHz : 0;
  const toHz = falling ? falling.middleHz + TO_NOTHING * falling.widthHz : Infinity;

  // The transform is periodic: nothing that the band holds may wrap around into the span.
  const first = Math.max(
    hz.findLastIndex((frequency) => frequency <= fromHz),
    0,
  );
  const end = hz.findIndex((frequency) => frequency >= toHz) + 1 || hz.length;
  const onsetS = fromHz < recipe.fLowHz ? 4 / (recipe.fLowHz - recipe.workingFLowHz) : 0;
  const beginsS = Math.min(...earliestS.subarray(first, end), fromS) - 2 * RINGING_S - onsetS;
  const endsS = Math.max(...latestS.subarray(first, end), toS) + 2 * RINGING_S;
  const periodS = Math.min(nextPowerOfTwo(Math.max(toS - beginsS, endsS - fromS)), wholeS);
  return { spans, periodS, fromHz, toHz, rising, falling };
}

/** A band for each rate, but one for two where that is less work, as when the templates differ widely. */
export function bandsFor(
  slices: readonly TimeSlice[],
  track: TimeFrequencyTrack,
  recipe: WaveformSettings,
  coalescenceS: number,
  wholeS: number,
): RateBand[] {
  const over = (spans: readonly TimeSlice[]): RateBand => bandFor(spans, track, recipe, coalescenceS, wholeS);
  // A bin of the spectrum takes about as long as three points of a transform.
  const cost = ({ spans, periodS, fromHz, toHz }: RateBand): number =>
    periodS * spans.reduce((sum, { rateHz }) => sum + rateHz, 3 * (Math.min(toHz, recipe.fHighHz) - fromHz));
  const bands: RateBand[] = [];
  for (const span of spansOf(slices)) {
    const [last, own] = [bands.at(-1), over([span])];
    const joined = last && over([...last.spans, span]);
    if (joined && cost(joined) < cost(last) + cost(own)) bands[bands.length - 1] = joined;
    else bands.push(own);
  }
  return bands;
}

export function bandWindow({ rising, falling }: RateBand): (hz: number) => number {
  const step = (edge: Edge | undefined, hz: number, side: 1 | -1): number =>
    edge ? erfc((side * (hz - edge.middleHz)) / (Math.SQRT2 * edge.widthHz)) / 2 : 1;
  return (hz) => step(rising, hz, -1) * step(falling, hz, 1);
}

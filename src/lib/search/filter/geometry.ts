/**
 * Which samples a frame of SNR needs, at each rate. A frame is a span of event times; it is filtered by itself, from
 * its own copy of the data, so frames can go to any thread. Indices count from the frame's start.
 */
import { type SubBank, type TimeSlice, ratesOf, sampleCount, topRateHz } from '../../bank/svd-bank.js';
import { Failure } from '../../errors.js';
import { decimatorReach } from './decimator.js';

/** Interpolation between rates is flat to 0.35 of the lower; slices made with the usual padding end at 0.33. */
export const INTERPOLATION_TAPS = 12;
export const SLICE_HALF_LENGTH = 16;

/** With the margins, 14 s and a slice of up to 1.5 s just fill an FFT of 16 s. */
export const FRAME_S = 14;

/** The power of the SNR is measured in bins of 0.25 s. */
export const BINS_PER_FRAME = 4 * FRAME_S;

/** With these the SNR between its samples is right to 0.1%. */
export const PEAK_TAPS = 8;

export function samplesWithin(seconds: number, rateHz: number): number {
  return Math.ceil(seconds * rateHz);
}

export type SampleRange = [first: number, end: number];

export interface FrameGeometry {
  /** From the top down. */
  ratesHz: number[];
  /** SNR sample n, at the top rate, has the filter's last sample on data sample n, and its event at n + lead. */
  lead: number;
  /** Samples on each side of a peak that its chi-squared or its excerpt takes. */
  margin: number;
}

export function geometryOf(bank: SubBank, excerptS = 0): FrameGeometry {
  if (bank.templates.some(({ endS }) => endS !== bank.templates[0].endS)) {
    throw new Failure(
      `the templates of sub-bank ${bank.id} end at different times; build it again with gw-svd-bank`,
    );
  }
  return {
    ratesHz: ratesOf(bank.slices),
    lead: 1 + Math.round(bank.templates[0].endS * topRateHz(bank)),
    margin: Math.max(
      (bank.autocorrelations.real.columns - 1) / 2 + PEAK_TAPS / 2 + 1,
      samplesWithin(excerptS, topRateHz(bank)),
    ),
  };
}

/** The SNR samples, at each rate, behind the events of a range of top-rate samples. */
export function rangesFor(
  { ratesHz, lead, margin }: FrameGeometry,
  [first, end]: SampleRange,
): SampleRange[] {
  const ranges: SampleRange[] = [[first - lead - margin, end - lead + margin]];
  for (let stage = 1; stage < ratesHz.length; stage++) {
    const [from, to] = ranges[stage - 1].map((index) =>
      Math.floor((index * ratesHz[stage]) / ratesHz[stage - 1]),
    );
    ranges.push([from - INTERPOLATION_TAPS / 2 + 1, to + INTERPOLATION_TAPS / 2 + 1]);
  }
  return ranges;
}

export function frameRanges(geometry: FrameGeometry): SampleRange[] {
  return rangesFor(geometry, [0, FRAME_S * geometry.ratesHz[0]]);
}

/** Where, in data at `dataHz`, the first sample that a slice needs for a frame lies, and how many it needs. */
export function sliceWindow(
  slice: TimeSlice,
  [first, end]: SampleRange,
  dataHz: number,
): { position: number; count: number } {
  const history = sampleCount(slice) - 1;
  return {
    position: Math.round(((first - history) / slice.rateHz - slice.startS) * dataHz),
    count: end - first + history,
  };
}

/** The data samples that a frame needs for all these sub-banks. */
export function dataRange(banks: readonly SubBank[], dataHz: number, excerptS?: number): SampleRange {
  let [first, end] = [0, 0];
  for (const bank of banks) {
    const geometry = geometryOf(bank, excerptS);
    const ranges = frameRanges(geometry);
    for (const slice of bank.slices) {
      const ratio = dataHz / slice.rateHz;
      const { position, count } = sliceWindow(slice, ranges[geometry.ratesHz.indexOf(slice.rateHz)], dataHz);
      const reach = decimatorReach(ratio, SLICE_HALF_LENGTH) + 1;
      [first, end] = [Math.min(first, position - reach), Math.max(end, position + count * ratio + reach)];
    }
  }
  return [first, end];
}

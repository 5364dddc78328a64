/** One frame of white data in; the peaks of every template's SNR, or one template's whole SNR, out. */
import type { SubBank } from '../../bank/svd-bank.js';
import { largestOf } from '../../numeric/arrays.js';
import { complexFft } from '../../numeric/fft.js';
import { memoize } from '../../numeric/memoize.js';
import { createClusterer } from '../../query/cluster.js';
import { createDecimator } from './decimator.js';
import {
  BINS_PER_FRAME,
  FRAME_S,
  type Range,
  SLICE_HALF_LENGTH,
  dataRange,
  samplesWithin,
} from './geometry.js';
import { filterKernel } from './kernel.js';
import { type Peak, createPeakRefiner, leastSampledShare } from './peaks.js';
import { type Bench, GROUP, PIECE_SAMPLES, createReconstruction } from './reconstruction.js';

export interface Search {
  banks: readonly SubBank[];
  /** The highest of their rates. */
  dataHz: number;
  snrThreshold: number;
  peakWindowS: number;
  /** Give the SNR of this template of the only sub-bank instead of peaks. */
  seriesOf?: number;
  /** Keep the SNR within `halfS` of each peak that reaches `threshold`. */
  excerpts?: { threshold: number; halfS: number };
  measuresPower?: boolean;
}

export interface FrameData {
  /** The samples of `dataRange`. */
  samples: Float32Array;
  /** How many samples of the frame are wanted. */
  length: number;
  /** 1 for each sample of the frame that is searched, up to the next sample. */
  isLive: Uint8Array;
  /** The same for the sample before the frame. */
  wasLive: boolean;
}

/** Real and imaginary parts in turn, about a peak's loudest sample. */
export interface Excerpt {
  /** In samples of the frame. */
  first: number;
  rateHz: number;
  values: Float32Array;
}

export interface FrameResult {
  /** Peaks, or one template's SNR as real and imaginary parts in turn. */
  values: Float64Array;
  /** By where their peaks begin in `values`. */
  excerpts: Map<number, Excerpt>;
  /** For each template, the mean of |z|^2 in each of the frame's bins of time. */
  power?: Float32Array;
}

/**
 * A peak is these numbers: its place in the frame, in samples; its template, counted through the sub-banks; z; and
 * chi-squared, which is NaN for a peak that is known to have a louder one within the peak window.
 */
export const PEAK_FIELDS = 5;

function createBench(dataHz: number): Bench {
  const kernel = filterKernel();
  const rooms = new Map<string, { address: number; bytes: number }>();
  return {
    dataHz,
    kernel,
    fftOf: memoize(complexFft),
    decimatorTo: memoize((rateHz: number) => createDecimator(dataHz, rateHz, SLICE_HALF_LENGTH)),
    scratch(name, bytes) {
      if (bytes > (rooms.get(name)?.bytes ?? -1)) rooms.set(name, { address: kernel.allocate(bytes), bytes });
      return rooms.get(name)!.address;
    },
  };
}

function* framePieces(length: number): Generator<Range> {
  for (let first = 0; first < length; first += PIECE_SAMPLES)
    yield [first, Math.min(length, first + PIECE_SAMPLES)];
}

/** The SNR of a group of templates over a piece of a frame. */
interface GroupSnr {
  bank: number;
  group: number;
  piece: Range;
  /** It begins `margin` samples before the piece. */
  snr: Float32Array;
  margin: number;
  rateHz: number;
}

function samplesOf(snr: Float32Array, first: number, count: number): Float32Array {
  return new Float32Array(2 * count).map((_, part) => snr[first + GROUP * part]);
}

interface Candidate {
  at: number;
  lane: number;
  place: number;
  peak: Peak;
  power: number;
  isBeaten: boolean;
}

/** This spares the signal test for most peaks of a glitch. The clustering proper comes later, across frames. */
function markBeaten(candidates: readonly Candidate[], window: number): void {
  const clustererOf = memoize<number, (candidate: Candidate) => boolean>(() =>
    createClusterer<Candidate>(
      (earlier, later) => later.place - earlier.place < window,
      ({ power }) => power,
      (quieter) => (quieter.isBeaten = true),
    ),
  );
  for (const candidate of candidates) candidate.isBeaten = !clustererOf(candidate.lane)(candidate);
}

export function createSearcher(search: Search): (frame: FrameData) => FrameResult {
  const { banks, dataHz, snrThreshold, seriesOf, excerpts } = search;
  const bench = createBench(dataHz);
  const { kernel } = bench;
  const origin = -dataRange(banks, dataHz, excerpts?.halfS)[0];
  const reconstructions = banks.map((bank) => createReconstruction(bank, bench, excerpts?.halfS));
  const [peakList, sums] = [kernel.allocate(4 * GROUP * PIECE_SAMPLES), kernel.allocate(4 * GROUP)];
  const refiner = createPeakRefiner(
    kernel,
    largestOf(banks, ({ autocorrelations }) => autocorrelations.real.columns),
  );
  const sampleThresholds = banks.map((bank) => snrThreshold * leastSampledShare(bank.autocorrelations));
  let templateCount = 0;
  const firstTemplates = banks.map(({ templates }) => (templateCount += templates.length) - templates.length);

  function* groupSnrs({ samples, length }: FrameData): Generator<GroupSnr> {
    for (const [bank, { geometry, correlate, snrOf }] of reconstructions.entries()) {
      const [{ margin }, [rateHz]] = [geometry, geometry.ratesHz];
      const groups =
        seriesOf === undefined
          ? [0, banks[bank].templates.length / GROUP]
          : [Math.floor(seriesOf / GROUP), (seriesOf + 1) / GROUP];
      correlate(samples, origin);
      // One more sample, since a peak may lie just before its loudest one.
      for (const piece of framePieces(
        Math.min(FRAME_S * rateHz, Math.ceil((length * rateHz) / dataHz) + 1),
      )) {
        for (let group = groups[0]; group < groups[1]; group++) {
          const snr = kernel.float32(snrOf(group, piece), 2 * GROUP * (piece[1] - piece[0] + 2 * margin));
          yield { bank, group, piece, snr, margin, rateHz };
        }
      }
    }
  }

  function candidatesIn({ bank, piece, snr, margin, rateHz }: GroupSnr, frame: FrameData): Candidate[] {
    const end = margin + piece[1] - piece[0];
    const count = kernel.call.findPeaks(snr.byteOffset, margin, end, sampleThresholds[bank] ** 2, peakList);
    const candidates: Candidate[] = [];
    for (const listed of new Int32Array(kernel.buffer(), peakList, count)) {
      const sample = Math.floor(listed / GROUP);
      const lane = listed % GROUP;
      const at = 2 * GROUP * sample + lane;
      const peak = refiner.locate(snr, at);
      const place = ((piece[0] + sample - margin + peak.offset) * dataHz) / rateHz;
      const power = peak.real ** 2 + peak.imag ** 2;
      if (power >= snrThreshold ** 2 && (place < 0 ? frame.wasLive : frame.isLive[Math.floor(place)]))
        candidates.push({ at, lane, place, peak, power, isBeaten: false });
    }
    if (candidates.length > 1) markBeaten(candidates, (search.peakWindowS - 1e-6) * dataHz);
    return candidates;
  }

  function excerptAt({ piece, snr, margin, rateHz }: GroupSnr, at: number): Excerpt {
    const half = samplesWithin(excerpts!.halfS, rateHz);
    const first = ((piece[0] + Math.floor(at / (2 * GROUP)) - margin - half) * dataHz) / rateHz;
    return { first, rateHz, values: samplesOf(snr, at - 2 * GROUP * half, 2 * half + 1) };
  }

  function addPower({ bank, group, piece, snr, margin, rateHz }: GroupSnr, power: Float32Array): void {
    const binSamples = (FRAME_S * rateHz) / BINS_PER_FRAME;
    const lanes = Math.min(GROUP, banks[bank].templates.length - GROUP * group);
    const first = (firstTemplates[bank] + GROUP * group) * BINS_PER_FRAME;
    const totals = kernel.float32(sums, GROUP);
    for (let bin = Math.floor(piece[0] / binSamples); bin * binSamples < piece[1]; bin++) {
      const [from, to] = [Math.max(piece[0], bin * binSamples), Math.min(piece[1], (bin + 1) * binSamples)];
      kernel.call.sumPower(sums, snr.byteOffset, from - piece[0] + margin, to - piece[0] + margin);
      for (let lane = 0; lane < lanes; lane++)
        power[first + lane * BINS_PER_FRAME + bin] += totals[lane] / binSamples;
    }
  }

  return (frame) => {
    const found: number[] = [];
    const kept = new Map<number, Excerpt>();
    const power = search.measuresPower ? new Float32Array(templateCount * BINS_PER_FRAME) : undefined;
    for (const part of groupSnrs(frame)) {
      const { bank, group, piece, snr, margin } = part;
      if (seriesOf !== undefined) {
        for (const value of samplesOf(snr, 2 * GROUP * margin + (seriesOf % GROUP), piece[1] - piece[0]))
          found.push(value);
        continue;
      }
      if (power) addPower(part, power);
      for (const { at, lane, place, peak, power: height, isBeaten } of candidatesIn(part, frame)) {
        const template = GROUP * group + lane;
        const chisq = isBeaten
          ? NaN
          : refiner.chiSquared(snr, at, peak, banks[bank].autocorrelations, template);
        if (excerpts && !isBeaten && height >= excerpts.threshold ** 2)
          kept.set(found.length, excerptAt(part, at));
        found.push(place, firstTemplates[bank] + template, peak.real, peak.imag, chisq);
      }
    }
    return { values: Float64Array.from(found), excerpts: kept, power };
  };
}

/** One frame of white data in; the peaks of every template's SNR, or one template's whole SNR, out. */
import { type SubBank, topRateHz } from '../../bank/svd-bank.js';
import { memoize } from '../../numeric/memoize.js';
import { createClusterer } from '../../query/cluster.js';
import { correlatorMaker } from './correlator.js';
import { createDecimator } from './decimator.js';
import {
  BINS_PER_FRAME,
  FRAME_S,
  PEAK_TAPS,
  type Range,
  SLICE_HALF_LENGTH,
  dataRange,
  samplesWithin,
} from './geometry.js';
import { filterKernel } from './kernel.js';
import { type Peak, createPeakRefiner, leastSampledShare, storePeakTaps } from './peaks.js';
import { type Bench, PIECE_SAMPLES, createReconstruction } from './reconstruction.js';
import { createScreen } from './screen.js';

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
  /** Compute the exact SNR only where a rough one is loud. Measuring the power overrides this. */
  screens?: boolean;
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
    correlatorFor: correlatorMaker(),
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

interface Candidate {
  template: number;
  /** Its loudest sample, at the sub-bank's rate. */
  sample: number;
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
  for (const candidate of candidates) candidate.isBeaten = !clustererOf(candidate.template)(candidate);
}

/** The samples on each side of a local maximum that placing its peak takes. */
const PEAK_REACH = PEAK_TAPS / 2 + 1;

export function createSearcher(search: Search): (frame: FrameData) => FrameResult {
  const { banks, dataHz, snrThreshold, seriesOf, excerpts, measuresPower } = search;
  const bench = createBench(dataHz);
  const { kernel } = bench;
  const origin = -dataRange(banks, dataHz, excerpts?.halfS)[0];
  const peakTaps = storePeakTaps(kernel);
  let templateCount = 0;
  const parts = banks.map((bank) => {
    const reconstruction = createReconstruction(bank, bench, excerpts?.halfS);
    const sampleThreshold = snrThreshold * leastSampledShare(bank.autocorrelations);
    const screen =
      search.screens && !measuresPower
        ? createScreen(bank, reconstruction, bench, snrThreshold, sampleThreshold)
        : undefined;
    const firstTemplate = (templateCount += bank.templates.length) - bank.templates.length;
    const refiner = createPeakRefiner(kernel, peakTaps, bank.autocorrelations, reconstruction.plane);
    return { ...reconstruction, bank, rateHz: topRateHz(bank), sampleThreshold, screen, refiner, firstTemplate };
  });
  type Part = (typeof parts)[number];
  const peakList = kernel.allocate(4 * PIECE_SAMPLES);
  const [memory, peaks] = [new Float32Array(kernel.buffer()), new Int32Array(kernel.buffer(), peakList)];

  // One more sample, since a peak may lie just before its loudest one.
  const piecesOf = ({ rateHz }: Part, { length }: FrameData): Generator<Range> =>
    framePieces(Math.min(FRAME_S * rateHz, Math.ceil((length * rateHz) / dataHz) + 1));

  /** Real and imaginary parts in turn. */
  const samplesOf = ({ plane }: Part, at: number, count: number): Float32Array =>
    new Float32Array(2 * count).map((_, index) => memory[at + (index >> 1) + (index & 1) * plane]);

  function addPower(part: Part, template: number, [first, end]: Range, at: number, power: Float32Array): void {
    const binSamples = (FRAME_S * part.rateHz) / BINS_PER_FRAME;
    for (let bin = Math.floor(first / binSamples); bin * binSamples < end; bin++) {
      const from = Math.max(first, bin * binSamples);
      const count = Math.min(end, (bin + 1) * binSamples) - from;
      power[(part.firstTemplate + template) * BINS_PER_FRAME + bin] +=
        kernel.call.sumPower(4 * (at + from - first), 4 * part.plane, count) / binSamples;
    }
  }

  /** In order of time. */
  function candidatesIn(part: Part, frame: FrameData, binPower?: Float32Array): Candidate[] {
    const { snrOf, plane, rateHz, sampleThreshold, refiner } = part;
    const candidates: Candidate[] = [];
    function searchExactly(template: number, first: number, end: number): void {
      const at = snrOf(template, first - PEAK_REACH, end + PEAK_REACH) + PEAK_REACH;
      if (binPower) addPower(part, template, [first, end], at, binPower);
      const count = kernel.call.findPeaks(4 * at, 4 * plane, end - first, sampleThreshold ** 2, peakList);
      for (let index = 0; index < count; index++) {
        const sample = first + peaks[index];
        const peak = refiner.locate(memory, at + peaks[index]);
        const place = ((sample + peak.offset) * dataHz) / rateHz;
        const power = peak.real ** 2 + peak.imag ** 2;
        if (power >= snrThreshold ** 2 && (place < 0 ? frame.wasLive : frame.isLive[Math.floor(place)]))
          candidates.push({ template, sample, place, peak, power, isBeaten: false });
      }
    }
    const screenPiece = part.screen?.();
    for (const piece of piecesOf(part, frame)) {
      if (screenPiece) screenPiece(piece, searchExactly);
      else part.bank.templates.forEach((_, template) => searchExactly(template, piece[0], piece[1]));
    }
    return candidates.sort((a, b) => a.place - b.place);
  }

  function seriesIn(part: Part, frame: FrameData, template: number): Float64Array {
    const pieces = Array.from(piecesOf(part, frame), ([first, end]) => [
      ...samplesOf(part, part.snrOf(template, first, end), end - first),
    ]);
    return Float64Array.from(pieces.flat());
  }

  return (frame) => {
    const found: number[] = [];
    const kept = new Map<number, Excerpt>();
    const power = measuresPower ? new Float32Array(templateCount * BINS_PER_FRAME) : undefined;
    for (const part of parts) {
      const { refiner, rateHz, geometry } = part;
      part.correlate(frame.samples, origin);
      if (seriesOf !== undefined) return { values: seriesIn(part, frame, seriesOf), excerpts: kept };
      const candidates = candidatesIn(part, frame, power);
      markBeaten(candidates, (search.peakWindowS - 1e-6) * dataHz);
      for (const { template, sample, place, peak, power: height, isBeaten } of candidates) {
        let chisq = NaN;
        if (!isBeaten) {
          const at = part.snrOf(template, sample - geometry.margin, sample + geometry.margin + 1) + geometry.margin;
          chisq = refiner.chiSquared(at, peak, template);
          if (excerpts && height >= excerpts.threshold ** 2) {
            const half = samplesWithin(excerpts.halfS, rateHz);
            const values = samplesOf(part, at - half, 2 * half + 1);
            kept.set(found.length, { first: ((sample - half) * dataHz) / rateHz, rateHz, values });
          }
        }
        found.push(place, part.firstTemplate + template, peak.real, peak.imag, chisq);
      }
    }
    return { values: Float64Array.from(found), excerpts: kept, power };
  };
}

/** One frame of white data in; the peaks of every template's SNR, or one template's whole SNR, out. */
import { type SubBank, topRateHz } from '../../bank/svd-bank.js';
import { memoize } from '../../numeric/memoize.js';
import { type PeakCandidate, createPeakCandidateList } from './candidates.js';
import { correlatorMaker } from './correlator.js';
import { createDecimator } from './decimator.js';
import {
  BINS_PER_FRAME,
  FRAME_S,
  PEAK_TAPS,
  type SampleRange,
  SLICE_HALF_LENGTH,
  dataRange,
  samplesWithin,
} from './geometry.js';
import { filterKernel } from './kernel.js';
import { createChiSquaredTest, minimumSampledFraction, storePeakTaps } from './peaks.js';
import { type FilterContext, PIECE_SAMPLES, createReconstruction } from './reconstruction.js';
import { createScreen } from './screen.js';

export interface FilterSearch {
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

/** Real and imaginary parts, interleaved, about a peak's loudest sample. */
export interface SnrExcerpt {
  /** In samples of the frame. */
  first: number;
  rateHz: number;
  values: Float32Array;
}

export interface FrameResult {
  /** Peaks, or one template's SNR as real and imaginary parts in turn. */
  values: Float64Array;
  /** By where their peaks begin in `values`. */
  excerpts: Map<number, SnrExcerpt>;
  /** For each template, the mean of |z|^2 in each of the frame's bins of time. */
  power?: Float32Array;
}

/**
 * A peak is these numbers: its place in the frame, in samples; its template, counted through the sub-banks; z; and
 * chi-squared, which is NaN for a peak that is known to have a louder one within the peak window.
 */
export const PEAK_FIELDS = 5;

function createFilterContext(dataHz: number): FilterContext {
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

function* framePieces(length: number): Generator<SampleRange> {
  for (let first = 0; first < length; first += PIECE_SAMPLES)
    yield [first, Math.min(length, first + PIECE_SAMPLES)];
}

/** The search of one frame with one sub-bank. */
interface Work {
  /** The frame's, from `before` samples before its start. */
  isLive: Uint8Array;
  before: number;
  power?: Float32Array;
}

/** The samples on each side of a local maximum that placing its peak takes. */
const PEAK_REACH = PEAK_TAPS / 2 + 1;

export function createSearcher(search: FilterSearch): (frame: FrameData) => FrameResult {
  const { banks, dataHz, snrThreshold, seriesOf, excerpts, measuresPower } = search;
  const context = createFilterContext(dataHz);
  const { kernel } = context;
  const { findPeaks } = kernel.call;
  const origin = -dataRange(banks, dataHz, excerpts?.halfS)[0];
  const peakTaps = storePeakTaps(kernel);
  let templateCount = 0;
  const firstTemplates = banks.map(({ templates }) => (templateCount += templates.length) - templates.length);
  // The largest goes first, so that the others fit into its scratch memory.
  const topOutputs = ({ slices: [top] }: SubBank): number => top.rateHz * top.basis.rows;
  const bySize = [...banks.keys()].sort((a, b) => topOutputs(banks[b]) - topOutputs(banks[a]));
  const parts = bySize.map((index) => {
    const [bank, firstTemplate] = [banks[index], firstTemplates[index]];
    const reconstruction = createReconstruction(bank, context, excerpts?.halfS);
    const sampleThreshold = snrThreshold * minimumSampledFraction(bank.autocorrelations);
    const screen =
      search.screens && !measuresPower
        ? createScreen(bank, reconstruction, context, snrThreshold, sampleThreshold)
        : undefined;
    const chiSquared = createChiSquaredTest(kernel, peakTaps, bank.autocorrelations, reconstruction.plane);
    return {
      ...reconstruction,
      bank,
      rateHz: topRateHz(bank),
      sampleThreshold,
      screen,
      chiSquared,
      firstTemplate,
    };
  });
  type SubBankFilter = (typeof parts)[number];
  const candidates = createPeakCandidateList((search.peakWindowS - 1e-6) * dataHz);
  const peakList = kernel.allocate(16 * (PIECE_SAMPLES + 2));
  const [memory, peaks] = [new Float32Array(kernel.buffer()), new Float64Array(kernel.buffer(), peakList)];

  // One more sample, since a peak may lie just before its loudest one.
  const piecesOf = ({ rateHz }: SubBankFilter, { length }: FrameData): Generator<SampleRange> =>
    framePieces(Math.min(FRAME_S * rateHz, Math.ceil((length * rateHz) / dataHz) + 1));

  /** Real and imaginary parts, interleaved. */
  const samplesOf = ({ plane }: SubBankFilter, at: number, count: number): Float32Array =>
    new Float32Array(2 * count).map((_, index) => memory[at + (index >> 1) + (index & 1) * plane]);

  function addPower(
    part: SubBankFilter,
    template: number,
    [first, end]: SampleRange,
    at: number,
    power: Float32Array,
  ): void {
    const binSamples = (FRAME_S * part.rateHz) / BINS_PER_FRAME;
    for (let bin = Math.floor(first / binSamples); bin * binSamples < end; bin++) {
      const from = Math.max(first, bin * binSamples);
      const count = Math.min(end, (bin + 1) * binSamples) - from;
      power[(part.firstTemplate + template) * BINS_PER_FRAME + bin] +=
        kernel.call.sumPower(4 * (at + from - first), 4 * part.plane, count) / binSamples;
    }
  }

  function addCandidates(
    part: SubBankFilter,
    template: number,
    first: number,
    end: number,
    work: Work,
  ): void {
    const { snrOf, plane, rateHz, sampleThreshold } = part;
    const at = snrOf(template, first - PEAK_REACH, end + PEAK_REACH) + PEAK_REACH;
    if (work.power) addPower(part, template, [first, end], at, work.power);
    const least = sampleThreshold ** 2;
    const count = findPeaks(4 * at, 4 * plane, end - first, least, snrThreshold ** 2, peakTaps, peakList);
    for (let index = 0; index < 4 * count; index += 4) {
      const sample = (first + peaks[index]) | 0;
      const offset = peaks[index + 1];
      const real = peaks[index + 2];
      const imag = peaks[index + 3];
      const place = ((sample + offset) * dataHz) / rateHz;
      if (work.isLive[Math.floor(place) + work.before])
        candidates.add({ template, sample, offset, real, imag, place });
    }
  }

  function findCandidates(part: SubBankFilter, frame: FrameData, power?: Float32Array): void {
    // A peak may lie up to a sample of the sub-bank before the frame, or after it.
    const before = Math.ceil(dataHz / part.rateHz);
    const isLive = new Uint8Array(frame.isLive.length + 2 * before).fill(+frame.wasLive, 0, before);
    isLive.set(frame.isLive, before);
    const work: Work = { isLive, before, power };
    const screenPiece = part.screen?.();
    for (const piece of piecesOf(part, frame)) {
      const spans =
        screenPiece?.(piece) ?? part.bank.templates.flatMap((_, template) => [template, ...piece]);
      for (let at = 0; at < spans.length; at += 3)
        addCandidates(part, spans[at], spans[at + 1], spans[at + 2], work);
    }
  }

  function addPeak(
    part: SubBankFilter,
    candidate: PeakCandidate,
    isBeaten: boolean,
    found: number[],
    kept: Map<number, SnrExcerpt>,
  ): void {
    const { template, sample, place, real, imag } = candidate;
    const { margin } = part.geometry;
    let chisq = NaN;
    if (!isBeaten) {
      const at = part.snrOf(template, sample - margin, sample + margin + 1) + margin;
      chisq = part.chiSquared(at, candidate);
      if (excerpts && real ** 2 + imag ** 2 >= excerpts.threshold ** 2) {
        const { rateHz } = part;
        const half = samplesWithin(excerpts.halfS, rateHz);
        const values = samplesOf(part, at - half, 2 * half + 1);
        kept.set(found.length, { first: ((sample - half) * dataHz) / rateHz, rateHz, values });
      }
    }
    found.push(place, part.firstTemplate + template, real, imag, chisq);
  }

  function seriesIn(part: SubBankFilter, frame: FrameData, template: number): Float64Array {
    const pieces = Array.from(piecesOf(part, frame), ([first, end]) => [
      ...samplesOf(part, part.snrOf(template, first, end), end - first),
    ]);
    return Float64Array.from(pieces.flat());
  }

  return (frame) => {
    const found: number[] = [];
    const kept = new Map<number, SnrExcerpt>();
    const power = measuresPower ? new Float32Array(templateCount * BINS_PER_FRAME) : undefined;
    for (const part of parts) {
      part.correlate(frame.samples, origin);
      if (seriesOf !== undefined) return { values: seriesIn(part, frame, seriesOf), excerpts: kept };
      findCandidates(part, frame, power);
      candidates.drain((candidate, isBeaten) => addPeak(part, candidate, isBeaten, found, kept));
    }
    return { values: new Float64Array(found), excerpts: kept, power };
  };
}

/** A cheap, rough SNR that tells where the exact one may reach the threshold. See "Screening" in docs/methods/search.md. */
import type { SubBank } from '../../bank/svd-bank.js';
import { INTERPOLATION_TAPS, type SampleRange, rangesFor } from './geometry.js';
import { type FilterKernel, sincTaps } from './kernel.js';
import { minimumCorrelation } from './peaks.js';
import { type FilterContext, PIECE_SAMPLES, type Reconstruction, type Stage } from './reconstruction.js';

/** Templates are screened eight at a time. */
const GROUP = 8;
/** A weight or a tap of 1, as an integer. */
const ONE = 2 ** 14;
const LARGEST_INTEGER = 2 ** 15 - 1;
/** Room for what interpolation may add to the largest sample. */
const OVERSHOOT = 2;
/** The allowance for rounding, in integer steps of the SNR. */
const ROUNDING_STEPS = 24;
/** The allowance for noise between a peak and the nearest screened sample, in standard deviations. At a peak the slope of
 * that noise is zero, so it is far smaller than its variance suggests. */
const NOISE_SIGMAS = 2;
const LONGEST_STRIDE = 8;
/** In Gaussian noise the length of K basis outputs stays within this of the root of K. */
const USUAL_EXCESS = 5;
/** Loud samples this close together are rebuilt in one go. */
const JOINED_SAMPLES = 32;

/** The ranges of events that hold the loud samples of a piece, as three numbers each: template, first and end. */
export type PieceScreen = (piece: SampleRange) => number[];

/** Readies the screen for the frame that was just correlated. Gives none for data too loud for 16 bits. */
export type Screen = () => PieceScreen | undefined;

interface Sampling {
  stride: number;
  /** The SNR at which the samples around a screened one are looked at too. */
  coarse: number;
}

function storeIntegers(kernel: FilterKernel, values: Float32Array): number {
  const address = kernel.allocate(2 * values.length);
  const integers = new Int16Array(kernel.buffer(), address, values.length);
  for (let at = 0; at < values.length; at++) integers[at] = Math.round(ONE * values[at]);
  return address;
}

/** A stage's weights in the kernel's order, and the greatest length of those of one sum. */
function weightsOf({ slices, rows }: Stage, templates: number): { values: Float32Array; length: number } {
  const groupSize = 4 * GROUP * Math.ceil(rows / 2);
  const values = new Float32Array(groupSize * Math.ceil(templates / GROUP));
  let length = 0;
  for (let column = 0; column < 2 * templates; column++) {
    const template = column >> 1;
    const first = groupSize * Math.floor(template / GROUP) + 2 * ((template % GROUP) + GROUP * (column & 1));
    let [row, squares] = [0, 0];
    for (const { mix } of slices) {
      for (let at = column; at < mix!.values.length; at += mix!.columns, row++) {
        values[first + 4 * GROUP * (row >> 1) + (row & 1)] = mix!.values[at];
        squares += mix!.values[at] ** 2;
      }
    }
    length = Math.max(length, Math.sqrt(squares));
  }
  return { values, length };
}

/**
 * The stride that costs a group least. Half a stride from a peak z, the SNR is a z plus noise of variance 1 - |a|^2,
 * with a the autocorrelation there; so a longer stride needs a lower threshold, which more noise passes.
 */
function samplingOf(bank: SubBank, group: number, threshold: number, sampleThreshold: number): Sampling {
  const templates: SampleRange = [GROUP * group, Math.min(bank.templates.length, GROUP * (group + 1))];
  let best = { stride: 1, coarse: sampleThreshold, cost: 1 };
  for (let stride = 2; stride <= LONGEST_STRIDE; stride *= 2) {
    const share = Math.min(1, minimumCorrelation(bank.autocorrelations, stride / 2, templates));
    const coarse = Math.min(sampleThreshold, threshold * share - NOISE_SIGMAS * Math.sqrt(1 - share ** 2));
    if (!(coarse > 0)) break;
    // A group's templates are alike, and so are neighbouring samples, so they often pass together.
    const passed = 1 - (1 - Math.exp(-(coarse ** 2) / 2)) ** (GROUP / 2);
    const cost = (1 + passed * (2 * stride - 1)) / stride;
    if (cost < best.cost) best = { stride, coarse, cost };
  }
  return best;
}

/** Joins the loud samples that the kernel listed for a group. */
function addSpans(
  spans: number[],
  loud: Int32Array,
  firstTemplate: number,
  templates: number,
  first: number,
): void {
  const latestEnds = new Int32Array(GROUP);
  for (let at = 0; at < loud.length; at++) {
    const lane = loud[at] % GROUP;
    if (firstTemplate + lane >= templates) continue;
    const sample = first + (loud[at] - lane) / GROUP;
    const end = latestEnds[lane];
    if (end > 0 && sample < spans[end] + JOINED_SAMPLES) spans[end] = sample + 1;
    else latestEnds[lane] = spans.push(firstTemplate + lane, sample, sample + 1) - 1;
  }
}

/** `sampleThreshold` is the least SNR of the loudest sample of a peak that reaches `threshold`. */
export function createScreen(
  bank: SubBank,
  { geometry, stages: exactStages }: Reconstruction,
  { kernel, scratch }: FilterContext,
  threshold: number,
  sampleThreshold: number,
): Screen | undefined {
  const templates = bank.templates.length;
  const isHalving = exactStages.every(({ ratio }) => (ratio & (ratio - 1)) === 0);
  if (templates < GROUP || !isHalving || bank.slices.some(({ mix }) => !mix?.rows)) return undefined;
  const stages = exactStages.map((stage, index) => {
    const { values, length } = weightsOf(stage, templates);
    const pairs = Math.ceil(stage.rows / 2);
    return {
      ...stage,
      pairs,
      weightLength: length,
      weights: storeIntegers(kernel, values),
      basis: scratch(`integer basis ${index}`, 4 * pairs * stage.count),
      shift: stage.ratio && Math.log2(stage.ratio),
      taps: stage.ratio && storeIntegers(kernel, sincTaps(INTERPOLATION_TAPS, stage.ratio, 1, 1)),
      snr: scratch(`integer snr ${index % 2}`, 64 * (PIECE_SAMPLES / 2 + 4 * INTERPOLATION_TAPS)) + 64,
    };
  });
  if (!stages.every(({ weightLength }) => ONE * weightLength < LARGEST_INTEGER)) return undefined;
  const list = scratch('loud samples', 4 * GROUP * PIECE_SAMPLES);
  const samplings = Array.from({ length: Math.ceil(templates / GROUP) }, (_, group) =>
    samplingOf(bank, group, threshold, sampleThreshold),
  );
  const narrow = { ...geometry, margin: Math.min(geometry.margin, LONGEST_STRIDE) };
  const { screenLower, screenTop, largestPower, quantize } = kernel.call;

  /** Fills `list`, and returns its length. The powers are in the kernel's units. */
  function listLoud(
    group: number,
    ranges: SampleRange[],
    stride: number,
    coarse: number,
    fine: number,
  ): number {
    for (let index = stages.length - 1, lower = 0; ; index--) {
      const stage = stages[index];
      const { pairs, shift, taps, snr } = stage;
      const [first, end] = ranges[index];
      const basis = stage.basis - 4 * pairs * stage.first;
      const weights = stage.weights + 64 * pairs * group;
      if (index === 0)
        return screenTop(first, end, basis, weights, pairs, lower, shift, taps, stride, coarse, fine, list);
      screenLower(first, end, basis, weights, pairs, lower, shift, taps, snr - 64 * first);
      lower = snr - 64 * first;
    }
  }

  return () => {
    const lengths = stages.map(({ outputs, rows, count }) => Math.sqrt(largestPower(outputs, rows, count)));
    // No sum can exceed the length of its weights times that of the outputs.
    const bound = stages.reduce((sum, { weightLength }, index) => sum + weightLength * lengths[index], 0);
    const step = Math.max(1, OVERSHOOT * bound, ...lengths) / LARGEST_INTEGER;
    if (!(ROUNDING_STEPS * step < sampleThreshold / 8)) return undefined;
    for (const { basis, outputs, rows, count } of stages) quantize(basis, outputs, rows, count, 1 / step);
    const powerOf = (snr: number): number => (ONE * Math.max(0, snr / step - ROUNDING_STEPS)) ** 2;
    // The peaks that a glitch makes can be narrower than the autocorrelation.
    const isNoise = lengths[0] < Math.sqrt(stages[0].rows) + USUAL_EXCESS;
    const fine = powerOf(sampleThreshold);
    const loud = new Int32Array(kernel.buffer(), list, GROUP * PIECE_SAMPLES);

    return ([first, end]) => {
      const ranges = rangesFor(narrow, [first, end]);
      ranges[0] = [first - geometry.lead, end - geometry.lead];
      const spans: number[] = [];
      samplings.forEach(({ stride, coarse }, group) => {
        const count = listLoud(group, ranges, isNoise ? stride : 1, isNoise ? powerOf(coarse) : fine, fine);
        addSpans(spans, loud.subarray(0, count), GROUP * group, templates, first);
      });
      return spans;
    };
  };
}

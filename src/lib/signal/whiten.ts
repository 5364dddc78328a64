/** Whitening of a whole series: with a look ahead, or causally as lal_whiten does it. */
import { Failure } from '../errors.js';
import { checkLimit } from '../limits.js';
import { warn } from '../log.js';
import { sampleTime } from '../time/gps.js';
import {
  type Blocks,
  isContiguous,
  gapBlocks,
  isGap,
  meanSquare,
  sliceBlock,
  withoutBlockMarks,
} from './blocks.js';
import { type Framer, createFramer, measurableFrames } from './frames.js';
import type { FftLayout } from './periodogram.js';
import type { Series } from './series.js';
import { filterStretches } from './stretches.js';
import { type Whitener, type WhiteningSettings, createWhitener } from './whitener.js';

/** With fewer, the whitened variance is off by more than a tenth. */
const FEW_FRAMES = 7;

export function tooLittleData(
  { length, rateHz }: FftLayout,
  advice = 'use more data or a shorter --fft-length',
): Failure {
  return new Failure(`found no ${length / rateHz} s of data without a gap; ${advice}`);
}

function asWhitened(block: Series): Series {
  return { ...block, fields: { ...block.fields, unit: undefined, whitened: true } };
}

/** Holds the first blocks back until they have settled the PSD. */
async function* lookAhead(
  blocks: Blocks,
  whitener: Whitener,
  { layout, averageSamples, medianSamples }: WhiteningSettings,
): AsyncGenerator<Series> {
  const wanted = Math.max(averageSamples, medianSamples);
  const framesOf = measurableFrames(layout.length, layout.stride);
  const periodograms: Float64Array[] = [];
  let held: Series[] | undefined = [];
  // Data that are mostly gaps must not pile up.
  const most = 8 * (wanted + 1) * layout.stride;
  let count = 0;

  function release(): Series[] {
    if (periodograms.length === 0)
      throw tooLittleData(layout, 'use --psd, more data or a shorter --fft-length');
    whitener.regressor!.settle(periodograms);
    const frames = (whitener.framesAhead = periodograms.splice(0).length);
    if (frames < Math.min(FEW_FRAMES, averageSamples))
      warn(
        `the PSD is estimated from only ${frames} FFT${frames > 1 ? 's' : ''}; use --psd, more data or a shorter --fft-length`,
      );
    const released = held!;
    held = undefined;
    return released;
  }

  for await (const block of blocks) {
    if (!held) {
      yield block;
      continue;
    }
    held.push(block);
    if (isGap(block)) continue;
    for (const { samples } of framesOf(sliceBlock(block, 0, most - count))) {
      whitener.analyser.transform(samples);
      if (periodograms.push(whitener.analyser.periodogram().slice()) === wanted) break;
    }
    count += block.samples.length;
    checkLimit('ARRAY', count);
    if (periodograms.length === wanted || count >= most) yield* release();
  }
  if (held) yield* release();
}

/** The output has the input's times. */
export async function* whiten(
  blocks: Blocks,
  whitening: WhiteningSettings,
  whitener = createWhitener(whitening),
): AsyncGenerator<Series> {
  const { length, stride, pad } = whitening.layout;
  const isUnknown = whitening.isRunning && !whitening.psd;
  const whitened = filterStretches(isUnknown ? lookAhead(blocks, whitener, whitening) : blocks, {
    up: 1,
    down: 1,
    lead: length,
    edge: pad || stride,
    trustsGates: !whitening.expandGaps,
    start(level) {
      const framer = createFramer(length, stride);
      whitener.restart();
      // The first frame begins a stride early, so that the windows add up to 1 over all the prediction.
      framer(new Float64Array(stride).fill(level), false).next();
      // An offset leaks into bins where a measured PSD has the same leak, but a given one may not.
      const offset = whitening.psd ? level : 0;
      return function* (samples, isData) {
        for (const frame of framer(samples, isData)) {
          whitener.add(frame, offset);
          const done = whitener.take();
          if (frame.index - stride >= pad) yield done;
        }
      };
    },
  });
  for await (const block of whitened) {
    if (isGap(block) || (whitening.expandGaps && block.fields.unreliable)) {
      const samples = whitening.isDouble ? new Float64Array(0) : new Float32Array(0);
      yield* gapBlocks(asWhitened({ ...block, samples }), block.samples.length);
    } else yield asWhitened(block);
  }
}

/** Each stride comes out as soon as it is final. The start fades in, gaps count as zeros, and the tail is lost. */
export async function* whitenCausally(blocks: Blocks, whitening: WhiteningSettings): AsyncGenerator<Series> {
  const { length, stride, pad, size, rateHz } = whitening.layout;
  const whitener = createWhitener(whitening);
  let previous: Series | undefined;
  let run!: { like: Series; framer: Framer; reach: number };
  let hasOutput = false;
  for await (const block of blocks) {
    if (!previous || !isContiguous(previous, block)) {
      const like = asWhitened({ ...block, fields: withoutBlockMarks(block.fields) });
      run = { like, framer: createFramer(length, stride), reach: 0 };
      whitener.restart();
    }
    previous = block;
    for (const frame of run.framer(block.samples, !isGap(block))) {
      const index = frame.index - pad;
      if (whitening.expandGaps ? !frame.hasGap : frame.hasData) {
        whitener.add(frame);
        run.reach = index + size;
      }
      const samples = whitener.take();
      if (index < 0) continue;
      const done = { ...run.like, start: sampleTime(run.like.start, index, rateHz), samples };
      yield* index < run.reach ? [done] : gapBlocks(done, stride);
      hasOutput = true;
    }
  }
  if (!hasOutput) {
    throw new Failure(
      `--causal needs ${(length + pad) / rateHz} s of data to produce any output; leave it out, or use more data`,
    );
  }
}

/** Warns if all is gap, or if the first variance shows that the PSD in `psdPath` is off by more than any detector drifts. */
export async function* checkWhitened(blocks: Blocks, psdPath?: string): AsyncGenerator<Series> {
  let hasData = false;
  for await (const block of blocks) {
    const variance = hasData || isGap(block) || psdPath === undefined ? 1 : meanSquare(block.samples);
    if (!(variance > 1e-8 && variance < 1e8))
      warn(
        `the whitened variance is ${variance.toPrecision(2)}, not near 1; check that the PSD matches the data and their units`,
        psdPath,
      );
    hasData ||= !isGap(block);
    yield block;
  }
  if (!hasData) warn('the whole output is a gap');
}

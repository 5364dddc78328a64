/** Overlapping frames of a series that arrives in pieces of any size. */
import { type Gps, sampleTime } from '../time/gps.js';
import { isContiguous, isGap } from './blocks.js';
import type { Samples, Series } from './series.js';

export interface SampleFrame {
  /** Valid only until the next frame is requested. */
  samples: Float64Array;
  /** Of its first sample, among all that were pushed. */
  index: number;
  hasGap: boolean;
  hasData: boolean;
}

export type Framer = (samples: Samples, isData: boolean) => Generator<SampleFrame>;

export function createFramer(length: number, stride: number): Framer {
  const held = new Float64Array(length);
  let [index, filled, gapEnd, dataEnd] = [0, 0, 0, 0];
  return function* (samples, isData) {
    for (let at = 0; at < samples.length;) {
      const piece = samples.subarray(at, at + length - filled);
      held.set(piece, filled);
      at += piece.length;
      filled += piece.length;
      if (isData) dataEnd = index + filled;
      else gapEnd = index + filled;
      if (filled < length) return;
      yield { samples: held, index, hasGap: gapEnd > index, hasData: dataEnd > index };
      held.copyWithin(0, stride);
      filled -= stride;
      index += stride;
    }
  };
}

/** A frame that is stuck at one value has no spectrum to measure. */
export function isMeasurable({ hasGap, samples }: SampleFrame): boolean {
  return !hasGap && samples.some((value) => value !== samples[0]);
}

/**
 * Gives the measurable frames of each block in turn, with their central times. Frames begin anew after a jump,
 * and after a gap unless `keepsStep`.
 */
export function measurableFrames(
  length: number,
  stride: number,
  keepsStep = false,
): (block: Series) => Generator<{ samples: Float64Array; centre: Gps }> {
  let previous: Series | undefined;
  let framer: Framer;
  let start: Gps;
  return function* (block) {
    if (isGap(block) && !keepsStep) return;
    if (!previous || !isContiguous(previous, block))
      [framer, start] = [createFramer(length, stride), block.start];
    previous = block;
    for (const frame of framer(block.samples, !isGap(block))) {
      if (!isMeasurable(frame)) continue;
      yield { samples: frame.samples, centre: sampleTime(start, frame.index + length / 2, block.rateHz) };
    }
  };
}

/** Arithmetic on the blocks of a series. */
import type { Fields } from '../tables/cell.js';
import { type Gps, gpsToSeconds, sampleTime } from '../time/gps.js';
import type { Samples, Series } from './series.js';

export type Blocks = AsyncIterable<Series> | Iterable<Series>;

/** The default number of samples in a block. */
export const BLOCK_SAMPLES = 1 << 15;

/** Every gap shares these, so a long one takes no memory. They must not be modified. */
const ZEROS = new ArrayBuffer(8 * BLOCK_SAMPLES);

export function isGap(block: Series): boolean {
  return block.fields.gap === true;
}

/** A gap that was cut on purpose, from data that are sound right up to it. */
export function isGate(block: Series): boolean {
  return isGap(block) && block.fields.gated === true;
}

export function endOf({ start, samples, rateHz }: Series): Gps {
  return sampleTime(start, samples.length, rateHz);
}

/** Whether `next` begins where `previous` ends, to within the rounding of a time. */
export function isContiguous(previous: Series, next: Series): boolean {
  return Math.abs(gpsToSeconds(next.start - endOf(previous))) * next.rateHz < 0.25;
}

/** How many of the block's samples come before `time`. Within a hundredth of a sample counts as at it. */
export function samplesUntil(block: Series, time: Gps): number {
  const count = Math.ceil(gpsToSeconds(time - block.start) * block.rateHz - 0.01);
  return Math.max(0, Math.min(block.samples.length, count));
}

export function sliceBlock(block: Series, from: number, to = block.samples.length): Series {
  const start = sampleTime(block.start, from, block.rateHz);
  return { ...block, start, samples: block.samples.subarray(from, to) };
}

export function meanSquare(samples: Samples): number {
  return (samples as Float64Array).reduce((sum, value) => sum + value * value, 0) / samples.length;
}

/** The fields that belong to the whole series, not to one block. */
export function withoutBlockMarks(fields: Fields): Fields {
  return { ...fields, gap: undefined, gated: undefined, unreliable: undefined };
}

/** A gap of `count` samples that begins where `like` does, in its precision. */
export function* gapBlocks(like: Series, count: number, isGated = false): Generator<Series> {
  const fields = { ...withoutBlockMarks(like.fields), gap: true, gated: isGated || undefined };
  const Zeros = like.samples instanceof Float32Array ? Float32Array : Float64Array;
  for (let at = 0; at < count; at += BLOCK_SAMPLES) {
    const start = sampleTime(like.start, at, like.rateHz);
    yield { ...like, start, fields, samples: new Zeros(ZEROS, 0, Math.min(BLOCK_SAMPLES, count - at)) };
  }
}

/** The first block or batch, and all of them with it. It is undefined if there are none. */
export async function peekFirst<T>(blocks: AsyncGenerator<T>): Promise<[T, AsyncGenerator<T>]> {
  const first = (await blocks.next()).value as T;
  async function* all(): AsyncGenerator<T> {
    if (first !== undefined) yield first;
    yield* blocks;
  }
  return [first, all()];
}

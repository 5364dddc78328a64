/** Cuts a stream of white data into frames at the bank's rate. Gaps become zeros, and are remembered. */
import { Failure } from '../../errors.js';
import { type Gps, formatGps, gpsToSeconds, sampleTime } from '../../time/gps.js';
import type { Segment } from '../../segments/list.js';
import type { Series } from '../../signal/series.js';
import { createDecimator } from './decimator.js';
import { FRAME_S, type SampleRange } from './geometry.js';
import type { FrameData } from './search.js';

/** A block of white data. Where it is not searched it still feeds the filter, but no event is reported. */
export type WhitenedBlock = Series & { isSearched: boolean };

export interface SearchFrame extends FrameData {
  start: Gps;
}

/** Keeps the band up to 0.47 of the bank's rate; templates fade out from 0.45. */
const HALF_LENGTH = 32;

/** Cuts one stretch of data, whose samples lie on one grid. */
interface FrameCutter {
  /** Returns false for a block that is too far on, or off the grid of samples, and so must begin a new stretch. */
  accepts(block: Series): boolean;
  add(block: WhitenedBlock): Generator<SearchFrame>;
  finish(): Generator<SearchFrame>;
}

/** A window that slides along an endless array, which is zero wherever nothing was put. */
function slidingWindow(
  first: number,
  length: number,
): { first: number; values: Float32Array; advance(by: number): void } {
  return {
    first,
    values: new Float32Array(length),
    advance(by) {
      this.values.copyWithin(0, by).fill(0, Math.max(0, length - by));
      this.first += by;
    },
  };
}

function createFrameCutter(
  { start, rateHz }: Series,
  dataHz: number,
  [before, after]: SampleRange,
): FrameCutter {
  const inputHz = Math.round(rateHz);
  if (Math.abs(rateHz - inputHz) > 1e-9 * rateHz)
    throw new Failure(`the rate, ${rateHz} Hz, is not an integer; resample the data`);
  const decimator = createDecimator(inputHz, dataHz, HALF_LENGTH);
  const [ratio, pad] = [inputHz / dataHz, decimator.reach + 2];
  const [inputStep, dataStep] = [FRAME_S * inputHz, FRAME_S * dataHz];
  // Each frame adds the data from `newFrom` on to what the last one had.
  const newFrom = Math.min(0, after - dataStep);
  const inputFirst = Math.floor(newFrom * ratio) - pad;
  const input = slidingWindow(inputFirst, Math.ceil(Math.max(after, dataStep) * ratio) + pad - inputFirst);
  const live = slidingWindow(inputFirst, input.values.length);
  const data = slidingWindow(Math.min(before, newFrom), after - Math.min(before, newFrom));
  let frameIndex = 0;
  let received = 0;
  let wasLive = false;

  function* emit(): Generator<SearchFrame> {
    const fresh = decimator.apply(input.values, newFrom * ratio - inputFirst, after - newFrom);
    data.values.set(fresh, data.values.length - fresh.length);
    const isLive = new Uint8Array(dataStep).map((_, at) => live.values[Math.floor(at * ratio) - inputFirst]);
    const length = isLive.lastIndexOf(1) + 1;
    const frameStart = sampleTime(start, frameIndex++ * dataStep, dataHz);
    if (length > 0)
      yield { start: frameStart, samples: data.values.slice(before - after), length, isLive, wasLive };
    wasLive = isLive[dataStep - 1] === 1;
    input.advance(inputStep);
    live.advance(inputStep);
    data.advance(dataStep);
  }

  const indexOf = (block: Series): number => gpsToSeconds(block.start - start) * inputHz;
  return {
    accepts(block) {
      const index = indexOf(block);
      if (index < received - 0.01)
        throw new Failure(
          `the data go back in time at ${formatGps(block.start)}; pass them in time order, without overlaps`,
        );
      const isOnGrid = block.rateHz === rateHz && Math.abs(index - Math.round(index)) < 0.01;
      return isOnGrid && index - received < -before * ratio;
    },
    *add(block) {
      const first = Math.round(indexOf(block));
      received = first + block.samples.length;
      for (let index = first; index < received;) {
        const end = Math.min(received, input.first + input.values.length);
        for (; index < end; index++) {
          const value = block.samples[index - first];
          if (!Number.isFinite(value)) continue;
          input.values[index - input.first] = value;
          live.values[index - input.first] = +block.isSearched;
        }
        if (index >= input.first + input.values.length) yield* emit();
      }
    },
    *finish() {
      while (frameIndex * inputStep < received) yield* emit();
    },
  };
}

/** The time that a frame searches. */
export function* searchedIn({ start, isLive }: SearchFrame, dataHz: number): Generator<Segment> {
  for (let from = isLive.indexOf(1); from >= 0;) {
    const gap = isLive.indexOf(0, from);
    const to = gap < 0 ? isLive.length : gap;
    yield [sampleTime(start, from, dataHz), sampleTime(start, to, dataHz)];
    from = isLive.indexOf(1, to);
  }
}

/** `needed` is the range of samples, about its start, that a frame must carry. */
export async function* framesOf(
  blocks: AsyncIterable<WhitenedBlock>,
  dataHz: number,
  needed: SampleRange,
): AsyncGenerator<SearchFrame> {
  let cutter: FrameCutter | undefined;
  for await (const block of blocks) {
    if (!cutter?.accepts(block)) {
      if (cutter) yield* cutter.finish();
      cutter = createFrameCutter(block, dataHz, needed);
    }
    yield* cutter.add(block);
  }
  if (cutter) yield* cutter.finish();
}

/** Finds where a series has no usable data. */
import { detail, note } from '../log.js';
import type { SegmentList } from '../segments/list.js';
import { type Gps, formatGps, sampleTime } from '../time/gps.js';
import {
  BLOCK_SAMPLES,
  type Blocks,
  endOf,
  isContiguous,
  gapBlocks,
  isGap,
  isGate,
  samplesUntil,
  sliceBlock,
  withoutBlockMarks,
} from './blocks.js';
import type { Samples, Series } from './series.js';

export interface Gap {
  start: Gps;
  end: Gps;
  /** `marked` was gated, or a gap already in the input. */
  cause: 'nan' | 'silence' | 'jump' | 'marked' | 'autogate';
}

const GAPS_LISTED = 10;
const CAUSES = {
  nan: 'NaN',
  silence: 'digital silence',
  jump: 'a jump in time',
  marked: 'gated, or marked in the input',
  autogate: 'a glitch',
};

/** Logs the first few gaps, and the rest only under -v. */
export function createGapLogger(): (gap: Gap) => void {
  let count = 0;
  return ({ start, end, cause }) => {
    (++count <= GAPS_LISTED ? note : detail)(
      `gap from ${formatGps(start)} to ${formatGps(end)}: ${CAUSES[cause]}`,
    );
    if (count === GAPS_LISTED + 1) note('there are more gaps; -v or --emit gaps lists them all');
  };
}

/** This many zeros in a row are digital silence. */
const SILENCE_SAMPLES = 16;

/** Cuts blocks at the edges of coalesced segments, and says of each piece whether it is inside one. */
export async function* cutAt(
  blocks: Blocks,
  { starts, ends }: SegmentList,
): AsyncGenerator<[Series, boolean]> {
  let next = 0;
  for await (const block of blocks) {
    const { length } = block.samples;
    for (let at = 0; at < length;) {
      while (next < starts.length && samplesUntil(block, ends[next]) <= at) next++;
      const from = next < starts.length ? samplesUntil(block, starts[next]) : length;
      const to = from > at ? from : samplesUntil(block, ends[next]);
      yield [sliceBlock(block, at, to), from <= at];
      at = to;
    }
  }
}

export async function* keepSegments(blocks: Blocks, segments: SegmentList): AsyncGenerator<Series> {
  for await (const [piece, isInside] of cutAt(blocks, segments)) if (isInside) yield piece;
}

export async function* gateSegments(blocks: Blocks, segments: SegmentList): AsyncGenerator<Series> {
  for await (const [piece, isInside] of cutAt(blocks, segments)) {
    yield* isInside ? gapBlocks(piece, piece.samples.length, !isGap(piece) || isGate(piece)) : [piece];
  }
}

type Kind = 'data' | 'zeros' | 'nan' | 'marked';

function endOfData(samples: Samples, at: number, zerosCount: boolean): number {
  // Nearly all samples are data, so four are tested at once. If their product overflows or underflows, one by one.
  for (; at + 4 <= samples.length; at += 4) {
    const size = Math.abs(samples[at] * samples[at + 1] * (samples[at + 2] * samples[at + 3]));
    if (!(size < Infinity && size > 0)) break;
  }
  for (; at < samples.length; at++) {
    const size = Math.abs(samples[at]);
    if (!(size < Infinity) || (size === 0 && zerosCount)) break;
  }
  return at;
}

/** The kind of the sample at `from`, and where that kind ends. */
function runAt(block: Series, from: number, zerosCount: boolean): [Kind, number] {
  const { samples } = block;
  if (isGap(block)) return ['marked', samples.length];
  let to = endOfData(samples, from, zerosCount);
  if (to > from) return ['data', to];
  const isZero = samples[from] === 0;
  while (to < samples.length && (isZero ? samples[to] === 0 : !Number.isFinite(samples[to]))) to++;
  return [isZero ? 'zeros' : 'nan', to];
}

/**
 * Turns NaNs, infinities and digital silence into `gap` blocks, and reports those and jumps in time.
 * Times are counted afresh from each jump, so they do not depend on how the input was cut.
 */
export async function* markGaps(
  blocks: Blocks,
  report: (gap: Gap) => void,
  keepSilence = false,
): AsyncGenerator<Series> {
  let previous: Series | undefined;
  let origin: Series | undefined;
  /** Samples since the origin: passed on, seen, and before the present run of one kind. */
  let [passed, seen, runStart] = [0, 0, 0];
  let kind: Kind = 'data';
  /** Whether the latest run of marked blocks is all gates. */
  let isGated = false;
  const timeOf = (index: number): Gps => sampleTime(origin!.start, index, origin!.rateHz);
  const nextBlock = (samples: Samples): Series => ({
    ...origin!,
    start: timeOf(passed),
    samples,
    fields: { ...origin!.fields, unreliable: previous!.fields.unreliable },
  });

  function* passGap(count: number): Generator<Series> {
    yield* gapBlocks(nextBlock(origin!.samples), count, kind === 'marked' && isGated);
    passed += count;
  }

  function* endRun(): Generator<Series> {
    if (kind === 'zeros' && seen - runStart < SILENCE_SAMPLES)
      yield nextBlock(new Float64Array(seen - passed));
    else if (kind !== 'data') {
      report({ start: timeOf(runStart), end: timeOf(seen), cause: kind === 'zeros' ? 'silence' : kind });
      yield* passGap(seen - passed);
    }
    [passed, runStart, kind] = [seen, seen, 'data'];
  }

  for await (const block of blocks) {
    if (!previous || !isContiguous(previous, block)) {
      yield* endRun();
      if (previous) report({ start: endOf(previous), end: block.start, cause: 'jump' });
      origin = { ...block, fields: withoutBlockMarks(block.fields) };
      passed = seen = runStart = 0;
    }
    previous = block;
    for (let at = 0; at < block.samples.length;) {
      const [found, to] = runAt(block, at, !keepSilence);
      if (found !== kind) yield* endRun();
      if (found === 'marked') isGated = isGate(block) && (isGated || kind !== 'marked');
      kind = found;
      seen += to - at;
      if (kind === 'data') {
        yield nextBlock(block.samples.subarray(at, to));
        passed = seen;
      }
      while (seen - passed >= BLOCK_SAMPLES) yield* passGap(BLOCK_SAMPLES);
      at = to;
    }
  }
  yield* endRun();
}

/** Cuts series into frames. A frame also ends at every gap, and wherever a channel's marks change. */
import { Failure } from '../../errors.js';
import { cellToText } from '../../tables/cell.js';
import { type Gps, SECOND, formatGps, gpsToSeconds, sampleTime } from '../../time/gps.js';
import { arrayOfDtype, bytesOfArray } from '../base64.js';
import { type ChannelBlock, dtypeParts, sampleCount } from '../channels.js';
import { createSpool } from '../spool.js';
import { MARK_PARAMETERS } from './dictionary.js';
import type { OutputFrame } from './write.js';

type Blocks = AsyncIterable<ChannelBlock> | Iterable<ChannelBlock>;

/** Frames last a power of two of seconds, with at most this many samples unless one second has more. */
const FRAME_SAMPLES = 1 << 20;

function frameSeconds(samplesPerSecond: number): number {
  return 2 ** Math.max(0, Math.min(12, Math.floor(Math.log2(FRAME_SAMPLES / samplesPerSecond))));
}

/** Samples of one channel that follow one another, and are alike in all but their values. */
interface Run extends Omit<ChannelBlock, 'values'> {
  count: number;
}

const runFrom = ({ start, rateHz, dtype, fields }: ChannelBlock): Run => ({
  start,
  rateHz,
  dtype,
  fields,
  count: 0,
});
const endOfRun = ({ start, count, rateHz }: Run): Gps => sampleTime(start, count, rateHz);

function continues(run: Run, block: ChannelBlock): boolean {
  const lateSamples = gpsToSeconds(block.start - endOfRun(run)) * run.rateHz;
  if (lateSamples <= -0.25) {
    const channel = cellToText(block.fields.channel);
    throw new Failure(
      `the time of ${channel} goes back to ${formatGps(block.start)}; give the data in order`,
    );
  }
  return (
    // Times are rounded to nanoseconds, at both ends.
    lateSamples <= 2.5e-9 * run.rateHz + 0.01 &&
    block.rateHz === run.rateHz &&
    block.dtype === run.dtype &&
    [...MARK_PARAMETERS, 'unit'].every((name) => (block.fields[name] || 0) === (run.fields[name] || 0))
  );
}

/** Room for the samples of a run from `from` up to `to`. */
function emptyBlock(run: Run, from: number, to: number): ChannelBlock {
  const { partType, parts } = dtypeParts(run.dtype);
  return {
    ...run,
    start: sampleTime(run.start, from, run.rateHz),
    values: arrayOfDtype(partType, parts * (to - from)),
  };
}

/** For one channel, each frame is given as soon as it is full. */
export async function* framesOfChannel(blocks: Blocks): AsyncGenerator<OutputFrame> {
  let run: Run | undefined;
  let held: ChannelBlock | undefined;
  let heldCount = 0;
  function* release(): Generator<OutputFrame> {
    if (!held) return;
    const values = held.values.subarray(0, heldCount * dtypeParts(held.dtype).parts);
    yield { start: held.start, durationS: heldCount / held.rateHz, blocks: [{ ...held, values }] };
    [held, heldCount] = [undefined, 0];
  }
  for await (const block of blocks) {
    if (!run || !continues(run, block)) {
      yield* release();
      run = runFrom(block);
    }
    const [bytes, count] = [bytesOfArray(block.values), sampleCount(block)];
    const [sampleBytes, frameCount] = [
      bytes.length / count,
      Math.ceil(frameSeconds(run.rateHz) * run.rateHz),
    ];
    for (let at = 0; at < count;) {
      held ??= emptyBlock(run, run.count, run.count + Math.min(frameCount, 16 * FRAME_SAMPLES));
      const copied =
        bytes.copy(bytesOfArray(held.values), heldCount * sampleBytes, at * sampleBytes) / sampleBytes;
      [at, heldCount, run.count] = [at + copied, heldCount + copied, run.count + copied];
      if (heldCount === sampleCount(held)) yield* release();
    }
  }
  yield* release();
}

/** A run whose blocks lie in the scratch file, and how much of it has been taken back. */
interface SpooledRun extends Run {
  readonly kept: (() => Buffer)[];
  /** What is left of the last block that was loaded. */
  loaded: Buffer;
  taken: number;
}

function takeUntil(run: SpooledRun, time: Gps): ChannelBlock {
  const until = Math.min(run.count, Math.ceil(gpsToSeconds(time - run.start) * run.rateHz - 0.01));
  const block = emptyBlock(run, run.taken, Math.max(run.taken, until));
  run.taken += sampleCount(block);
  const bytes = bytesOfArray(block.values);
  for (let at = 0; at < bytes.length;) {
    if (run.loaded.length === 0) run.loaded = run.kept.shift()!();
    const copied = run.loaded.copy(bytes, at);
    [at, run.loaded] = [at + copied, run.loaded.subarray(copied)];
  }
  return block;
}

/** The channels may come in any order, so they wait in a scratch file until the input ends. */
export async function* framesOfChannels(blocks: Blocks): AsyncGenerator<OutputFrame> {
  const spool = createSpool();
  try {
    const [runs, latest] = [[] as SpooledRun[], new Map<string, SpooledRun>()];
    for await (const block of blocks) {
      if (block.values.length === 0) continue;
      const channel = cellToText(block.fields.channel);
      let run = latest.get(channel);
      if (!run || !continues(run, block)) {
        latest.set(channel, (run = { ...runFrom(block), kept: [], loaded: Buffer.alloc(0), taken: 0 }));
        runs.push(run);
      }
      run.kept.push(spool.keepBytes(bytesOfArray(block.values)));
      run.count += sampleCount(block);
    }
    const step =
      SECOND * BigInt(frameSeconds([...latest.values()].reduce((sum, run) => sum + run.rateHz, 0)));
    // Latest first, so that the next to begin is at the end.
    runs.sort((a, b) => Number(b.start - a.start));
    let open: SpooledRun[] = [];
    for (let start = 0n; open.length + runs.length > 0;) {
      if (open.length === 0) start = runs.at(-1)!.start;
      // A run that ends within rounding of this time counts as ended, so no frame is a nanosecond long.
      while (runs.length > 0 && runs.at(-1)!.start <= start + 2n) open.push(runs.pop()!);
      const edges = [...open.map(endOfRun), ...runs.slice(-1).map((run) => run.start)];
      const end = edges.reduce((first, edge) => (edge < first && edge > start ? edge : first), start + step);
      const taken = open.map((run) => takeUntil(run, end)).filter(({ values }) => values.length > 0);
      if (taken.length > 0) yield { start, durationS: gpsToSeconds(end - start), blocks: taken };
      open = open.filter((run) => run.taken < run.count || endOfRun(run) > end + 2n);
      start = end;
    }
  } finally {
    spool.close();
  }
}

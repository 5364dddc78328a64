/** Spooled rows in a new order, which keeps the order of each run. So every run is read just once, from front to back. */
import type { Rows } from '../tables/rows.js';
import { type SpooledBatch, type Spool, rowsOfLines } from './spool.js';

/** Batches that have the same layout, and follow one another. */
export type BatchRun = readonly SpooledBatch[];

const BATCH_BYTES = 1 << 20;
/** For the next lines of all the runs together. */
const WINDOWS_BYTES = 1 << 24;
const LEAST_WINDOW_BYTES = 256;

/** `sequence` names the run of each row in turn. Where `isKept` holds a 0, that row is passed over. */
export function* interleave(
  spool: Spool,
  runs: readonly BatchRun[],
  sequence: Uint32Array,
  isKept?: Uint8Array,
  windowsBytes = WINDOWS_BYTES,
): Generator<Rows> {
  const share = Math.max(LEAST_WINDOW_BYTES, Math.floor(windowsBytes / runs.length));
  const perRun = (): Int32Array => new Int32Array(runs.length);
  // Each run has a window in `memory`: from its base, filled up to its end, and used up to its start.
  const [bases, sizes, starts, ends] = [perRun(), perRun(), perRun(), perRun()];
  // The batch that each run is in, and how much of it has been read.
  const [batches, bytesRead] = [perRun(), perRun()];
  let out = 0;
  let total = 0;
  runs.forEach((run, index) => {
    const bytes = run.reduce((sum, batch) => sum + batch.bytes, 0);
    [bases[index], sizes[index]] = [out, Math.min(share, bytes)];
    out += sizes[index] + 1;
    total += bytes;
  });
  // The lines are gathered after the windows, since a copy within one buffer is much the quickest.
  let memory = Buffer.allocUnsafeSlow(out + Math.min(total, 2 * BATCH_BYTES));
  let top = out;

  function refill(run: number): void {
    if (bytesRead[run] === runs[run][batches[run]].bytes)
      [batches[run], bytesRead[run]] = [batches[run] + 1, 0];
    const { position, bytes } = runs[run][batches[run]];
    const length = Math.min(sizes[run], bytes - bytesRead[run]);
    spool.read(position + bytesRead[run], length, memory, bases[run]);
    bytesRead[run] += length;
    starts[run] = bases[run];
    ends[run] = bases[run] + length;
    // This ends the search in a line that goes on beyond the window.
    memory[ends[run]] = 10;
  }

  function copyLine(run: number): void {
    for (let isWhole = false; !isWhole;) {
      if (starts[run] === ends[run]) refill(run);
      const newline = memory.indexOf(10, starts[run]);
      isWhole = newline < ends[run];
      const end = isWhole ? newline + 1 : newline;
      if (top + end - starts[run] > memory.length)
        memory = Buffer.concat([memory], 2 * top - out + sizes[run]);
      memory.copyWithin(top, starts[run], end);
      top += end - starts[run];
      starts[run] = end;
    }
  }

  let at = 0;

  /** Gathers lines of one layout, and returns a batch that has it. */
  function gather(): SpooledBatch | undefined {
    let first: SpooledBatch | undefined;
    for (top = out; at < sequence.length && top - out < BATCH_BYTES; at++) {
      const run = sequence[at];
      const isDropped = isKept !== undefined && !isKept[at];
      if (!isDropped && (first ??= runs[run][0]).layout !== runs[run][0].layout) break;
      const before = top;
      copyLine(run);
      if (isDropped) top = before;
    }
    return first;
  }

  for (let batch; (batch = gather());) yield rowsOfLines(batch, Buffer.from(memory.subarray(out, top)));
}

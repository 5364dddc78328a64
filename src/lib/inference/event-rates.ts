/** Counts of events against time, as gwpy's event_rate and binned_event_rates have them. */
import type { Gps } from '../time/gps.js';

export interface TimeBins {
  readonly start: Gps;
  readonly stride: Gps;
  readonly count: number;
}

export const COMPARISONS = {
  '<': (value: number, bound: number) => value < bound,
  '<=': (value: number, bound: number) => value <= bound,
  '>': (value: number, bound: number) => value > bound,
  '>=': (value: number, bound: number) => value >= bound,
  '==': (value: number, bound: number) => value === bound,
  '!=': (value: number, bound: number) => value !== bound,
};

/** The end is rounded up to a whole stride. */
export function timeBins(start: Gps, end: Gps, stride: Gps): TimeBins {
  return { start, stride, count: Math.max(1, Number((end - start + stride - 1n) / stride)) };
}

/** The bin of each time, or -1. Bins are [start, end), but the last holds its end too. */
export function binIndices(times: BigInt64Array, { start, stride, count }: TimeBins): Int32Array {
  const span = BigInt(count) * stride;
  const indices = new Int32Array(times.length);
  for (let i = 0; i < times.length; i++) {
    const offset = times[i] - start;
    indices[i] = offset < 0n || offset > span ? -1 : Math.min(Number(offset / stride), count - 1);
  }
  return indices;
}

/** How much of each bin the segments cover. They must not overlap. */
export function binLivetimes(
  segments: Iterable<readonly [Gps, Gps]>,
  { start, stride, count }: TimeBins,
): BigInt64Array {
  const livetimes = new BigInt64Array(count);
  const span = BigInt(count) * stride;
  for (const segment of segments) {
    const [from, to] = segment.map((time) => (time < start ? 0n : time - start > span ? span : time - start));
    for (let at = from; at < to;) {
      const bin = at / stride;
      const next = (bin + 1n) * stride < to ? (bin + 1n) * stride : to;
      livetimes[Number(bin)] += next - at;
      at = next;
    }
  }
  return livetimes;
}

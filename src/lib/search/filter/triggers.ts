/** Peaks of the SNR as triggers, and the loudest of those. */
import { memoize } from '../../numeric/memoize.js';
import { createClusterer } from '../../query/cluster.js';
import { type Gps, sampleTime } from '../../time/gps.js';
import type { Frame } from './frames.js';
import { PEAK_FIELDS } from './search.js';

export interface Trigger {
  time: Gps;
  /** Counted through the sub-banks. */
  template: number;
  snr: number;
  phase: number;
  chisq: number;
}

/** In order of time. A peak in a gap is dropped. */
export function triggersOf(frame: Frame, peaks: Float64Array, dataHz: number): Trigger[] {
  const starts: number[] = [];
  for (let at = 0; at < peaks.length; at += PEAK_FIELDS) if (frame.isLive[peaks[at]]) starts.push(at);
  starts.sort((a, b) => peaks[a] - peaks[b] || peaks[a + 1] - peaks[b + 1]);
  return starts.map((at) => ({
    time: sampleTime(frame.start, peaks[at], dataHz),
    template: peaks[at + 1],
    snr: Math.sqrt(peaks[at + 2] ** 2 + peaks[at + 3] ** 2),
    // The filter does not conjugate its template, so its output is the conjugate of the usual SNR.
    phase: Math.atan2(-peaks[at + 3], peaks[at + 2]),
    chisq: peaks[at + 4],
  }));
}

/** Keeps the triggers that have no louder one of their group within `window`, as soon as that is known. */
export async function* loudestWithin(
  batches: AsyncIterable<Trigger[]>,
  window: Gps,
  groupOf: (trigger: Trigger) => number,
): AsyncGenerator<Trigger[]> {
  const candidates = new Set<Trigger>();
  const clustererOf = memoize<number, (trigger: Trigger) => boolean>(() =>
    createClusterer<Trigger>(
      (earlier, later) => later.time - earlier.time <= window,
      ({ snr }) => snr,
      (quieter) => candidates.delete(quieter),
    ),
  );
  for await (const batch of batches) {
    for (const trigger of batch) if (clustererOf(groupOf(trigger))(trigger)) candidates.add(trigger);
    const settled = [...candidates].filter(
      ({ time }) => batch.length > 0 && time < batch.at(-1)!.time - window,
    );
    for (const trigger of settled) candidates.delete(trigger);
    yield settled;
  }
  yield [...candidates];
}

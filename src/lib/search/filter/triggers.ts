/** Peaks of the SNR as triggers, and the loudest of those. */
import { memoize } from '../../numeric/memoize.js';
import { createClusterer } from '../../query/cluster.js';
import { type Gps, SECOND, sampleTime } from '../../time/gps.js';
import type { SearchFrame } from './frames.js';
import { type FrameResult, PEAK_FIELDS } from './search.js';

export interface Trigger {
  time: Gps;
  /** An index that runs across all sub-banks. */
  template: number;
  snr: number;
  phase: number;
  chisq: number;
  /** The noise variance relative to what the whitening assumed; 1 unless it was measured. */
  variance: number;
  /** The SNR about it, as real and imaginary parts in turn. */
  series?: { start: Gps; rateHz: number; values: Float32Array };
}

function triggersOf(frame: SearchFrame, { values: peaks, excerpts }: FrameResult, dataHz: number): Trigger[] {
  const timeOf = (place: number): Gps => frame.start + BigInt(Math.round((1e9 * place) / dataHz));
  return Array.from({ length: peaks.length / PEAK_FIELDS }, (_, index) => {
    const at = index * PEAK_FIELDS;
    const excerpt = excerpts.get(at);
    // The filter does not conjugate its template, so its output is the conjugate of the usual SNR.
    return {
      time: timeOf(peaks[at]),
      template: peaks[at + 1],
      snr: Math.sqrt(peaks[at + 2] ** 2 + peaks[at + 3] ** 2),
      phase: Math.atan2(-peaks[at + 3], peaks[at + 2]),
      chisq: peaks[at + 4],
      variance: 1,
      series: excerpt && {
        start: timeOf(excerpt.first),
        rateHz: excerpt.rateHz,
        values: excerpt.values.map((value, part) => (part & 1 ? -value : value)),
      },
    };
  });
}

/** In order of time. A frame's first peak may lie just before its start, so the last peaks wait for the next frame. */
export async function* triggersInOrder(
  results: AsyncIterable<[SearchFrame, FrameResult]>,
  dataHz: number,
): AsyncGenerator<Trigger[]> {
  let waiting: Trigger[] = [];
  for await (const [frame, result] of results) {
    waiting = waiting.concat(triggersOf(frame, result, dataHz));
    waiting.sort((a, b) => (a.time < b.time ? -1 : a.time > b.time ? 1 : a.template - b.template));
    const settled = sampleTime(frame.start, frame.length, dataHz) - SECOND / 8n;
    yield waiting.splice(0, waiting.findLastIndex(({ time }) => time < settled) + 1);
  }
  yield waiting;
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

/** Fewer points, with no peak lost: of each run of points, the lowest and the highest stay. */
import type { Samples } from '../signal/series.js';
import type { Numbers } from './figure.js';

export interface LinePoints {
  x: number[];
  y: number[];
}

/** Successive points with the same `runOf` are a run. A NaN, which breaks the line, stays too. */
export function keepExtremes(x: Numbers, y: Numbers, runOf: (index: number) => number): LinePoints {
  const kept: LinePoints = { x: [], y: [] };
  for (let from = 0, to = 1; from < x.length; from = to++) {
    const run = runOf(from);
    while (to < x.length && runOf(to) === run) to++;
    let [lowest, highest] = [-1, -1];
    for (let index = from; index < to; index++) {
      if (Number.isNaN(y[index])) continue;
      if (lowest < 0 || y[index] < y[lowest]) lowest = index;
      if (highest < 0 || y[index] > y[highest]) highest = index;
    }
    const [first, last] = [Math.min(lowest, highest), Math.max(lowest, highest)];
    // The ends stay so that the line meets its neighbours, and any gap, where it did.
    let previous = -1;
    for (const index of [from, first, last, to - 1]) {
      if (index <= previous) continue;
      kept.x.push(x[index]);
      kept.y.push(y[index]);
      previous = index;
    }
  }
  return kept;
}

/** A series of any length in bounded memory. */
export interface Envelope extends LinePoints {
  /** Samples in each run. */
  stride: number;
}

const MOST_POINTS = 1 << 17;

export function extendEnvelope(envelope: Envelope, samples: Samples, startS: number, rateHz: number): void {
  for (let from = 0; from < samples.length;) {
    const to = Math.min(from + envelope.stride, samples.length);
    let [lowest, highest] = [from, from];
    for (let index = from + 1; index < to; index++) {
      if (samples[index] < samples[lowest] || Number.isNaN(samples[lowest])) lowest = index;
      if (samples[index] > samples[highest] || Number.isNaN(samples[highest])) highest = index;
    }
    for (const index of lowest === highest
      ? [lowest]
      : [Math.min(lowest, highest), Math.max(lowest, highest)]) {
      envelope.x.push(startS + index / rateHz);
      envelope.y.push(samples[index]);
    }
    from = to;
    if (envelope.x.length < MOST_POINTS) continue;
    // Runs of equal time, not of equal count, or the oldest data would be thinned again and again.
    const { x, y } = envelope;
    const runS = (x.at(-1)! - x[0]) / (MOST_POINTS / 8);
    Object.assign(
      envelope,
      keepExtremes(x, y, (index) => Math.floor((x[index] - x[0]) / runS)),
    );
    envelope.stride = Math.min(2 * envelope.stride, Math.max(2, Math.floor(runS * rateHz)));
  }
}

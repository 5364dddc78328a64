/** From a statistic to a false-alarm rate. */
import { sortedBackground } from '../../inference/background.js';
import { countBelow } from '../../numeric/arrays.js';
import type { Gps } from '../../time/gps.js';
import type { Combination } from './combinations.js';
import { createSegmentTest } from './triggers.js';

/** The noise of one combination. */
export interface BackgroundCounts {
  readonly combination: Combination;
  readonly backgroundTimeS: number;
  /** The summed weight of the background that is at least this loud. */
  louder(stat: number): number;
}

export interface Significance {
  readonly farHz: number;
  /** If 0, the rate is only an upper bound. */
  readonly louder: number;
}

export function backgroundCounts(
  combination: Combination,
  stats: Float64Array,
  weights: Float64Array | undefined,
  backgroundTimeS: number,
): BackgroundCounts {
  const sorted = sortedBackground(stats, weights);
  const sums = new Float64Array(stats.length + 1);
  for (let rank = stats.length - 1; rank >= 0; rank--) sums[rank] = sums[rank + 1] + sorted.weights[rank];
  return { combination, backgroundTimeS, louder: (stat) => sums[countBelow(sorted.loudness, stat)] };
}

/**
 * The sum of (1 + n)/T_b over the combinations that were observing. The candidate's own always counts, since its mean
 * time may lie just outside their segments.
 */
export function significanceFrom(
  noise: readonly BackgroundCounts[],
  epoch: Gps,
): (stat: number, timeNs: number, own: Combination) => Significance {
  const tests = noise.map(({ combination }) => createSegmentTest(combination.live, epoch));
  return (stat, timeNs, own) => {
    let [farHz, louder] = [0, 0];
    noise.forEach((counts, index) => {
      if (counts.combination !== own && !tests[index](timeNs)) return;
      const count = counts.louder(stat);
      louder += count;
      farHz += (1 + count) / counts.backgroundTimeS;
    });
    return { farHz, louder };
  };
}

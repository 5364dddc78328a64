import { countBelow } from '../numeric/arrays.js';
import type { Gps } from '../time/gps.js';

/**
 * Raises each injection's loudness to that of the loudest trigger within `window` of it, ends included.
 * Triggers may come in any order and any number of batches.
 */
export function timeMatcher(
  injectionTimes: readonly Gps[],
  loudness: Float64Array,
  window: Gps,
): (triggerTimes: BigInt64Array, triggerLoudness: Float64Array | undefined) => void {
  const order = injectionTimes
    .map((_, index) => index)
    .sort((a, b) => Number(injectionTimes[a] - injectionTimes[b]));
  const times = order.map((index) => injectionTimes[index]);
  return (triggerTimes, triggerLoudness) => {
    triggerTimes.forEach((time, trigger) => {
      const latest = time + window;
      const value = triggerLoudness?.[trigger] ?? Infinity;
      for (let at = countBelow(times, time - window); at < times.length && times[at] <= latest; at++)
        if (!(loudness[order[at]] >= value)) loudness[order[at]] = value;
    });
  };
}

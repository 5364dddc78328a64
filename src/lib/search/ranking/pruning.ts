/** The times that the noise fits leave out, so that signals do not flatten them. */
import { countBelow } from '../../numeric/arrays.js';
import type { DetectorTriggers, TriggerSet } from '../coinc/triggers.js';

/** The loudest events of each detector by itself. This favours neither zero lag nor the slides. */
const LOUDEST_EVENTS = 2;
/** Any further signals show as triggers this far above the threshold, in one template and two detectors. */
const SIGNAL_MARGIN = 1;
const SIGNAL_WINDOW_NS = 0.05e9;
const EVENT_WINDOW_NS = 0.5e9;

function nearAny(timesNs: readonly number[], windowNs: number): (timeNs: number) => boolean {
  const sorted = Float64Array.from(timesNs).sort();
  return (timeNs) => sorted[countBelow(sorted, timeNs - windowNs)] <= timeNs + windowNs;
}

function loudTimes({ rank, timeNs, offsets }: DetectorTriggers, template: number, least: number): number[] {
  const times: number[] = [];
  for (let trigger = offsets[template]; trigger < offsets[template + 1]; trigger++)
    if (rank[trigger] >= least) times.push(timeNs[trigger]);
  return times;
}

export function createPruningTest(
  { detectors, templates }: TriggerSet,
  detector: DetectorTriggers,
  threshold: number,
): (timeNs: number) => boolean {
  const [timesNs, least] = [[] as number[], threshold + SIGNAL_MARGIN];
  const others = detectors.filter((other) => other !== detector);
  for (let template = 0; template < templates.id.length; template++) {
    const own = loudTimes(detector, template, least);
    if (own.length === 0) continue;
    const isCoincident = nearAny(
      others.flatMap((other) => loudTimes(other, template, least)),
      SIGNAL_WINDOW_NS,
    );
    for (const timeNs of own) if (isCoincident(timeNs)) timesNs.push(timeNs);
  }
  const { rank, timeNs } = detector;
  const loudestNs: number[] = [];
  for (let event = 0; event < LOUDEST_EVENTS; event++) {
    const isTaken = nearAny(loudestNs, EVENT_WINDOW_NS);
    let [loudest, atNs] = [threshold, NaN];
    for (let trigger = 0; trigger < rank.length; trigger++)
      if (rank[trigger] > loudest && !isTaken(timeNs[trigger]))
        [loudest, atNs] = [rank[trigger], timeNs[trigger]];
    if (loudest > threshold) loudestNs.push(atNs);
  }
  return nearAny([...timesNs, ...loudestNs], EVENT_WINDOW_NS);
}

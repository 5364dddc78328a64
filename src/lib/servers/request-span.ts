import { round } from '../segments/edges.js';
import { type SegmentList, extentOf } from '../segments/list.js';
import { formatGps } from '../time/gps.js';

/** Servers take whole seconds. One request covers all that is wanted, and the answer is clipped afterwards. */
export function requestSpan(wanted: SegmentList): string[] {
  return extentOf(round(wanted, 'outwards'))!.map(formatGps);
}

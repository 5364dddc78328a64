/** Moving the ends of segments. Open ends stay open, and a segment that is left with no length is dropped. */
import { Failure } from '../errors.js';
import { type Gps, SECOND, formatGps, isFiniteGps } from '../time/gps.js';
import { type SegmentList, filterList } from './list.js';

type Move = (time: Gps) => Gps;

function moved(times: BigInt64Array, move: Move): BigInt64Array {
  return times.map((time) => {
    if (!isFiniteGps(time)) return time;
    const result = move(time);
    if (isFiniteGps(result)) return result;
    throw new Failure(
      `${formatGps(time)} would move out of the range of GPS times; use a smaller shift or padding`,
    );
  });
}

function moveEnds({ starts, ends }: SegmentList, moveStart: Move, moveEnd: Move): SegmentList {
  return filterList(
    { starts: moved(starts, moveStart), ends: moved(ends, moveEnd) },
    (start, end) => start < end,
  );
}

/** Both pads are added, so (-8 s, 8 s) widens. The result is not coalesced. */
export function pad(list: SegmentList, startPad: Gps, endPad: Gps): SegmentList {
  return moveEnds(
    list,
    (time) => time + startPad,
    (time) => time + endPad,
  );
}

const floor: Move = (time) => time - (((time % SECOND) + SECOND) % SECOND);
const ceiling: Move = (time) => -floor(-time);

/** To whole seconds. The result is not coalesced. */
export function round(list: SegmentList, direction: 'outwards' | 'inwards'): SegmentList {
  return direction === 'outwards' ? moveEnds(list, floor, ceiling) : moveEnds(list, ceiling, floor);
}

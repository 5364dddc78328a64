/** Times as whole seconds and nanoseconds, as LIGO_LW and gwpy's HDF5 store them. */
import { Failure } from '../../errors.js';
import type { SegmentList } from '../../segments/list.js';
import { formatGps, isFiniteGps, splitGps } from '../../time/gps.js';

export const TIME_FIELDS = ['start_time', 'start_time_ns', 'end_time', 'end_time_ns'];

/** The four TIME_FIELDS. `format` is for the message if a time does not fit in `bits`. */
export function splitTimes(list: SegmentList, format: string, bits: 32 | 64): Float64Array[] {
  return [list.starts, list.ends].flatMap((times) => {
    const [seconds, nanoseconds] = [new Float64Array(times.length), new Float64Array(times.length)];
    times.forEach((time, row) => {
      [seconds[row], nanoseconds[row]] = splitGps(time);
      if (!isFiniteGps(time) || Math.abs(seconds[row]) >= 2 ** (bits - 1))
        throw new Failure(
          `${format} cannot store the time ${formatGps(time)}; bound the segments with gw-segments clip`,
        );
    });
    return [seconds, nanoseconds];
  });
}

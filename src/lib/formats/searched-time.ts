/** The time that a search covered. */
import { Failure } from '../errors.js';
import { type Segment, containsTime, livetimeOf, segmentsOf } from '../segments/list.js';
import { eventTimesOf } from '../quantities/event-time.js';
import type { Rows } from '../tables/rows.js';
import { gpsToSeconds } from '../time/gps.js';
import { readActiveTime } from './segments/read.js';
import type { Input } from './stream.js';

export interface SearchedTime {
  /** In order, and apart. */
  readonly segments: readonly Segment[];
  readonly livetimeS: number;
  /** Whether each row's time lies inside. */
  holds(rows: Rows, timeColumn?: string): (row: number) => boolean;
}

/** The union of the segments in all the inputs. */
export async function readSearchedTime(inputs: AsyncIterable<Input>): Promise<SearchedTime> {
  const searched = await readActiveTime(inputs);
  const livetimeS = gpsToSeconds(livetimeOf(searched));
  if (!(livetimeS > 0 && livetimeS < Infinity))
    throw new Failure(`the segments cover ${livetimeS} s; give the time that was searched`);
  return {
    segments: segmentsOf(searched),
    livetimeS,
    holds(rows, timeColumn) {
      const times = eventTimesOf(rows, timeColumn);
      return (row) => containsTime(searched, times[row]);
    },
  };
}

/** The time that a search covered. */
import { Failure } from '../errors.js';
import { eventTimesOf } from '../tables/event-time.js';
import { requireColumn, timesOf } from '../tables/fields.js';
import type { Rows } from '../tables/rows.js';
import { type Gps, gpsToSeconds } from '../time/gps.js';
import { readItems } from './registry.js';
import { type Input, onlyRows } from './stream.js';

export interface SearchedTime {
  /** In order, and apart. */
  readonly segments: readonly (readonly [start: Gps, end: Gps])[];
  readonly livetimeS: number;
  /** Whether each row's time lies inside. */
  holds(rows: Rows, timeColumn?: string): (row: number) => boolean;
}

/** The union of the segments in all the inputs. */
export async function readSearchedTime(inputs: AsyncIterable<Input>): Promise<SearchedTime> {
  const given: [Gps, Gps][] = [];
  for await (const input of inputs) {
    for await (const rows of onlyRows(readItems(input))) {
      const isBare = rows.positional && rows.columns.length === 2;
      const columns = isBare ? rows.columns : ['start', 'end'].map((name) => requireColumn(rows, name));
      const [starts, ends] = columns.map((column) => timesOf(rows, column));
      starts.forEach((start, row) => given.push([start, ends[row]]));
    }
  }
  const segments: [Gps, Gps][] = [];
  for (const [start, end] of given.sort((a, b) => Number(a[0] - b[0]))) {
    const last = segments.at(-1);
    if (!last || start > last[1]) segments.push([start, end]);
    else if (end > last[1]) last[1] = end;
  }
  const livetimeS = gpsToSeconds(segments.reduce((sum, [start, end]) => sum + end - start, 0n));
  if (!(livetimeS > 0 && livetimeS < Infinity))
    throw new Failure(`the segments cover ${livetimeS} s; give the time that was searched`);
  return {
    segments,
    livetimeS,
    holds(rows, timeColumn) {
      const times = eventTimesOf(rows, timeColumn);
      return (row) => segments.some(([start, end]) => times[row] >= start && times[row] < end);
    },
  };
}

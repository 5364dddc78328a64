/**
 * Gaps and unreliable edges in an HDF5 file, as attributes of its root that list (start, end) in GPS seconds.
 * gwpy opens a file with no path named only if the series is all that it holds, and takes no other attribute on it.
 * In a file of several channels, each one's attributes have its name and a space as a prefix.
 */
import type { Fields } from '../../tables/cell.js';
import { type Gps, gpsToSeconds } from '../../time/gps.js';
import { type File, attribute } from '../hdf5/file.js';

export const MARKS = ['gap', 'unreliable'] as const;

/** For each mark, the sample numbers at which it begins and ends, in turn. */
export type MarkEdges = Record<(typeof MARKS)[number], number[]>;

/** An attribute holds under 64 kB; more go in `gap_2`, `gap_3`, ... */
const EDGES_PER_ATTRIBUTE = 4096;

const nameOf = (mark: string, part: number): string => (part === 0 ? mark : `${mark}_${part + 1}`);

export function writeMarks(file: File, edges: MarkEdges, start: Gps, rateHz: number, prefix: string): void {
  for (const mark of MARKS) {
    const times = Float64Array.from(edges[mark], (index) => gpsToSeconds(start) + index / rateHz);
    for (let part = 0; part * EDGES_PER_ATTRIBUTE < times.length; part++) {
      const some = times.slice(part * EDGES_PER_ATTRIBUTE, (part + 1) * EDGES_PER_ATTRIBUTE);
      file.create_attribute(nameOf(prefix + mark, part), some, [some.length / 2, 2]);
    }
  }
}

/** Gives the marks of a sample and the number of the next that differs, for samples asked about in order. */
export function readMarks(
  file: File,
  start: Gps,
  rateHz: number,
  prefix: string,
): (index: number) => { marks: Fields; until: number } {
  const cursors = MARKS.map((mark) => {
    const edges: number[] = [];
    for (
      let part = 0, times;
      (times = attribute(file, nameOf(prefix + mark, part))) instanceof Float64Array;
      part++
    ) {
      for (const time of times) edges.push(Math.round((time - gpsToSeconds(start)) * rateHz));
    }
    return { mark, edges, passed: 0 };
  });
  return (index) => {
    const marks: Fields = {};
    for (const cursor of cursors) {
      while (cursor.passed < cursor.edges.length && !(cursor.edges[cursor.passed] > index)) cursor.passed++;
      if (cursor.passed % 2 === 1) marks[cursor.mark] = true;
    }
    return { marks, until: Math.min(...cursors.map(({ edges, passed }) => edges[passed] ?? Infinity)) };
  };
}

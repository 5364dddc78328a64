/** Keeping events by detector and by time. */
import { quote } from '../errors.js';
import { warn } from '../log.js';
import { memoize } from '../numeric/memoize.js';
import { union } from '../segments/algebra.js';
import type { Flag } from '../segments/flag.js';
import { type SegmentList, containsTime } from '../segments/list.js';
import { nameParts } from '../segments/names.js';
import { cellToGps, findColumn } from '../tables/fields.js';
import type { Gps } from '../time/gps.js';
import { impliedDetector, isDetectorName } from '../quantities/detector.js';
import { type Cell, cellToText } from '../tables/cell.js';
import { eventTimesOf } from '../quantities/event-time.js';
import { findQuantity, requireQuantity } from '../quantities/names.js';
import { instrumentsIn } from '../tables/ids.js';
import { type Column, type Rows, cellsOf, filterRows } from '../tables/rows.js';

const detectorsOf = (rows: Rows): Column | undefined => findQuantity(rows, 'ifo') ?? impliedDetector(rows);

function detectorsIn(column: Column): string[][] {
  const listIn = memoize((text: string) => instrumentsIn(text.toUpperCase()));
  return cellsOf(column).map((cell) => listIn(cellToText(cell)));
}

/** A coincidence is kept if any of its detectors is among these. */
export function filterByDetector(rows: Rows, ifos: readonly string[]): Rows {
  const wanted = ifos.flatMap((ifo) => instrumentsIn(ifo.toUpperCase()));
  const detectors = detectorsIn(detectorsOf(rows) ?? requireQuantity(rows, 'ifo'));
  return filterRows(rows, (row) => detectors[row].some((ifo) => wanted.includes(ifo)));
}

/** The detector of H1:DATA:1, or of the list that the rows of a segment table with H1 in their ifo column make. */
function ownerOf({ name = '' }: Flag): string | undefined {
  return isDetectorName(name.toUpperCase()) ? name.toUpperCase() : nameParts(name).ifo;
}

/** The only detector in a name of another form, such as H1_CAT2 or `H1:A:1 | H1:B:1`. */
function mentionedDetector({ name = '' }: Flag): string | undefined {
  const ifos = new Set(name.split(/[\W_]+/).filter(isDetectorName));
  return ifos.size === 1 ? [...ifos][0] : undefined;
}

/**
 * A flag that names a detector is for that detector's events; one that names none, and an event that has none, go
 * with all. A coincidence is vetoed if any of its detectors is, and is within only if all of them are, each at its own
 * time where the row has one, such as H1_time.
 */
export function segmentCut(
  flags: readonly Flag[],
  keeps: 'inside' | 'outside',
  timeColumn?: string,
): (rows: Rows) => Rows {
  const owners = flags.map(ownerOf);
  const isPerDetector = owners.some(Boolean);
  const doubtful = flags.filter((flag, index) => !owners[index] && mentionedDetector(flag));
  const listFor = memoize((ifo: string | undefined): SegmentList => {
    const applies = (_: Flag, index: number): boolean => ifo === undefined || (owners[index] ?? ifo) === ifo;
    const other = ifo && doubtful.find((flag) => mentionedDetector(flag) !== ifo);
    if (other)
      warn(
        `the flag ${quote(other.name!)} is applied to the rows of every detector; for ${mentionedDetector(other)}'s alone, name it ${mentionedDetector(other)}:NAME with gw-segments --name`,
      );
    return union(flags.filter(applies).map(({ active }) => active));
  });

  return (rows) => {
    const times = eventTimesOf(rows, timeColumn);
    const column = isPerDetector || doubtful.length > 0 ? detectorsOf(rows) : undefined;
    if (isPerDetector && !column && rows.length > 0)
      warn('the flags name detectors but the rows do not, so every flag applies to every row');
    const detectors = column && detectorsIn(column);
    const timesFor = memoize((ifo: string | undefined): readonly Cell[] | undefined => {
      const own = ifo === undefined || timeColumn !== undefined ? undefined : findColumn(rows, `${ifo}_time`);
      return own && cellsOf(own);
    });
    const timeAt = (ifo: string | undefined, row: number): Gps => {
      const own = timesFor(ifo)?.[row] ?? null;
      return own === null ? times[row] : cellToGps(own, `${ifo}_time`);
    };
    return filterRows(rows, (row) => {
      const ifos: (string | undefined)[] = detectors?.[row].length ? detectors[row] : [undefined];
      const isInside = (ifo: string | undefined): boolean => containsTime(listFor(ifo), timeAt(ifo, row));
      return keeps === 'inside' ? ifos.every(isInside) : !ifos.some(isInside);
    });
  };
}

/** Flags as segwizard text, CSV and TSV. */
import { Failure } from '../../errors.js';
import { detail, warn } from '../../log.js';
import { type Flag, hasNoSegments } from '../../segments/flag.js';
import { NO_TIME, type SegmentList, durationOf, isEmpty } from '../../segments/list.js';
import { rowsFromColumns } from '../../tables/rows.js';
import { SECOND } from '../../time/gps.js';
import { type ColumnStyle, TSV, columnLines } from '../columns/write.js';
import { segmentBatches, flagItems, formattedTimeColumns } from './items.js';

export const SEGWIZARD_HEADER = '# seg\tstart\tstop\tduration\n';

/** All that text can hold of the flags. */
export function onlyList(flags: readonly Flag[]): SegmentList {
  if (flags.length > 1)
    throw new Failure(
      `a text file can store only one list, but there are ${flags.length} flags; choose one with --flag, take their union, or write CSV`,
    );
  if (flags.some(({ known }) => !isEmpty(known)))
    detail('text output stores only active segments; known segments are omitted');
  return flags[0]?.active ?? NO_TIME;
}

/** `start end`, `start end duration`, or those after an index that begins at `firstIndex`. */
export function* segwizardLines(
  active: SegmentList,
  width: number,
  firstIndex = 0,
  delimiter = '\t',
): Generator<Buffer> {
  let index = firstIndex;
  for (const { starts, ends } of segmentBatches(active)) {
    const [seg, duration] = [new BigInt64Array(starts.length), new BigInt64Array(starts.length)];
    for (let row = 0; row < starts.length; row++) {
      seg[row] = SECOND * BigInt(index++);
      duration[row] = durationOf(starts[row], ends[row]);
    }
    const columns = formattedTimeColumns({
      ...(width > 3 && { seg }),
      start: starts,
      end: ends,
      ...(width > 2 && { duration }),
    });
    yield* columnLines(rowsFromColumns(columns), { ...TSV, delimiter });
  }
}

export function delimitedHeader(style: ColumnStyle, isLabelled: boolean): string {
  return `${[...(isLabelled ? ['flag', 'list'] : []), 'start', 'end'].join(style.delimiter)}\n`;
}

export function* delimitedLines(
  flags: readonly Flag[],
  style: ColumnStyle,
  isLabelled: boolean,
): Generator<Buffer> {
  if (flags.length > 1 && flags.some(hasNoSegments))
    warn('flags with no segments have no rows, and are left out; NDJSON, XML and HDF5 keep them');
  for (const item of flagItems(flags, isLabelled)) if (item.kind === 'rows') yield* columnLines(item, style);
}

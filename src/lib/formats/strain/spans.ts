/** Segments to keep or to gate. */
import { Failure } from '../../errors.js';
import type { Span } from '../../signal/gaps.js';
import { cellToText } from '../../tables/cell.js';
import { findColumn, pairedTimesOf, requireColumn } from '../../tables/fields.js';
import { cellsOf } from '../../tables/rows.js';
import { openInput, readItems } from '../registry.js';
import { onlyRows } from '../stream.js';

/** The active segments of the one flag in a file, sorted and coalesced. */
export async function readSpans(path: string): Promise<Span[]> {
  const input = await openInput(path);
  const spans: Span[] = [];
  const flags = new Set<string>();
  for await (const rows of onlyRows(readItems(input))) {
    if (rows.table !== undefined && rows.table !== 'segment') continue;
    const first = rows.columns.length === 4 ? 1 : 0;
    const edges =
      rows.positional && rows.columns.length >= 2 && rows.columns.length <= 4
        ? rows.columns.slice(first, first + 2)
        : [requireColumn(rows, 'start', 'start_time'), requireColumn(rows, 'end', 'stop', 'end_time')];
    const [starts, ends] = edges.map((column) => pairedTimesOf(rows, column));
    const [names, lists] = [findColumn(rows, 'flag', 'segment_def_id'), findColumn(rows, 'list')].map(
      (column) => column && cellsOf(column),
    );
    starts.forEach((start, row) => {
      if (ends[row] < start) throw new Failure('the segment ends before it starts', rows.place?.(row));
      if (lists?.[row] === 'known') return;
      flags.add(cellToText(names?.[row]));
      spans.push({ start, end: ends[row] });
    });
  }
  if (flags.size > 1) throw new Failure('holds several flags; make one of them with gw-segments', input.name);
  const merged: Span[] = [];
  for (const span of spans.sort((a, b) => Number(a.start - b.start))) {
    const last = merged.at(-1);
    if (!last || span.start > last.end) merged.push(span);
    else if (span.end > last.end) last.end = span.end;
  }
  return merged;
}

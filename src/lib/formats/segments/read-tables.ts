/** Flags from LIGO_LW's three tables, wherever their rows come from. */
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { type SegmentList, sliceList } from '../../segments/list.js';
import { joinName } from '../../segments/names.js';
import { type Cell, cellToText } from '../../tables/cell.js';
import { findColumn, pairedTimesOf, requireColumn } from '../../tables/fields.js';
import { type Rows, cellAt, recordAt } from '../../tables/rows.js';
import type { FlagCollector, ListName, SourceLocation } from './collector.js';
import { textIn } from './metadata.js';
import { constantRuns } from './rows.js';

export const SEGMENT_TABLES = ['segment_definer', 'segment_summary', 'segment'] as const;

export function isSegmentTable(name: string | undefined): boolean {
  return SEGMENT_TABLES.some((table) => table === name);
}

/** An ID of either style, as text, and never a failure: `segment_definer:segment_def_id:7` and 7 are both '7'. */
export function idKey(cell: Cell | undefined): string {
  return cellToText(cell).split(':').at(-1)!;
}

export interface TableJoiner {
  add(rows: Rows, place: SourceLocation): void;
  /** IDs are local to a document, so call this at the end of each. */
  finish(): void;
}

export function createTableJoiner(into: FlagCollector): TableJoiner {
  const names = new Map<string, string | undefined>();
  let waiting: { id: string; list: ListName; segments: SegmentList; place: SourceLocation }[] = [];

  function define(rows: Rows, place: SourceLocation): void {
    requireColumn(rows, 'segment_def_id');
    for (let row = 0; row < rows.length; row++) {
      const record = recordAt(rows, row);
      const ifos = cellToText(record.ifos)
        .split(/[\s,+]+|(?<=\d)(?=[A-Z]\d)/)
        .sort()
        .join('');
      const name = joinName(ifos, textIn(record.name), textIn(record.version));
      const id = idKey(record.segment_def_id);
      if (names.has(id) && names.get(id) !== name) {
        const problem = `segment_def_id ${id} refers to both ${names.get(id)} and ${name}`;
        throw new Failure(`${problem}; merge documents with gw-ligolw-cat, which renumbers them`, place(row));
      }
      names.set(id, name);
      into.declare(name, { description: textIn(record.comment) });
    }
  }

  return {
    add(rows, place) {
      if (rows.table === 'segment_definer') return define(rows, place);
      const [starts, ends] = [
        ['start_time', 'start'],
        ['end_time', 'end'],
      ].map((spellings) => pairedTimesOf(rows, requireColumn(rows, ...spellings)));
      const ids = findColumn(rows, 'segment_def_id');
      for (const [from, to] of constantRuns(rows, ids ? [ids] : [])) {
        waiting.push({
          id: idKey(ids && cellAt(ids, from)),
          list: rows.table === 'segment' ? 'active' : 'known',
          segments: sliceList({ starts, ends }, from, to),
          place: (row) => place(from + row),
        });
      }
    },
    finish() {
      const isOneList = waiting.every(({ id }) => id === waiting[0].id);
      const dangling = new Set<string>();
      for (const { id, list, segments, place } of waiting) {
        if (names.has(id)) into.add(names.get(id), list, segments, place);
        // Rows that were picked out of a document have only their IDs to tell their flags apart.
        else if (names.size === 0)
          into.add(isOneList ? undefined : `segment_def_id ${id}`, list, segments, place);
        else if (!dangling.has(id)) {
          dangling.add(id);
          warn(
            `segments are left out, since no row of segment_definer has their ID, ${id || 'null'}`,
            place(0),
          );
        }
      }
      names.clear();
      waiting = [];
    },
  };
}

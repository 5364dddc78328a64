/** The time that a search covered, as rows of LIGO_LW's search_summary: one for each detector and segment. */
import { coalesce } from '../segments/algebra.js';
import { type Flag, plainFlag } from '../segments/flag.js';
import { type Segment, type SegmentList, listOf } from '../segments/list.js';
import { cellToText } from '../tables/cell.js';
import { findColumn, pairedTimesOf, requireColumn } from '../tables/fields.js';
import { groupBy } from '../tables/group-by.js';
import { type Rows, cellAt, cellsOf, rowsFromColumns } from '../tables/rows.js';
import { formatGps, parseSeconds, splitGps } from '../time/gps.js';
import { type Input, type Item, type Items, type Reader, tableNameOf } from './stream.js';

export const SUMMARY_TABLE = 'search_summary';

/** It marks our own rows, which say nothing but their detector and times, and so fit in a line of text. */
const COMMENT = 'searched by gwkit';
const NO_DETECTOR = '-';

export interface SearchedSpan {
  /** Empty if unknown. */
  ifo: string;
  segment: Segment;
}

export function summaryRows(spans: readonly SearchedSpan[]): Rows {
  const times = ['in', 'out'].flatMap((side) =>
    ['start', 'end'].flatMap((edge, at) =>
      ['time', 'time_ns'].map((part, index) => ({
        name: `${side}_${edge}_${part}`,
        type: 'int_4s',
        values: spans.map(({ segment }) => splitGps(segment[at])[index]),
      })),
    ),
  );
  const ifos = { name: 'ifos', type: 'lstring', values: spans.map(({ ifo }) => ifo || null) };
  const comments = { name: 'comment', type: 'lstring', values: spans.map(() => COMMENT) };
  return rowsFromColumns([ifos, ...times, comments], SUMMARY_TABLE);
}

/** Also such a table by itself in a format that has no names for tables. */
export function isSummary(rows: Rows): boolean {
  return (rows.table ?? SUMMARY_TABLE) === SUMMARY_TABLE && findColumn(rows, 'out_start_time') !== undefined;
}

/** A row that names several detectors counts for each. */
export function spansIn(rows: Rows): SearchedSpan[] {
  const [starts, ends] = ['start', 'end'].map((edge) =>
    pairedTimesOf(rows, requireColumn(rows, `out_${edge}_time`)),
  );
  const ifos = findColumn(rows, 'ifos');
  return Array.from(starts).flatMap((start, row) => {
    const text = cellToText(ifos && cellAt(ifos, row));
    return (text.match(/[A-Z]\d/g) ?? [text]).map((ifo): SearchedSpan => ({
      ifo,
      segment: [start, ends[row]],
    }));
  });
}

/** Each detector's time, coalesced. */
export function searchedByDetector(spans: readonly SearchedSpan[]): Map<string, SegmentList> {
  const groups = [...groupBy(spans, ({ ifo }) => ifo)];
  return new Map(groups.map(([ifo, own]) => [ifo, coalesce(listOf(own.map(({ segment }) => segment)))]));
}

/** H1:SEARCHED and so on. */
export function searchedFlags(spans: readonly SearchedSpan[]): Flag[] {
  return [...searchedByDetector(spans)].map(([ifo, list]) =>
    plainFlag(list, ifo ? `${ifo}:SEARCHED` : 'SEARCHED'),
  );
}

/** Whether these rows only accompany triggers, as gw-filter writes them. */
export function isRecordedTime(rows: Rows): boolean {
  const comments = rows.table === SUMMARY_TABLE ? findColumn(rows, 'comment') : undefined;
  return comments !== undefined && cellsOf(comments).every((cell) => cell === COMMENT);
}

/**
 * For formats that hold one table. `items` lacks the searched time, unless there is no other table; once they have
 * been read, `lines` gives it as text.
 */
export function extractSummary(all: Items): { items: AsyncGenerator<Item>; lines: string[] } {
  const lines: string[] = [];
  async function* items(): AsyncGenerator<Item> {
    const [held, spans]: [Item[], SearchedSpan[][]] = [[], []];
    let hasOther = false;
    for await (const item of all) {
      if (item.kind === 'table' && item.name === SUMMARY_TABLE) held.push(item);
      else if (item.kind === 'rows' && isRecordedTime(item) && isSummary(item)) {
        held.push(item);
        spans.push(spansIn(item));
      } else {
        if (tableNameOf(item) === SUMMARY_TABLE) yield* held.splice(0);
        else hasOther ||= item.kind === 'rows' || item.kind === 'table';
        yield item;
      }
    }
    if (!hasOther) return yield* held;
    for (const { ifo, segment } of spans.flat())
      lines.push(`${COMMENT}: ${ifo || NO_DETECTOR} ${segment.map(formatGps).join(' ')}`);
  }
  return { items: items(), lines };
}

/** The reverse, for lines with or without a comment sign. Other lines are passed over. */
export function summaryInLines(text: string): Rows[] {
  const lines = text.matchAll(
    new RegExp(`^(?:# )?${COMMENT}: (\\S+) (-?\\d+(?:\\.\\d+)?) (-?\\d+(?:\\.\\d+)?)[,;\\s]*$`, 'gm'),
  );
  const spans = Array.from(lines, ([, ifo, start, end]): SearchedSpan => ({
    ifo: ifo === NO_DETECTOR ? '' : ifo,
    segment: [parseSeconds(start)!, parseSeconds(end)!],
  }));
  return spans.length > 0 ? [summaryRows(spans)] : [];
}

/** A reader of text columns that also gives the searched time in the file's comments. */
export function withSummaryComments(read: Reader): Reader {
  return async function* (input) {
    const found: Rows[] = [];
    async function* lines(): ReturnType<Input['lines']> {
      for await (const block of input.lines()) {
        const at = block.bytes.indexOf(`# ${COMMENT}`);
        if (at >= 0) found.push(...summaryInLines(block.bytes.toString('latin1', at)));
        yield block;
      }
    }
    yield* read({ ...input, lines });
    yield* found;
  };
}

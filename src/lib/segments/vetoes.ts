/** Veto definers. Each row stands alone, as in glue and PyCBC: pad its flag, then clip to the row's span. */
import type { Gps } from '../time/gps.js';
import { coalesce, intersect, subtract, union } from './algebra.js';
import { uniteFlags } from './combine.js';
import { pad } from './edges.js';
import { type Flag, knownTimeOf } from './flag.js';
import { type Segment, type SegmentList, listOf, overlapOf } from './list.js';
import { joinName, nameParts } from './names.js';

export interface VetoRow {
  flag: string;
  ifo: string;
  category: number;
  span: Segment;
  padding: readonly [start: Gps, end: Gps];
  comment?: string;
}

export interface Veto {
  row: VetoRow;
  active: SegmentList;
  known: SegmentList;
  /** The part of the row's span of which its flag says nothing. */
  unknown: SegmentList;
}

/** The rows that reach into the window, clipped to it. */
export function rowsWithin(rows: readonly VetoRow[], window: Segment): VetoRow[] {
  return rows
    .map((row): VetoRow => ({ ...row, span: overlapOf(row.span, window) }))
    .filter(({ span }) => span[0] < span[1]);
}

/** The time of its flag that a row depends on: a segment just outside the span may be padded into it. */
export function timeNeededBy({ span, padding }: VetoRow): SegmentList {
  const reach = padding.reduce((sum, amount) => sum + (amount < 0n ? -amount : amount), 0n);
  return pad(listOf([span]), -reach, reach);
}

/** A server always says what it knows, so from one a flag with no known time is unknown, not a plain list. */
export function applyRow(row: VetoRow, source: Flag, isFromServer: boolean): Veto {
  const span = listOf([row.span]);
  const padded = (list: SegmentList): SegmentList => intersect(pad(coalesce(list), ...row.padding), span);
  const unknown = subtract(span, isFromServer ? source.known : knownTimeOf(source));
  return { row, active: padded(source.active), known: padded(source.known), unknown };
}

/**
 * The vetoes of one detector and category, or of all categories up to it, under glue's name for them.
 * It is `known` for the whole analysis: time that no row covers is not vetoed, which is not the same as unknown.
 */
export function categoryFlag(
  vetoes: readonly Veto[],
  { ifo, category, isCumulative }: { ifo: string; category: number; isCumulative: boolean },
  known: SegmentList,
): Flag {
  const taken = vetoes.filter(
    ({ row }) => row.ifo === ifo && (row.category === category || (isCumulative && row.category < category)),
  );
  return {
    name: joinName(ifo, `VETO_CAT${category}${isCumulative ? '_CUMULATIVE' : ''}`, 1),
    active: union(taken.map(({ active }) => active)),
    known,
    metadata: { category, isGood: false },
  };
}

/** A flag for each name and category. A name that is in several categories gains _CAT and the number. */
export function flagsByName(vetoes: readonly Veto[]): Flag[] {
  const groups = new Map<string, Map<number, Flag[]>>();
  for (const { row, active, known } of vetoes) {
    const categories = groups.get(row.flag) ?? new Map<number, Flag[]>();
    const metadata = { category: row.category, description: row.comment, isGood: false };
    if (!categories.has(row.category)) categories.set(row.category, []);
    categories.get(row.category)!.push({ active, known, metadata });
    groups.set(row.flag, categories);
  }
  return [...groups].flatMap(([name, categories]) => {
    const { ifo, tag = name, version } = nameParts(name);
    return [...categories].map(([category, parts]) => ({
      ...uniteFlags(parts).flag,
      name: categories.size === 1 ? name : joinName(ifo, `${tag}_CAT${category}`, version),
    }));
  });
}

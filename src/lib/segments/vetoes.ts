/** Veto definers. Each row stands alone, as in glue and PyCBC: pad its flag, then clip to the row's span. */
import { Failure } from '../errors.js';
import { detail, warn } from '../log.js';
import { groupBy } from '../tables/group-by.js';
import { type Gps, formatGps } from '../time/gps.js';
import { coalesce, intersect, subtract, union } from './algebra.js';
import { cascadeStoredFlags, uniteFlags } from './combine.js';
import { pad } from './edges.js';
import { type Flag, knownTimeOf } from './flag.js';
import { type Segment, type SegmentList, isEmpty, listOf, livetimeOf, segmentOverlap } from './list.js';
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
  /** The part of the row's span in which its flag is not known. */
  unknown: SegmentList;
}

export interface CategoryChoice {
  /** Empty for all. */
  category: readonly number[];
  /** Each category includes the lower ones. */
  cumulative: boolean;
}

function isInCategory(row: VetoRow, category: number, cumulative: boolean): boolean {
  return row.category === category || (cumulative && row.category < category);
}

/** With no detectors named, all rows. */
export function rowsOfDetectors(rows: readonly VetoRow[], ifos: readonly string[]): VetoRow[] {
  const present = [...new Set(rows.map((row) => row.ifo))];
  const absent = ifos.find((name) => !present.includes(name));
  if (absent === undefined) return rows.filter((row) => ifos.length === 0 || ifos.includes(row.ifo));
  throw new Failure(
    `the veto definer has no rows for ${absent}; it has ${present.join(', ') || 'none at all'}`,
  );
}

/** The rows of the chosen categories that reach into the window, clipped to it. */
export function selectRows(rows: readonly VetoRow[], choice: CategoryChoice, window: Segment): VetoRow[] {
  const { category, cumulative } = choice;
  return rows
    .filter((row) => category.length === 0 || category.some((each) => isInCategory(row, each, cumulative)))
    .map((row): VetoRow => ({ ...row, span: segmentOverlap(row.span, window) }))
    .filter(({ span }) => span[0] < span[1]);
}

/** The time of its flag that a row depends on: a segment just outside the span may be padded into it. */
function timeNeededBy({ span, padding }: VetoRow): SegmentList {
  const reach = padding.reduce((sum, amount) => sum + (amount < 0n ? -amount : amount), 0n);
  return pad(listOf([span]), -reach, reach);
}

export function timeByFlag(rows: readonly VetoRow[]): Map<string, SegmentList> {
  const groups = [...groupBy(rows, (row) => row.flag)];
  return new Map(groups.map(([name, own]) => [name, union(own.map(timeNeededBy))]));
}

/** Those of the names that are among the flags. As from a server, a name with no version takes all versions. */
export function storedFlags(all: Flag[], names: readonly string[], cascade: boolean): Map<string, Flag> {
  const byName = groupBy(all, (each) => each.name);
  const versionOf = (each: Flag): number => nameParts(each.name).version ?? 0;
  const found = new Map<string, Flag>();
  for (const name of names) {
    const versions = byName.get(name) ?? all.filter((each) => each.name === `${name}:${versionOf(each)}`);
    versions.sort((a, b) => versionOf(a) - versionOf(b));
    if (versions.length > 0)
      found.set(name, cascade ? cascadeStoredFlags(versions) : uniteFlags(versions).flag);
  }
  return found;
}

/** A flag from a server that has no known time is unknown, not a plain list: servers always report known time. */
export function applyRow(row: VetoRow, source: Flag, isFromServer: boolean): Veto {
  const span = listOf([row.span]);
  const padded = (list: SegmentList): SegmentList => intersect(pad(coalesce(list), ...row.padding), span);
  const unknown = subtract(span, isFromServer ? source.known : knownTimeOf(source));
  return { row, active: padded(source.active), known: padded(source.known), unknown };
}

export function warnOfUnknownTime(vetoes: readonly Veto[]): void {
  const gaps = vetoes.filter(({ unknown }) => !isEmpty(unknown));
  for (const { row, unknown } of gaps)
    detail(`${row.flag} is not known for ${formatGps(livetimeOf(unknown))} s of its row's span`);
  const rows = `${gaps.length} of ${vetoes.length} rows`;
  if (gaps.length > 0)
    warn(`the flags of ${rows} are not known for all of their span, and veto nothing there; -v lists them`);
}

/**
 * A flag for each detector and category of the definer, under glue's name for it.
 * It is `known` for the whole analysis: time that no row covers is not vetoed, which is not the same as unknown.
 */
export function flagsByCategory(
  vetoes: readonly Veto[],
  definer: readonly VetoRow[],
  { category: chosen, cumulative }: CategoryChoice,
  known: SegmentList,
): Flag[] {
  const detectors = groupBy(definer, (row) => row.ifo);
  return [...detectors.keys()].sort().flatMap((ifo) => {
    const categories = [
      ...new Set(chosen.length > 0 ? chosen : detectors.get(ifo)!.map((row) => row.category)),
    ];
    return categories
      .sort((a, b) => a - b)
      .map((category) => {
        const taken = vetoes.filter(({ row }) => row.ifo === ifo && isInCategory(row, category, cumulative));
        const name = joinName(ifo, `VETO_CAT${category}${cumulative ? '_CUMULATIVE' : ''}`, 1);
        const active = union(taken.map((veto) => veto.active));
        return { name, active, known, metadata: { category, isGood: false } };
      });
  });
}

/** A flag for each name and category. A name that is in several categories gains _CAT and the number. */
export function flagsByName(vetoes: readonly Veto[]): Flag[] {
  return [...groupBy(vetoes, ({ row }) => row.flag)].flatMap(([name, own]) => {
    const { ifo, tag = name, version } = nameParts(name);
    const categories = groupBy(own, ({ row }) => row.category);
    return [...categories].map(([category, parts]) => ({
      ...uniteFlags(parts.map(({ active, known }) => ({ active, known, metadata: {} }))).flag,
      name: categories.size === 1 ? name : joinName(ifo, `${tag}_CAT${category}`, version),
      metadata: { category, description: parts[0].row.comment, isGood: false },
    }));
  });
}

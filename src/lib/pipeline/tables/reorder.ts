/** --cluster and --sort, which must see a whole table. Only their keys stay in memory. */
import { type BatchRun, interleave } from '../../formats/interleave.js';
import { type Spool, createSpool } from '../../formats/spool.js';
import { type Item, type Items, isStructure } from '../../formats/stream.js';
import { rowsIn } from '../../formats/table-stream.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { radixOrder } from '../../numeric/radix-order.js';
import { cellToJson } from '../../tables/cell.js';
import { type Events, clusterMask } from '../../query/cluster.js';
import { columnNamed } from '../../quantities/derived.js';
import type { TableHeader } from '../../tables/document.js';
import { impliedDetector } from '../../quantities/detector.js';
import { eventTimesOf } from '../../quantities/event-time.js';
import { findNamed } from '../../quantities/names.js';
import { type Selector, selectorFor } from '../../quantities/selector.js';
import { statisticNamed } from '../../quantities/statistic.js';
import { type Rows, cellAt, takeRows } from '../../tables/rows.js';
import { createSortKey } from '../../query/sort-key.js';
import { splitGps } from '../../time/gps.js';
import { scopeOf } from './steps.js';

/** Sees all the rows of one table, then says either in what order to write them, or which. */
interface Ordering {
  add(rows: Rows): void;
  /** Of the rows from `first` to the last added, counted from `first`. Later rows do not change it. */
  order?(first: number, end: number): Uint32Array;
  isKept?(): Uint8Array;
}

export interface Reordering {
  flag: string;
  isForEvents?: boolean;
  selectors: readonly Selector[];
  start(): Ordering;
}

export async function sorting(specs: readonly string[]): Promise<Reordering> {
  const descends = specs.map((spec) => /^-\w+$/.test(spec));
  const selectors = await Promise.all(
    specs.map((spec, index) => selectorFor(spec.slice(descends[index] ? 1 : 0))),
  );
  return {
    flag: '--sort',
    selectors,
    start() {
      const keys = descends.map(createSortKey);
      return {
        add: (rows) => keys.forEach((key, index) => key.add(selectors[index].column(rows))),
        order: (first, end) =>
          radixOrder(
            keys.flatMap((key) => key.levels(first)),
            end - first,
          ),
      };
    },
  };
}

export interface ClusterSettings {
  /** A column or an expression. */
  rankBy: string;
  /** The columns that group the rows: by default the detector; `none` for one group. */
  clusterBy: readonly string[];
  timeColumn?: string;
}

export async function clustering(
  windowNs: bigint,
  { rankBy, clusterBy, timeColumn }: ClusterSettings,
): Promise<Reordering> {
  const [selector, statistic] = [await selectorFor(rankBy), await statisticNamed(rankBy)];
  const named = clusterBy.filter((name) => name !== 'none');
  return {
    flag: '--cluster',
    isForEvents: true,
    selectors: [selector],
    start() {
      const events: Events = { group: [], seconds: [], nanoseconds: [], loudness: [] };
      const groups = new Map<string, number>();
      return {
        add(rows) {
          // A header must show whether its table has the statistic.
          if (rows.length === 0) selector.column(rows);
          // A list of detectors does not count: coincidences compete whichever detectors they were seen in.
          const by =
            clusterBy.length > 0
              ? named.map((name) => columnNamed(rows, name))
              : [findNamed(rows, 'ifo') ?? impliedDetector(rows) ?? []].flat();
          const loudness = statistic.loudnessOf(rows);
          eventTimesOf(rows, timeColumn).forEach((time, row) => {
            const group = by.map((column) => cellToJson(cellAt(column, row))).join();
            if (!groups.has(group)) groups.set(group, groups.size);
            const [seconds, nanoseconds] = splitGps(time);
            events.group.push(groups.get(group)!);
            events.seconds.push(seconds);
            events.nanoseconds.push(nanoseconds);
            events.loudness.push(loudness[row]);
          });
        },
        isKept: () => clusterMask(events, Number(windowNs)),
      };
    },
  };
}

interface HeldTable {
  header?: TableHeader;
  ordering: Ordering;
  /** Each batch of rows as it lies in the spool, in order already, and the row after its last. */
  runs: BatchRun[];
  ends: number[];
}

function hold(table: HeldTable, rows: Rows, spool: Spool): void {
  const { ordering, runs, ends } = table;
  ordering.add(rows);
  if (rows.length === 0) return;
  const first = ends.at(-1) ?? 0;
  const order = rows.length > 1 ? ordering.order?.(first, first + rows.length) : undefined;
  try {
    runs.push(spool.put(order ? takeRows(rows, order) : rows));
  } catch (error) {
    // Of several bad cells, the first in the file is the one to report.
    if (order) spool.put(rows);
    throw error;
  }
  ends.push(first + rows.length);
}

async function* release({ header, ordering, runs, ends }: HeldTable, spool: Spool): AsyncGenerator<Item> {
  if (header) yield header;
  const count = ends.at(-1) ?? 0;
  const order = ordering.order?.(0, count);
  const runOf = new Uint32Array(count);
  ends.forEach((end, run) => runOf.fill(run, ends[run - 1] ?? 0, end));
  if (order) for (let at = 0; at < count; at++) order[at] = runOf[order[at]];
  for (const rows of interleave(spool, runs, order ?? runOf, ordering.isKept?.())) {
    yield rows;
    await yieldToEventLoop();
  }
}

/** Tables that were chosen by name are each taken as one, wherever their rows lie; others keep their places. */
export async function* reorder(
  items: Items,
  reordering: Reordering,
  areChosen: boolean,
): AsyncGenerator<Item> {
  const scope = scopeOf({ ...reordering, apply: (rows) => (reordering.start().add(rows), rows) }, areChosen);
  const spool = createSpool();
  const held = new Map<string | undefined, HeldTable>();

  async function* releaseWhere(isDue: (table: HeldTable) => boolean): AsyncGenerator<Item> {
    for (const [name, table] of held) {
      if (!isDue(table)) continue;
      held.delete(name);
      yield* release(table, spool);
    }
  }

  for await (const item of items) {
    if (!areChosen && isStructure(item))
      yield* releaseWhere(({ header }) => header !== undefined || item.kind === 'close');
    const rows = rowsIn(item);
    if (!rows || !scope.touches(rows)) {
      yield item;
      continue;
    }
    const table = held.get(rows.table) ?? { ordering: reordering.start(), runs: [], ends: [] };
    held.set(rows.table, table);
    if (item.kind === 'table') table.header ??= item;
    hold(table, rows, spool);
  }
  for (const selector of held.size === 0 ? reordering.selectors : []) selector.checkSyntax();
  scope.finish();
  yield* releaseWhere(() => true);
  spool.close();
}

/** --cluster and --sort, which must see a whole table. Only their keys stay in memory. */
import { type SpooledBatch, type Spool, createSpool, rowsOfLines } from '../../formats/spool.js';
import { type Item, type Items, isStructure } from '../../formats/stream.js';
import { rowsIn } from '../../formats/table-stream.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { cellToJson } from '../../tables/cell.js';
import { type Events, clusterMask } from '../../query/cluster.js';
import { columnNamed } from '../../quantities/derived.js';
import type { TableHeader } from '../../tables/document.js';
import { impliedDetector } from '../../quantities/detector.js';
import { eventTimesOf } from '../../quantities/event-time.js';
import { findNamed } from '../../quantities/names.js';
import { type Selector, selectorFor } from '../../quantities/selector.js';
import { statisticNamed } from '../../quantities/statistic.js';
import { type Rows, cellAt } from '../../tables/rows.js';
import { createSortKey } from '../../query/sort-key.js';
import { splitGps } from '../../time/gps.js';
import { scopeOf } from './steps.js';

/** Sees all the rows of one table, then says which to write, in what order. */
interface Ordering {
  add(rows: Rows): void;
  order(count: number): number[];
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
      function compare(a: number, b: number): number {
        let order = 0;
        for (let index = 0; order === 0 && index < keys.length; index++) order = keys[index].compare(a, b);
        return order;
      }
      return {
        add: (rows) => keys.forEach((key, index) => key.add(selectors[index].column(rows))),
        order: (count) => [...Array(count).keys()].sort(compare),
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
        order(count) {
          const isKept = clusterMask(events, Number(windowNs));
          return [...Array(count).keys()].filter((row) => isKept[row]);
        },
      };
    },
  };
}

interface HeldTable {
  header?: TableHeader;
  ordering: Ordering;
  /** For each row, its batch and where its line ends in the spool. */
  spooledBatches: SpooledBatch[];
  ends: number[];
}

const BATCH_BYTES = 1 << 20;

async function* release(
  { header, ordering, spooledBatches, ends }: HeldTable,
  spool: Spool,
): AsyncGenerator<Item> {
  if (header) yield header;
  const order = ordering.order(ends.length);
  const startOf = (row: number): number =>
    spooledBatches[row] === spooledBatches[row - 1] ? ends[row - 1] : spooledBatches[row].position;
  for (let first = 0, last = 0; first < order.length; first = last) {
    const spooled = spooledBatches[order[first]];
    let size = 0;
    for (
      ;
      last < order.length && size < BATCH_BYTES && spooledBatches[order[last]].layout === spooled.layout;
      last++
    )
      size += ends[order[last]] - startOf(order[last]);
    const text = Buffer.allocUnsafe(size);
    let at = 0;
    for (const row of order.slice(first, last)) {
      spool.read(startOf(row), ends[row] - startOf(row), text, at);
      at += ends[row] - startOf(row);
    }
    yield rowsOfLines(spooled, text);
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
    const table = held.get(rows.table) ?? { ordering: reordering.start(), spooledBatches: [], ends: [] };
    held.set(rows.table, table);
    if (item.kind === 'table') table.header ??= item;
    table.ordering.add(rows);
    spool.put(rows, (spooled, text) => {
      for (let end = text.indexOf(10); end >= 0; end = text.indexOf(10, end + 1)) {
        table.spooledBatches.push(spooled);
        table.ends.push(spooled.position + end + 1);
      }
    });
  }
  for (const selector of held.size === 0 ? reordering.selectors : []) selector.checkSyntax();
  scope.finish();
  yield* releaseWhere(() => true);
  spool.close();
}

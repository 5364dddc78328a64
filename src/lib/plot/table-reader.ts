/** Of the tables that go by in one input, keeps the one that is most worth drawing. */
import { Failure } from '../errors.js';
import { PLANNERS, chooseKind } from './choose.js';
import { type Gatherer, createGatherer } from './gather.js';
import { type RowGroup, type PlotPlan, unitIn } from './plan.js';
import type { PlotKind, PlotRequest } from './request.js';
import { type Rows, recordAt, rowsFromRecords } from '../tables/rows.js';
import { schemaOf } from '../tables/schema.js';

/** The choice rests on just so many rows, however a pipe happens to deliver them. */
const SAMPLE_ROWS = 256;

// prettier-ignore
const PREFERRED = [
  'sngl_inspiral', 'sngl_burst', 'sngl_ringdown', 'multi_inspiral', 'coinc_inspiral', 'multi_burst', 'coinc_ringdown',
  'gds_trigger', 'sim_inspiral', 'sim_burst', 'sim_ringdown', 'sim_cbc',
];

/** Lower is better; Infinity for bookkeeping, which is drawn only if asked for. */
export function tablePriority(table: string | undefined): number {
  if (PREFERRED.includes(table ?? '')) return PREFERRED.indexOf(table!);
  return schemaOf(table) ? Infinity : PREFERRED.length;
}

export interface PlannedTable {
  kind: PlotKind;
  plan: PlotPlan;
  groups: RowGroup[];
  /** What its rows give as the unit of each of the plan's numbers. */
  units: Map<string, string | undefined>;
}

/** `rows` are all the batches, for the kinds that have readers of their own. */
export type ReadTable = PlannedTable | { kind: PlotKind; rows: Rows[] };

export interface TableReader {
  add(rows: Rows): Promise<void>;
  finish(): Promise<ReadTable>;
}

function sampleOf(batches: readonly Rows[]): Rows {
  const places = batches.flatMap((rows) =>
    Array.from({ length: Math.min(rows.length, SAMPLE_ROWS) }, (_, row) => ({ rows, row })),
  );
  const records = places.slice(0, SAMPLE_ROWS).map(({ rows, row }) => recordAt(rows, row));
  const { table, positional } = batches[0];
  const { columns } = rowsFromRecords(records);
  // An object puts names such as "1" first; the file's own order matters here.
  const order = batches[0].columns.map(({ name }) => name);
  const position = (name: string): number => order.indexOf(name) >>> 0;
  const place = batches[0].place && ((row: number): string => places[row].rows.place!(places[row].row));
  return {
    kind: 'rows',
    table,
    positional,
    place,
    length: records.length,
    columns: columns.toSorted((a, b) => position(a.name) - position(b.name)),
  };
}

/** Errors are deferred to `finish`, since a table of higher priority may follow. */
export function createTableReader(request: PlotRequest, source: string): TableReader {
  const waiting: Rows[] = [];
  let count = 0;
  let kind: PlotKind | undefined;
  let drawn: (Pick<PlannedTable, 'plan' | 'units'> & { gatherer: Gatherer }) | undefined;
  let failure: Failure | undefined;

  async function decide(): Promise<void> {
    const sample = sampleOf(waiting);
    kind = chooseKind(sample, request);
    const plan = PLANNERS[kind]?.(sample, request);
    if (!plan) return;
    const units = new Map(plan.numbers.map((name) => [name, unitIn(sample, name, true)]));
    drawn = { plan, units, gatherer: await createGatherer(plan, sample) };
    for (const rows of waiting.splice(0)) drawn.gatherer.add(rows);
  }

  return {
    async add(rows) {
      if (failure) return;
      try {
        if (drawn) return drawn.gatherer.add(rows);
        waiting.push(rows);
        count += rows.length;
        if (count >= SAMPLE_ROWS && kind === undefined) await decide();
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        failure = error;
      }
    },
    async finish() {
      if (failure) throw failure;
      if (kind === undefined) await decide();
      return drawn
        ? { kind: kind!, plan: drawn.plan, units: drawn.units, groups: drawn.gatherer.groups(source) }
        : { kind: kind!, rows: waiting };
    },
  };
}

/** Options that change rows one batch at a time, and the rule for which tables they touch. */
import { Failure } from '../../lib/errors.js';
import type { Item, Items } from '../../lib/formats/stream.js';
import { rowsIn } from '../../lib/formats/table-stream.js';
import { type ColumnTypes, declareColumns, noteTypes } from '../../lib/tables/declare.js';
import type { TableHeader } from '../../lib/tables/document.js';
import { MissingColumn } from '../../lib/tables/fields.js';
import type { Rows } from '../../lib/tables/rows.js';
import { schemaOf } from '../../lib/tables/schema.js';

export interface Step {
  /** For messages. */
  flag: string;
  apply(rows: Rows): Rows;
  /** With no -t, only tables of events are meant: not time_slide, segment or process. */
  isForEvents?: boolean;
  /** With no -t, tables that it does not touch are left out. */
  dropsOthers?: boolean;
}

/** The header for rows with these columns; those that it had keep their declarations. */
function headerFor(header: TableHeader, rows: Rows): TableHeader {
  const old = new Map(header.columns.map((column) => [column.name, column]));
  const types: ColumnTypes = new Map();
  noteTypes(types, rows);
  const columns = declareColumns(header.name, types).map((fresh, index) => {
    const kept = old.get(fresh.name);
    return kept && (kept.type === rows.columns[index].type || schemaOf(header.name)?.columns.has(kept.name))
      ? kept
      : fresh;
  });
  return { ...header, columns };
}

export interface Reach {
  touches(rows: Rows): boolean;
  /** Fails if there were tables, and the step suited none. */
  finish(): void;
}

/** A step is for every table that was chosen by name; otherwise, for those that have the columns that it needs. */
export function reachOf({ flag, apply, isForEvents }: Step, areChosen: boolean): Reach {
  const verdicts = new Map<string, boolean>();
  let complaint: Failure | undefined;

  function suits(rows: Rows): boolean {
    const schema = schemaOf(rows.table);
    if (isForEvents && schema && !schema.time) return false;
    try {
      apply({
        ...rows,
        length: 0,
        columns: rows.columns.map((column) => ({ ...column, values: [] })),
        place: undefined,
      });
      return true;
    } catch (error) {
      if (!(error instanceof MissingColumn)) throw error;
      if (!complaint || (error.message.endsWith('?') && (schema?.time || !complaint.message.endsWith('?'))))
        complaint = error;
      return false;
    }
  }

  return {
    touches(rows) {
      if (areChosen || rows.table === undefined) return true;
      if (!verdicts.has(rows.table)) verdicts.set(rows.table, suits(rows));
      return verdicts.get(rows.table)!;
    },
    finish() {
      if (verdicts.size === 0 || [...verdicts.values()].includes(true)) return;
      throw new Failure(
        `${flag} suits no table here: ${complaint?.message ?? 'none holds events; name one with -t'}`,
      );
    },
  };
}

export async function* applyStep(items: Items, step: Step, areChosen: boolean): AsyncGenerator<Item> {
  const reach = reachOf(step, areChosen);
  for await (const item of items) {
    const rows = rowsIn(item);
    if (!rows || !reach.touches(rows)) {
      if (!rows || !step.dropsOthers) yield item;
      continue;
    }
    const changed = step.apply(rows);
    if (item.kind === 'table') yield headerFor(item, changed);
    else if (changed.length > 0) yield changed;
  }
  reach.finish();
}

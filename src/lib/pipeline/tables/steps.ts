/** Steps that change rows one batch at a time, and the rule for which tables they touch. */
import { Failure } from '../../errors.js';
import { isRecordedTime } from '../../formats/search-summary.js';
import type { Item, Items } from '../../formats/stream.js';
import { rowsIn } from '../../formats/table-stream.js';
import { type ColumnTypes, declareColumns, noteTypes } from '../../tables/declare.js';
import type { TableHeader } from '../../tables/document.js';
import { MissingColumn } from '../../tables/fields.js';
import type { Rows } from '../../tables/rows.js';
import { schemaOf } from '../../tables/schema.js';

export interface TableStep {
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

export interface StepScope {
  touches(rows: Rows): boolean;
  /** Fails if there were tables, and the step suited none. */
  finish(): void;
}

/** A step is for every table that was chosen by name; otherwise, for those that have the columns that it needs. */
export function scopeOf({ flag, apply, isForEvents }: TableStep, areChosen: boolean): StepScope {
  const suitsTable = new Map<string, boolean>();
  let bestError: MissingColumn | undefined;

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
      // A likely typing mistake is the best thing to report, most of all in a table of events.
      if (!bestError || (error.isNearMiss && (schema?.time || !bestError.isNearMiss))) bestError = error;
      return false;
    }
  }

  return {
    touches(rows) {
      if (areChosen || rows.table === undefined) return true;
      // The searched time may be all that there is, or follow rows of no table; that is no mistake in the step.
      if (isRecordedTime(rows) && !suits(rows)) return false;
      if (!suitsTable.has(rows.table)) suitsTable.set(rows.table, suits(rows));
      return suitsTable.get(rows.table)!;
    },
    finish() {
      if (suitsTable.size === 0 || [...suitsTable.values()].includes(true)) return;
      throw new Failure(
        `${flag} applies to no table in the input: ${bestError?.message ?? 'none contains events; name one with -t'}`,
      );
    },
  };
}

export async function* applyStep(items: Items, step: TableStep, areChosen: boolean): AsyncGenerator<Item> {
  const scope = scopeOf(step, areChosen);
  for await (const item of items) {
    const rows = rowsIn(item);
    if (!rows || !scope.touches(rows)) {
      if (!rows || !step.dropsOthers) yield item;
      continue;
    }
    const changed = step.apply(rows);
    if (item.kind === 'table') yield headerFor(item, changed);
    else if (changed.length > 0) yield changed;
  }
  scope.finish();
}

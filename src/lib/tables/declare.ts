/** A header for rows that came without one: standard types where there are any, else from the values. */
import { type ColumnHeader, type TableHeader, columnHeader, tableHeader } from './document.js';
import { type Column, type Rows, cellAt } from './rows.js';
import { schemaOf } from './schema.js';
import { widenType } from './types.js';

/** The types that a table's columns need so far; undefined while a column has held only nulls. */
export type ColumnTypes = Map<string, string | undefined>;

function typeOf(column: Column, table: string | undefined, soFar: string | undefined): string | undefined {
  const { length } = column.values;
  if (column.type !== undefined && (soFar ?? column.type) === column.type) return column.type;
  const standard = schemaOf(table)?.columns.get(column.name)?.type;
  if (standard === 'int_8s') {
    for (let row = 0; row < length; row++) {
      const cell = cellAt(column, row);
      if (cell !== null) return typeof cell === 'string' && cell.includes(':') ? 'ilwd:char' : standard;
    }
  }
  if (standard !== undefined) return soFar ?? standard;
  let type = soFar === undefined ? undefined : /^(int|short|long)/.test(soFar) ? 'int_8s' : soFar;
  if (type === 'real_4' || type === 'gps' || column.values instanceof Float64Array)
    type = widenType(type, 0.5);
  for (let row = 0; row < length && type !== 'lstring'; row++) type = widenType(type, cellAt(column, row));
  return type;
}

export function noteTypes(types: ColumnTypes, rows: Rows): void {
  for (const column of rows.columns)
    types.set(column.name, typeOf(column, rows.table, types.get(column.name)));
}

export function declareColumns(table: string, types: ColumnTypes): ColumnHeader[] {
  return [...types].map(([name, type = 'lstring']) => {
    const today = schemaOf(table)?.columns.get(name)?.fullName ?? name;
    // A time is written with all its digits; only a reader that takes real_8 as a double rounds it.
    return { ...columnHeader({ Name: today, Type: type === 'gps' ? 'real_8' : type }), name };
  });
}

export function declareTable(table: string, types: ColumnTypes): TableHeader {
  return tableHeader({ Name: `${table}:table` }, declareColumns(table, types));
}

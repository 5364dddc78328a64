/** A header for rows that came without one: standard types where there are any, else from the values. */
import { quote } from '../errors.js';
import { warn } from '../log.js';
import { cellToText } from './cell.js';
import { type ColumnHeader, type TableHeader, columnHeader, storedName, tableHeader } from './document.js';
import { isOldId } from './ids.js';
import { type Column, type Rows, cellAt, firstValueOf } from './rows.js';
import { schemaOf } from './schema.js';
import { isPlaceholder } from './spelling.js';
import { commonType, widenType } from './types.js';

/** The types that a table's columns need so far; undefined while a column has held only nulls. */
export type ColumnTypes = Map<string, string | undefined>;

/** Placeholders such as n/a leave a column of numbers one of numbers; any other text makes it all text. */
function typeOfValues(column: Column, earlier: string | undefined): string | undefined {
  let type: string | undefined = earlier === 'lstring' ? earlier : undefined;
  let hasPlaceholder = false;
  for (let row = 0; row < column.values.length && type !== 'lstring'; row++) {
    const cell = cellAt(column, row);
    if (typeof cell === 'string' && isPlaceholder(cell)) hasPlaceholder = true;
    else {
      const wider = widenType(type, cell);
      if (wider === 'lstring' && /^(int|real)/.test(type ?? earlier ?? '')) {
        warn(
          `${column.name} contains both numbers and text such as ${quote(cellToText(cell))}; all of it is stored as text`,
        );
      }
      type = wider;
    }
  }
  return type ?? (hasPlaceholder ? (earlier ?? 'lstring') : undefined);
}

function typeOf(column: Column, table: string | undefined, earlier: string | undefined): string | undefined {
  const standard = schemaOf(table)?.columns.get(column.name)?.type;
  if (standard === 'int_8s' && column.type === undefined) {
    const first = firstValueOf(column);
    return first === null ? undefined : isOldId(first) ? 'ilwd:char' : standard;
  }
  if (column.type === 'ilwd:char' || column.type === 'blob') return column.type;
  const type = standard ?? column.type ?? (column.values instanceof Float64Array ? 'real_8' : undefined);
  return type ?? typeOfValues(column, earlier);
}

export function noteType(types: ColumnTypes, name: string, type: string | undefined): void {
  const soFar = types.get(name);
  types.set(name, soFar === undefined || type === undefined ? (soFar ?? type) : commonType(soFar, type));
}

export function noteTypes(types: ColumnTypes, rows: Rows): void {
  for (const column of rows.columns)
    noteType(types, column.name, typeOf(column, rows.table, types.get(column.name)));
}

export function declareColumns(table: string, types: ColumnTypes): ColumnHeader[] {
  return [...types].map(([name, needed]) => {
    const standard = schemaOf(table)?.columns.get(name);
    const type = needed ?? standard?.type ?? 'lstring';
    // A time is written with all its digits; only a reader that takes real_8 as a double rounds it.
    const Type = type === 'gps' ? 'real_8' : type === 'boolean' ? 'int_4s' : type;
    const Name = type === 'ilwd:char' ? `${table}:${name}` : (standard?.fullName ?? storedName(name, table));
    return { ...columnHeader({ Name, Type }, table), name };
  });
}

export function declareTable(table: string, types: ColumnTypes): TableHeader {
  return tableHeader({ Name: `${table}:table` }, declareColumns(table, types));
}

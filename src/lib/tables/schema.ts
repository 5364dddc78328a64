import { bareName } from './document.js';
import { STANDARD_TABLES } from './standard-tables.js';

export interface ColumnSchema {
  name: string;
  /** As today's files spell it: with a prefix if it is a reference. */
  fullName: string;
  type: string;
  /** The table whose ID it holds, if it is a reference. */
  references?: string;
}

export interface TableSchema {
  id?: string;
  time?: string;
  columns: Map<string, ColumnSchema>;
}

const schemas = new Map<string, TableSchema>();

/** The schema of a standard table. */
export function schemaOf(table: string | undefined): TableSchema | undefined {
  if (table === undefined || !Object.hasOwn(STANDARD_TABLES, table)) return undefined;
  if (!schemas.has(table)) {
    const columns = new Map<string, ColumnSchema>();
    for (const [type, names] of Object.entries(STANDARD_TABLES[table].columns)) {
      for (const fullName of names.split(/\s+/)) {
        const [name, references] = fullName.split(':').reverse();
        columns.set(name, { name, fullName, type, references });
      }
    }
    schemas.set(table, { ...STANDARD_TABLES[table], columns });
  }
  return schemas.get(table);
}

/** A table's name as a user gives it. LIGO_LW's prefix and suffix go, but a colon in a channel or an HDF5 path stays. */
export function givenTableName(name: string): string {
  const bare = bareName(name, 'table');
  return name.endsWith(':table') || schemaOf(bare) ? bare : name;
}

/** ligolw_sqlite's layout: an SQL table for each table, with bare names, and the keys and indexes below. */
import { Failure } from '../../errors.js';
import { schemaOf } from '../../tables/schema.js';
import { typeInfo } from '../../tables/types.js';
import { type Connection, quoteName } from './connection.js';

/** The tables whose key is not simply their ID. */
const KEYS = new Map<string, string[]>([
  ['dq_list', ['dq_list_id', 'dq_list_row_id']],
  ['sim_inst_params', []],
  ['time_slide', ['time_slide_id', 'instrument']],
]);

export const INDEXES: readonly [name: string, table: string, ...columns: string[]][] = [
  ['cd_ssct_index', 'coinc_definer', 'search', 'search_coinc_type'],
  ['ce_cdi_index', 'coinc_event', 'coinc_def_id'],
  ['ce_tsi_index', 'coinc_event', 'time_slide_id'],
  ['cem_tn_ei_index', 'coinc_event_map', 'table_name', 'event_id'],
  ['cem_cei_index', 'coinc_event_map', 'coinc_event_id'],
  ['ci_cei_index', 'coinc_inspiral', 'coinc_event_id'],
  ['cr_cei_index', 'coinc_ringdown', 'coinc_event_id'],
  ['em_esi_index', 'experiment_map', 'experiment_summ_id'],
  ['em_cei_index', 'experiment_map', 'coinc_event_id'],
  ['es_ei_index', 'experiment_summary', 'experiment_id'],
  ['es_dt_index', 'experiment_summary', 'datatype'],
  ['mb_cei_index', 'multi_burst', 'coinc_event_id'],
  ['pp_pip_index', 'process_params', 'process_id', 'param'],
  ['ss_pi_index', 'search_summary', 'process_id'],
];

export function standardKey(table: string): string[] {
  const id = schemaOf(table)?.id;
  return KEYS.get(table) ?? (id === undefined ? [] : [id]);
}

const SQL_TYPES = {
  integer: 'INTEGER',
  real: 'REAL',
  gps: 'REAL',
  text: 'TEXT',
  blob: 'BLOB',
  boolean: 'INTEGER boolean',
};

/** For types that ligolw_sqlite lacks there is a second word, which it and SQLite both pass over. */
export function sqlType(type = 'lstring'): string {
  const info = typeInfo(type);
  return info.family === 'complex' ? `TEXT complex_${info.bytes}` : SQL_TYPES[info.family];
}

const GENERAL_TYPES = ['int_8s', 'real_8', 'lstring', 'blob', 'boolean', 'complex_8', 'complex_16'];

/** The LIGO_LW type of a column declared so; undefined if only its values can tell. */
export function typeOfDeclared(table: string, column: string, declared: string): string | undefined {
  const isDeclared = (type: string): boolean => sqlType(type).toLowerCase() === declared.toLowerCase();
  const standard = schemaOf(table)?.columns.get(column)?.type;
  if (standard !== undefined && isDeclared(standard)) return standard;
  if (standard === 'int_8s' && isDeclared('ilwd:char')) return 'ilwd:char';
  return GENERAL_TYPES.find(isDeclared);
}

export interface StoredColumn {
  name: string;
  declared: string;
  isKey: boolean;
}

/** In the order of their making. */
export function storedNames(connection: Connection, kind: 'table' | 'view'): string[] {
  return connection
    .run(`SELECT name FROM sqlite_schema WHERE type = '${kind}' ORDER BY rowid`)
    .map(([name]) => String(name))
    .filter((name) => !name.startsWith('sqlite_'));
}

export function storedColumns(connection: Connection, table: string): StoredColumn[] {
  return connection
    .run(`PRAGMA table_xinfo(${quoteName(table)})`)
    .filter(([, , , , , , hidden]) => hidden !== 1)
    .map(([, name, declared, , , key]) => ({
      name: String(name),
      declared: String(declared),
      isKey: key !== 0,
    }));
}

/** ligolw_sqlite parses CREATE statements itself and knows no quotes, so names have them only where they must. */
export function definedName(connection: Connection, name: string): string {
  if (name.includes('\0')) throw new Failure('SQLite names cannot contain a NUL character; rename it');
  if (!/^[a-z_]\w*$/i.test(name)) return quoteName(name);
  try {
    connection.call._sqlite3_finalize(connection.prepare(`CREATE TEMP TABLE ${name} (${name} TEXT)`));
    return name;
  } catch {
    return quoteName(name);
  }
}

import { findColumn, pairedTimesOf, requireColumn } from '../tables/fields.js';
import type { Rows } from '../tables/rows.js';
import { schemaOf } from '../tables/schema.js';

const USUAL = ['time', 'geocent_end_time', 'end_time', 'peak_time', 'gps_time', 'gps', 'peak', 'start_time'];

/** The names under which a table may hold its event time, best first. */
function timeNames(table: string | undefined): string[] {
  const standard = schemaOf(table)?.time;
  // Rows that were printed with the time in one piece have it as peak or end.
  return standard === undefined ? USUAL : [standard, standard.replace(/_time$/, ''), 'time'];
}

/** The time of each row: that of the column named, else the usual one of its table. */
export function eventTimesOf(rows: Rows, name?: string): BigInt64Array {
  if (name === undefined) return pairedTimesOf(rows, requireColumn(rows, ...timeNames(rows.table)));
  return pairedTimesOf(rows, findColumn(rows, name, `${name}_time`) ?? requireColumn(rows, name));
}

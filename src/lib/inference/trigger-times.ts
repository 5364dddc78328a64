import { pairedTimesOf, requireColumn } from '../tables/fields.js';
import type { Rows } from '../tables/rows.js';
import { schemaOf } from '../tables/schema.js';

const USUAL = ['time', 'geocent_end_time', 'end_time', 'peak_time', 'gps_time', 'gps', 'start_time'];

/** The time of each row: that of the column named, else the usual one of its table. */
export function eventTimesOf(rows: Rows, name = schemaOf(rows.table)?.time): BigInt64Array {
  return pairedTimesOf(rows, requireColumn(rows, ...(name === undefined ? USUAL : [name])));
}

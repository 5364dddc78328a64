import { findColumn, pairedTimesOf, requireColumn } from '../tables/fields.js';
import type { Rows } from '../tables/rows.js';
import { schemaOf } from '../tables/schema.js';
import { findNamed, requireQuantity } from './names.js';

/** The time of each row: that of the column named, else the usual one of its table. */
export function eventTimesOf(rows: Rows, name?: string): BigInt64Array {
  if (name !== undefined) {
    const named = findColumn(rows, name, `${name}_time`) ?? findNamed(rows, name);
    return pairedTimesOf(rows, named ?? requireColumn(rows, name));
  }
  const standard = schemaOf(rows.table)?.time;
  if (standard === undefined) return pairedTimesOf(rows, requireQuantity(rows, 'time'));
  // Rows that were printed with the time in one piece have it as peak or end.
  return pairedTimesOf(rows, requireColumn(rows, standard, standard.replace(/_time$/, ''), 'time'));
}

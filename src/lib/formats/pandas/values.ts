/** What pandas' attributes and encoded columns mean, in both of its HDF5 formats. */
import type { Cell } from '../../tables/cell.js';
import { type Column, cellsOf } from '../../tables/rows.js';
import { type Dataset, type Group, attribute } from '../hdf5/file.js';
import { unpickle } from './pickle.js';

/** PyTables stores text as it is, and lists, dictionaries and None as pickles. */
export function pandasAttribute(owner: Group | Dataset, name: string): unknown {
  const value = attribute(owner, name);
  const isPickle = typeof value === 'string' && /^(N|I-?\d+\n|\([^]*\n[a-z]*)\.$/.test(value);
  return isPickle ? unpickle(Buffer.from(value, 'latin1')) : value;
}

const NOT_A_TIME = -(2n ** 63n);
const DIGITS: Record<string, number | undefined> = { s: 0, ms: 3, us: 6, ns: 9 };

function isoDate(ticks: bigint, digits: number): string {
  const perSecond = 10n ** BigInt(digits);
  const fraction = ((ticks % perSecond) + perSecond) % perSecond;
  const whole = new Date(1000 * Number((ticks - fraction) / perSecond)).toISOString().slice(0, -5);
  return `${whole}${`.${String(fraction).padStart(digits, '0')}`.replace(/\.?0*$/, '')}Z`;
}

/** Dates, which are stored as ticks since 1970 in UTC, become ISO text; durations become seconds. */
export function withTimes(column: Column, dtype: unknown): Column {
  const [, kind, unit = 'ns'] = /^(datetime|timedelta)64(?:\[(\w+))?/.exec(String(dtype)) ?? [];
  const digits = DIGITS[unit];
  if (!kind || digits === undefined || !(column.values instanceof BigInt64Array)) return column;
  const cellOf = (ticks: bigint): Cell =>
    ticks === NOT_A_TIME ? null : kind === 'datetime' ? isoDate(ticks, digits) : Number(ticks) / 10 ** digits;
  return { name: column.name, values: Array.from(column.values, cellOf) };
}

/** The labels that a column of codes stands for; the code -1 is a missing value. */
export function decoded(codes: Column, labels: readonly Cell[]): Column {
  return { name: codes.name, values: cellsOf(codes).map((code) => labels[Number(code)] ?? null) };
}

/** An index with no name that runs from 0 to the last row only numbers the rows. */
export function isRowNumbers(first: Cell, last: Cell, length: number): boolean {
  return length === 0 || (first === 0 && last === length - 1);
}

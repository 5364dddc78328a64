/** How a column is stored in Parquet. */
import type { SchemaElement } from 'hyparquet-writer';
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { cellToText, parseNumber } from '../../tables/cell.js';
import { typeInfo } from '../../tables/types.js';
import { formatGps, isFiniteGps, parseSeconds } from '../../time/gps.js';
import { isFinerThanDouble } from '../doubles.js';
import type { PendingTable, PlainValue } from '../pending-table.js';

export interface Storage {
  element: Omit<SchemaElement, 'name'>;
  /** To what hyparquet-writer takes for that element. */
  convert(value: NonNullable<PlainValue>): unknown;
}

export const BOOLEAN: Storage = { element: { type: 'BOOLEAN' }, convert: Boolean };

/** Seconds with nine decimals. An INT64 decimal has 18 digits, one too few for a GPS time. */
const TIME: Storage = {
  element: {
    type: 'FIXED_LEN_BYTE_ARRAY',
    type_length: 9,
    converted_type: 'DECIMAL',
    precision: 19,
    scale: 9,
    logical_type: { type: 'DECIMAL', precision: 19, scale: 9 },
  },
  convert: (value) => parseSeconds(String(value)),
};

const toDouble = (value: PlainValue): number =>
  typeof value === 'string' ? Number(value.replace('inf', 'Infinity')) : Number(value);

function isNanoseconds(value: PlainValue): boolean {
  const time = parseSeconds(String(value));
  return time !== undefined && isFiniteGps(time) && Number(formatGps(time)) === Number(value);
}

/** For a column of reals in which times were kept as text: whether a decimal holds all of its values. */
function holdsOnlyTimes(table: PendingTable, name: string): boolean {
  let [fits, isFine] = [true, false];
  for (const { columns } of table.batches()) {
    for (const value of Array.from(columns.get(name) ?? [])) {
      fits &&= value === null || isNanoseconds(value);
      isFine ||= typeof value === 'string' && isFinerThanDouble(parseNumber(value) ?? null);
    }
  }
  if (!fits && isFine)
    warn(
      `${name} contains other values besides times, so it is stored as a double, which rounds a GPS time by up to 120 ns`,
    );
  return fits;
}

function integerStorage(bytes: number, signed: boolean): Storage {
  // With no logical type, which for integers hyparquet-writer encodes in a way that others refuse.
  const element: Storage['element'] = {
    type: bytes === 8 ? 'INT64' : 'INT32',
    converted_type: `${signed ? '' : 'U'}INT_${8 * bytes}` as SchemaElement['converted_type'],
  };
  function convert(value: NonNullable<PlainValue>): number | bigint {
    if (!signed && Number(value) < 0)
      throw new Failure(`no single integer type can store both ${value} and 2^63; write CSV`);
    return bytes === 8 ? BigInt(value) : Number(value);
  }
  return { element, convert };
}

export function storageOf(table: PendingTable, name: string): Storage {
  const type = table.types.get(name) ?? 'real_8';
  const info = typeInfo(type);
  const { width, needsUnsigned, isSingle, filled } = table.facts.get(name)!;
  if (info.family === 'boolean') return BOOLEAN;
  if (info.family === 'integer') return integerStorage(info.bytes, info.signed && !needsUnsigned);
  if (info.family === 'real' || info.family === 'gps') {
    if ((width > 0 || type === 'gps') && holdsOnlyTimes(table, name)) return TIME;
    return { element: { type: isSingle && filled > 0 ? 'FLOAT' : 'DOUBLE' }, convert: toDouble };
  }
  if (info.family === 'blob')
    return { element: { type: 'BYTE_ARRAY' }, convert: (value) => Buffer.from(String(value), 'base64') };
  return {
    element: { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } },
    convert: cellToText,
  };
}

/** What hyparquet decodes, as columns of our types. */
import type { ParquetParsers, SchemaElement } from 'hyparquet';
import { type Cell, emptyFields, integerCell, parseNumber, shortenFloat32 } from '../../tables/cell.js';
import type { Column } from '../../tables/rows.js';
import { typeInfo } from '../../tables/types.js';
import { SECOND } from '../../time/gps.js';

/** As ISO 8601 text, which is read wherever a time is. A Date would drop all below the millisecond. */
function dateText(unixNs: bigint): string {
  const fraction = ((unixNs % SECOND) + SECOND) % SECOND;
  const whole = new Date(Number((unixNs - fraction) / 1_000_000n)).toISOString().slice(0, -'.000Z'.length);
  return `${whole}${`.${String(fraction).padStart(9, '0')}`.replace(/\.?0*$/, '')}Z`;
}

export const PARSERS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: (count) => dateText(count * 1_000_000n),
  timestampFromMicroseconds: (count) => dateText(count * 1000n),
  timestampFromNanoseconds: dateText,
  dateFromDays: (days) => dateText(BigInt(days) * 86_400n * SECOND).replace(/T.*/, ''),
  // Its own parser would round large integers.
  jsonFromBytes: (bytes) => Buffer.from(bytes).toString(),
};

function cellOf(value: unknown): Cell {
  if (typeof value === 'bigint') return integerCell(value);
  if (typeof value !== 'object' || value === null) return (value ?? null) as Cell;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as unknown[], cellOf);
  return Object.assign(
    emptyFields(),
    Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, cellOf(inner)])),
  );
}

/** Undefined if a value is no number. A typed array's own constructor is far slower on such a list. */
function asReals<Reals extends Float64Array | Float32Array>(
  values: readonly unknown[],
  reals: Reals,
): Reals | undefined {
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (typeof value !== 'number') return undefined;
    reals[row] = value;
  }
  return reals;
}

/** A decimal is stored as an integer, or as the bytes of one with the highest first. */
function decimalCell(stored: unknown, scale: number): Cell {
  if (stored === null || stored === undefined) return null;
  const whole =
    stored instanceof Uint8Array
      ? BigInt.asIntN(8 * stored.length, BigInt(`0x0${Buffer.from(stored).toString('hex')}`))
      : BigInt(stored as number);
  const digits = String(whole < 0n ? -whole : whole).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return parseNumber(
    `${whole < 0n ? '-' : ''}${digits.slice(0, point)}.${digits.slice(point).replace(/0+$/, '')}`,
  )!;
}

function typeOf({
  type,
  converted_type: converted,
  logical_type: logical,
}: SchemaElement): string | undefined {
  const meaning = converted ?? logical?.type ?? '';
  if (/^(DATE|TIMESTAMP|UTF8|STRING|JSON|UUID)/.test(meaning) || type === 'INT96') return 'lstring';
  if (type === 'BOOLEAN') return 'boolean';
  if (type === 'FLOAT' || meaning === 'FLOAT16') return 'real_4';
  if (type === 'DOUBLE') return 'real_8';
  if (type !== 'INT32' && type !== 'INT64') return type && meaning === '' ? 'blob' : undefined;
  const isUnsigned = meaning.startsWith('UINT') || (logical?.type === 'INTEGER' && !logical.isSigned);
  return `int_${type === 'INT64' ? 8 : /INT_(8|16)$/.test(meaning) ? 2 : 4}${isUnsigned ? 'u' : 's'}`;
}

/**
 * Makes columns from the values of one field; `noted` is the type that we wrote it as. hyparquet would turn a
 * decimal into a double, so that annotation is taken off `element` and applied here.
 */
export function columnMaker(element: SchemaElement, noted?: string): (values: readonly unknown[]) => Column {
  const { name, logical_type: logical } = element;
  const isRepeated = element.repetition_type === 'REPEATED';
  if (!isRepeated && (element.converted_type === 'DECIMAL' || logical?.type === 'DECIMAL')) {
    const scale = logical?.type === 'DECIMAL' ? logical.scale : (element.scale ?? 0);
    if (!(scale >= 0 && scale < 1000)) throw new RangeError(`a decimal with ${scale} places`);
    element.converted_type = element.logical_type = undefined;
    return (values) => ({ name, values: values.map((value) => decimalCell(value, scale)) });
  }
  const stored = isRepeated ? undefined : typeOf(element);
  const isText = (type: string): boolean => ['text', 'blob', 'complex'].includes(typeInfo(type).family);
  // Another program may have changed the column and kept our notes.
  const fits = (type: string): boolean =>
    stored === 'lstring'
      ? isText(type)
      : stored === 'real_8'
        ? typeInfo(type).family === 'real'
        : /^char(_u)?$/.test(type) && /INT_8$/.test(element.converted_type ?? '');
  const type = noted !== undefined && fits(noted) ? noted : stored;
  const Reals = stored === 'real_8' ? Float64Array : stored === 'real_4' ? Float32Array : undefined;
  const convert = (value: unknown): Cell =>
    stored === 'real_4' && Number.isFinite(value) ? shortenFloat32(value as number) : cellOf(value);
  return (values) => ({
    name,
    type,
    values: (Reals && asReals(values, new Reals(values.length))) ?? values.map(convert),
  });
}

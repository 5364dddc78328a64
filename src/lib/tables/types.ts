/** Column types. They are LIGO_LW's, with `gps` for times held as integer nanoseconds. */
import { Failure, quote } from '../errors.js';
import { warn } from '../log.js';
import { type Cell, Decimal, cellToNumber, cellToText, integerCell, parseNumber } from './cell.js';
import { isPlaceholder } from './spelling.js';

export type TypeInfo =
  /** Its values are from `least` up to, but not including, `end`. */
  | { family: 'integer'; bytes: number; signed: boolean; least: number; end: number }
  | { family: 'real' | 'complex'; bytes: number }
  | { family: 'text' | 'blob' | 'boolean' | 'gps' };

function integer(bytes: number, signed: boolean): TypeInfo {
  const end = 2 ** (8 * bytes - (signed ? 1 : 0));
  return { family: 'integer', bytes, signed, least: signed ? -end : 0, end };
}

const TYPES = new Map<string, TypeInfo>(
  (
    [
      ['char', integer(1, true)],
      ['char_u byte', integer(1, false)],
      ['int_2s short', integer(2, true)],
      ['int_2u', integer(2, false)],
      ['int_4s int', integer(4, true)],
      ['int_4u', integer(4, false)],
      ['int_8s long', integer(8, true)],
      ['int_8u', integer(8, false)],
      ['real_4 float', { family: 'real', bytes: 4 }],
      ['real_8 double', { family: 'real', bytes: 8 }],
      ['complex_8 floatComplex', { family: 'complex', bytes: 8 }],
      ['complex_16 doubleComplex', { family: 'complex', bytes: 16 }],
      ['lstring string char_s char_v ilwd:char', { family: 'text' }],
      ['blob ilwd:char_u', { family: 'blob' }],
      ['boolean', { family: 'boolean' }],
      ['gps', { family: 'gps' }],
    ] as [string, TypeInfo][]
  ).flatMap(([names, info]) => names.split(' ').map((name): [string, TypeInfo] => [name, info])),
);

export function typeInfo(type: string): TypeInfo {
  const info = TYPES.get(type);
  if (!info)
    throw new Failure(`unknown type ${quote(type)}; use int_8s, real_8, lstring or another LIGO_LW type`);
  return info;
}

function toInteger(cell: Cell): number | bigint | undefined {
  if (Number.isSafeInteger(cell)) return (cell as number) + 0;
  if (typeof cell === 'string') {
    const text = cell.trim();
    return /^0x[\da-f]+$/i.test(text) ? integerCell(BigInt(text)) : toInteger(parseNumber(text) ?? null);
  }
  if (cell instanceof Decimal) {
    return /^-?\d+\.0+$/.test(cell.text) ? integerCell(BigInt(cell.text.split('.')[0])) : undefined;
  }
  if (typeof cell === 'number') return Number.isInteger(cell) ? integerCell(BigInt(cell)) : undefined;
  return typeof cell === 'bigint' ? cell : typeof cell === 'boolean' ? Number(cell) : undefined;
}

/** The real and imaginary parts of `1+i-2`, the form that a complex cell has. */
export function parseComplex(text: string): [number, number] | undefined {
  const parts = text.trim().split(/\+i/);
  const [real, imaginary] = [cellToNumber(parts[0]), cellToNumber(parts[1] ?? 0)];
  return parts.length > 2 || real === undefined || imaginary === undefined ? undefined : [real, imaginary];
}

/** The cell as a value of the type, or a failure. Blobs are base64 text. */
export function coerceCell(cell: Cell, type: string): Cell {
  const info = typeInfo(type);
  if (cell === null || info.family === 'gps') return cell;
  const fail = (problem: string): never => {
    throw new Failure(`${quote(cellToText(cell))} ${problem} ${type}`);
  };
  switch (info.family) {
    case 'integer': {
      const value = toInteger(cell) ?? fail('is not a whole number, as required for type');
      return value >= info.least && value < info.end ? value : fail('is out of range for');
    }
    case 'real': {
      const value = cellToNumber(cell) ?? fail('is not a number, as required for type');
      const overflows = !Number.isFinite(info.bytes === 4 ? Math.fround(value) : value);
      return overflows && /\d/.test(cellToText(cell)) ? fail('is out of range for') : value;
    }
    case 'complex':
      return parseComplex(cellToText(cell))
        ? cellToText(cell).trim()
        : fail('is not of the form 1+i-2, as required for type');
    case 'boolean':
      return /^(true|false|[01])$/i.test(cellToText(cell))
        ? /^[t1]/i.test(cellToText(cell))
        : fail('is not a');
    case 'blob':
      return typeof cell === 'string' && /^[\w+/=\s-]*$/.test(cell)
        ? cell
        : fail('is not base64, as required for type');
    case 'text':
      return cellToText(cell);
  }
}

/** The cell to store in a column of this type: among numbers, a placeholder such as n/a is a null. */
export function withoutPlaceholder(cell: Cell, type: string): Cell {
  if (typeof cell !== 'string' || !/^(int|real)/.test(type) || !isPlaceholder(cell)) return cell;
  if (cell !== '') warn(`${quote(cell)} in a column of numbers is stored as null`);
  return null;
}

/** A type that holds the values of both. */
export function commonType(a: string, b: string): string {
  const families = new Set([a, b].map((type) => typeInfo(type).family));
  if (a === b) return a;
  const allOf = (...wanted: string[]): boolean => [...families].every((family) => wanted.includes(family));
  if (allOf('integer', 'boolean')) return 'int_8s';
  if (allOf('integer', 'boolean', 'real', 'gps')) return 'real_8';
  return allOf('complex') ? 'complex_16' : 'lstring';
}

/** The narrowest type that holds the cell and all that `type` (undefined: only nulls so far) held. */
export function widenType(type: string | undefined, cell: Cell): string | undefined {
  if (cell === null || type === 'lstring') return type;
  if (typeof cell === 'bigint' && cell >= 2n ** 63n)
    return type === 'real_8' || cell >= 2n ** 64n ? 'real_8' : 'int_8u';
  if (typeof cell === 'bigint' || typeof cell === 'boolean' || Number.isSafeInteger(cell))
    return type ?? 'int_8s';
  const isReal =
    typeof cell === 'number' || cell instanceof Decimal || ['nan', 'inf', '-inf'].includes(cell as string);
  return isReal ? 'real_8' : 'lstring';
}

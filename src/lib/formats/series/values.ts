/** Samples in one number type from values in another. */
import { Failure } from '../../errors.js';
import { type Cell, cellToNumber, cellToText } from '../../tables/cell.js';
import type { NumberArray } from '../../tables/rows.js';
import { coerceCell } from '../../tables/types.js';
import { arrayOfDtype, dtypeOf } from '../base64.js';

export const COLUMN_TYPES: Record<string, string> = {
  int8: 'char',
  uint8: 'char_u',
  int16: 'int_2s',
  uint16: 'int_2u',
  int32: 'int_4s',
  uint32: 'int_4u',
  int64: 'int_8s',
  uint64: 'int_8u',
  float32: 'real_4',
  float64: 'real_8',
};

/** Fails at a value that an integer type does not hold, or at an integer that a real type would round. */
export function valuesAs(dtype: string, cells: ArrayLike<Cell>): NumberArray {
  if (ArrayBuffer.isView(cells) && dtypeOf(cells as NumberArray) === dtype) return cells as NumberArray;
  const values = arrayOfDtype(dtype, cells.length);
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at];
    if (dtype.startsWith('float')) {
      values[at] = cell === null ? NaN : (cellToNumber(cell) ?? (coerceCell(cell, 'real_8') as number));
      if (
        typeof cell === 'bigint' &&
        Number.isFinite(values[at]) &&
        BigInt(values[at]) !== cell &&
        String(values[at]) !== String(cell)
      )
        throw new Failure(
          `${dtype} would round ${cellToText(cell)}; read text with --dtype int64 or uint64, and write a format other than XML`,
        );
    } else {
      const whole = coerceCell(cell ?? NaN, COLUMN_TYPES[dtype]) as number | bigint;
      values[at] = dtype.endsWith('64') ? BigInt(whole) : whole;
    }
  }
  return values;
}

export function interleaved(real: NumberArray, imaginary: NumberArray, partType: string): NumberArray {
  const values = arrayOfDtype(partType, 2 * real.length);
  for (let at = 0; at < real.length; at++) [values[2 * at], values[2 * at + 1]] = [real[at], imaginary[at]];
  return values;
}

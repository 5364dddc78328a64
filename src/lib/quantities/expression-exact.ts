/** Arithmetic in whole billionths, for GPS times and 64-bit IDs, whose last digits a double would lose. */
import { SECOND } from '../time/gps.js';
import { type Cell, cellToNumber, cellToText, parseNumber } from '../tables/cell.js';

/** Doubles serve for values of other sizes, which can be neither. */
export function needsExactness(size: number): boolean {
  return size >= 1e8 && size < 2 ** 65;
}

export function mayNeedExactness(values: Float64Array): boolean {
  for (let row = 0; row < values.length; row++) if (needsExactness(Math.abs(values[row]))) return true;
  return false;
}

export function nanosOf(cell: Cell): bigint {
  const parts = /^(-?\d+)(?:\.(\d{1,9}))?$/.exec(cellToText(cell));
  if (parts) return BigInt(parts[1] + (parts[2] ?? '').padEnd(9, '0'));
  const value = cellToNumber(cell)!;
  return BigInt(Math.trunc(value)) * SECOND + BigInt(Math.round((value % 1) * 1e9));
}

export function cellOfNanos(nanos: bigint): Cell {
  const digits = (nanos < 0n ? -nanos : nanos).toString().padStart(10, '0');
  const fraction = digits.slice(-9).replace(/0+$/, '');
  return parseNumber(`${nanos < 0n ? '-' : ''}${digits.slice(0, -9)}${fraction && `.${fraction}`}`)!;
}

const remainder = (a: bigint, b: bigint): bigint => ((a % b) + b) % b;

export const EXACT_OPERATIONS = new Map(
  Object.entries<(a: bigint, b: bigint) => bigint>({
    add: (a, b) => a + b,
    subtract: (a, b) => a - b,
    unaryMinus: (a) => -a,
    abs: (a) => (a < 0n ? -a : a),
    min: (a, b) => (a < b ? a : b),
    max: (a, b) => (a > b ? a : b),
    mod: remainder,
    floor: (a) => a - remainder(a, SECOND),
    ceil: (a) => a + remainder(-a, SECOND),
    round: (a) => a + SECOND / 2n - remainder(a + SECOND / 2n, SECOND),
  }),
);

/** Whether `result`, which doubles gave for a and b, is better than the one in billionths would be. */
export function isDoubleMoreAccurate(name: string, a: number, b: number, result: number): boolean {
  // A small operand that comes out unchanged may have more than nine decimals.
  const isSmallOperand = (result === a || result === b) && !needsExactness(Math.abs(result));
  if (name !== 'mod') return isSmallOperand && (name === 'min' || name === 'max');
  // The quotient multiplies any rounding of the divisor, so that must be a whole number of millionths.
  const millionths = b * 1e6;
  return isSmallOperand || !(Math.abs(millionths - Math.round(millionths)) < 1e-15 * Math.abs(millionths));
}

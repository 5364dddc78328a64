/**
 * Cells that are still the bytes of the file. A column is decoded only if something asks for it,
 * and a writer copies plain tokens through, which is both fast and exact.
 */
import type { Cell } from './cell.js';

export interface Tokens {
  readonly length: number;
  readonly bytes: Buffer;
  /** Start and end in `bytes` of each token, quotes included. */
  readonly bounds: Int32Array;
  /** Where in `bounds` each row begins; this column's token is `offset` further on. */
  readonly rowStarts: Int32Array;
  readonly offset: number;
  /** Whether a token in double quotes is text for certain; in CSV it may be a number. */
  readonly quotesMeanText: boolean;
  /** Set if we wrote these tokens ourselves, so that each number is JSON and fits the column's type. */
  readonly areChecked?: boolean;
  /** Set if a token that spells a number may be a name, such as 1.10, so that no writer may copy it. */
  readonly needsDecoding?: boolean;
  /** Set if this byte stands between a row's tokens, and in none that is not quoted. */
  readonly delimiter?: number;
  /** Where it is quicker than `plainNumber`: the values of tokens like -12.5, and NaN for the others. */
  readonly shortNumbers?: (tokens: Tokens) => Float64Array | undefined;
  /** Decodes any token, or fails saying where. */
  read(start: number, end: number): Cell;
}

export function evenRowStarts(rowCount: number, columnCount: number): Int32Array {
  const starts = new Int32Array(rowCount);
  for (let row = 0; row < rowCount; row++) starts[row] = 2 * columnCount * row;
  return starts;
}

export function growBounds(bounds: Int32Array, atLeast = 0): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(Math.max(2 * bounds.length, atLeast));
  larger.set(bounds);
  return larger;
}

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** The value of a token like `-12.5e3`, correctly rounded; NaN for any other, which `read` must then settle. */
export function plainNumber(bytes: Buffer, start: number, end: number): number {
  const isNegative = bytes[start] === 45;
  let at = isNegative ? start + 1 : start;
  let mantissa = 0;
  let digits = 0;
  let point = -1;
  let whole = 0;
  for (; at < end; at++) {
    const digit = bytes[at] - 48;
    if (digit >= 0 && digit <= 9) {
      mantissa = mantissa * 10 + digit;
      digits++;
    } else if (digit === -2 && point < 0) {
      point = digits;
      whole = mantissa;
    } else break;
  }
  if (digits === 0) return NaN;
  let exponent = point < 0 ? 0 : point - digits;
  // A GPS time. From 2^26 up, nine decimals come no nearer to a midpoint of doubles than 4e-15 unless they are on it,
  // which is far more than the fraction's own rounding; so the sum rounds correctly.
  if (at === end && whole >= 2 ** 26 && whole < 2 ** 53 && exponent < 0 && exponent >= -9) {
    const time = whole + plainDigits(bytes, end + exponent, end) / POWERS_OF_TEN[-exponent];
    return isNegative ? -time : time;
  }
  if (at < end) {
    if ((bytes[at++] | 32) !== 101) return NaN;
    const sign = bytes[at] === 45 ? -1 : 1;
    if (bytes[at] === 45 || bytes[at] === 43) at++;
    const written = plainDigits(bytes, at, end);
    if (!(written <= 290)) return NaN;
    exponent += sign * written;
  }
  // One operation on two exact doubles rounds correctly (Clinger 1990); the rest go to the engine's parser.
  if (mantissa >= 2 ** 53 || exponent > 22 || exponent < -22)
    return Number(bytes.toString('latin1', start, end));
  const size = exponent < 0 ? mantissa / POWERS_OF_TEN[-exponent] : mantissa * POWERS_OF_TEN[exponent];
  return isNegative ? -size : size;
}

/** The value of one or more digits and nothing else, or NaN. Exact up to 15 digits. */
export function plainDigits(bytes: Buffer, start: number, end: number): number {
  let value = start < end ? 0 : NaN;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - 48;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

/**
 * Stores the time in a token like `1126259462.391` as the two halves of a 64-bit count of nanoseconds, which spares
 * making a bigint. False for any other spelling.
 */
export function storePlainGps(
  bytes: Buffer,
  start: number,
  end: number,
  halves: Uint32Array,
  row: number,
): boolean {
  let seconds = start < end ? 0 : NaN;
  let point = start;
  for (let digit; point < end && (digit = bytes[point] - 48) >= 0 && digit <= 9; point++)
    seconds = 10 * seconds + digit;
  let nanoseconds = point === end ? 0 : NaN;
  if (point < end && bytes[point] === 46)
    nanoseconds = plainDigits(bytes, point + 1, end) * POWERS_OF_TEN[10 - (end - point)];
  if (!(seconds < 9e9 && nanoseconds >= 0)) return false;
  // In 16-bit pieces every product is exact in a double.
  const upper = Math.floor(seconds / 65536) * 1e9;
  const high = Math.floor(upper / 65536);
  const low =
    (upper - high * 65536) * 65536 + (seconds - Math.floor(seconds / 65536) * 65536) * 1e9 + nanoseconds;
  halves[2 * row] = low;
  halves[2 * row + 1] = high + Math.floor(low / 2 ** 32);
  return true;
}

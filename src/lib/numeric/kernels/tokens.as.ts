// The inner loops of delimited text: finding tokens, reading short numbers, and copying tokens that need no change.
// They read and write up to 32 bytes past the end of their data, so callers leave room.

const SPACE = 32;
const QUOTE = 34;
const APOSTROPHE = 39;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const BACKSLASH = 92;

// @ts-expect-error: AssemblyScript decorates functions
@inline
function bits(low: v128, high: v128): u32 {
  return <u32>i8x16.bitmask(low) | (<u32>i8x16.bitmask(high) << 16);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function byteAt(text: usize, at: i32): i32 {
  return <i32>load<u8>(text + <usize>at);
}

/** The position after the closing quote, or -1. */
function endOfQuoted(text: usize, start: i32, length: i32): i32 {
  const mark = byteAt(text, start);
  for (let at = start + 1; at < length; at++) {
    if (byteAt(text, at) == mark) return at + 1;
    if (byteAt(text, at) == BACKSLASH) at++;
  }
  return -1;
}

/** Returns where the next token starts. */
// @ts-expect-error: AssemblyScript decorates functions
@inline
function putBounds(to: usize, start: i32, end: i32): i32 {
  store<i32>(to, start);
  store<i32>(to, end, 4);
  return end + 1;
}

export function countLines(text: usize, length: i32): i32 {
  const newlines = i8x16.splat(10);
  let count = 0;
  let at = 0;
  for (; at + 16 <= length; at += 16) count += popcnt(i8x16.bitmask(i8x16.eq(v128.load(text + <usize>at), newlines)));
  for (; at < length; at++) count += <i32>(byteAt(text, at) == 10);
  return count;
}

/**
 * Stores the start and end of each token at `bounds`, and returns how many there are, or -1 less the position of a
 * damaged quoted token. A token is finished by a delimiter or, if `isLast`, by the end. A blank tail is no token.
 * The text must be followed by a zero byte.
 */
export function findTokens(text: usize, length: i32, delimiter: i32, isLast: bool, bounds: usize): i32 {
  const bySpace = delimiter == SPACE;
  const kept = bySpace ? -1 : delimiter;
  const delimiters = i8x16.splat(<i8>delimiter);
  const apostrophes = i8x16.splat(<i8>APOSTROPHE);
  let out = bounds;
  let at = 0;
  while (at < length) {
    // Blanks and quotes are all at or below the apostrophe; tokens before the first such byte need no more care.
    for (let base = at, odd = <u32>(bySpace || byteAt(text, at) <= APOSTROPHE); odd == 0; base += 32) {
      const low = v128.load(text + <usize>base);
      const high = v128.load(text + <usize>base, 16);
      let ends = bits(i8x16.eq(low, delimiters), i8x16.eq(high, delimiters));
      odd = bits(i8x16.le_u(low, apostrophes), i8x16.le_u(high, apostrophes)) & ~ends;
      ends &= (odd - 1) & ~odd;
      if (ends == 0) continue;
      const stop = out + 8 * <usize>popcnt(ends);
      const next = base + 32 - <i32>clz(ends);
      // Four at a time, though fewer may be left: a branch for each would be mispredicted.
      for (; out < stop; out += 32) {
        at = putBounds(out, at, base + <i32>ctz(ends));
        at = putBounds(out + 8, at, base + <i32>ctz((ends &= ends - 1)));
        at = putBounds(out + 16, at, base + <i32>ctz((ends &= ends - 1)));
        at = putBounds(out + 24, at, base + <i32>ctz((ends &= ends - 1)));
        ends &= ends - 1;
      }
      out = stop;
      at = next;
    }
    while (at < length && byteAt(text, at) <= SPACE && byteAt(text, at) != kept) at++;
    if (at == length) break;
    const start = at;
    let end = 0;
    if (byteAt(text, at) == QUOTE || byteAt(text, at) == APOSTROPHE) {
      at = end = endOfQuoted(text, at, length);
      if (end < 0 && isLast) return -1 - start;
      if (end < 0) break;
      if (!bySpace) while (at < length && byteAt(text, at) <= SPACE && byteAt(text, at) != kept) at++;
      if (at < length && (bySpace ? byteAt(text, at) > SPACE : byteAt(text, at) != delimiter)) return -1 - start;
    } else if (bySpace) {
      while (at < length && byteAt(text, at) > SPACE) at++;
      end = at;
    } else {
      while (at < length && byteAt(text, at) != delimiter) at++;
      end = at;
      while (end > start && byteAt(text, end - 1) <= SPACE) end--;
    }
    if (at++ == length && !isLast) break;
    putBounds(out, start, end);
    out += 8;
  }
  return <i32>((out - bounds) >> 3);
}

const POWERS_OF_TEN = memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15]);

/** The value of a token like -12.5 with at most 15 digits, which one division rounds correctly; NaN for any other. */
function shortNumber(token: usize, length: i32): f64 {
  const first = <i32>(byteAt(token, 0) == MINUS);
  const size = length - first;
  if (<u32>(size - 1) > 15) return NaN;
  const figures = i8x16.sub(v128.load(token + <usize>first), i8x16.splat(<i8>ZERO));
  const marks = i8x16.bitmask(i8x16.gt_u(figures, i8x16.splat(9))) & ((1 << size) - 1);
  const point = ctz(marks | (1 << size));
  const digits = size - popcnt(marks);
  if (marks != select<i32>(1 << point, 0, (point < size) & (byteAt(token, first + point) == POINT))) return NaN;
  if (<u32>(digits - 1) > 14) return NaN;
  // Line the digits up at the right, without the point; then join them in twos, fours and eights.
  const places = i8x16.add(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(<i8>(digits - 16)));
  const ones = i8x16.swizzle(figures, i8x16.sub(places, i8x16.ge_s(places, i8x16.splat(<i8>point))));
  const twos = i16x8.shr_u(i16x8.mul(ones, i16x8.splat(10 * 256 + 1)), 8);
  const fours = i32x4.dot_i16x8_s(twos, i32x4.splat(0x10000 + 100));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), i32x4.splat(0x10000 + 10000));
  const mantissa = 1e8 * <f64>i32x4.extract_lane(eights, 0) + <f64>i32x4.extract_lane(eights, 1);
  return (<f64>(1 - 2 * first) * mantissa) / load<f64>(POWERS_OF_TEN + 8 * <usize>(digits - point));
}

/** Stores a double for each of `count` offsets in each row's bounds, row after row. */
export function readNumbers(
  text: usize,
  bounds: usize,
  rowStarts: usize,
  rowCount: i32,
  offsets: usize,
  count: i32,
  out: usize,
): void {
  for (let row = 0; row < rowCount; row++) {
    const rowBounds = bounds + 4 * <usize>load<i32>(rowStarts + 4 * <usize>row);
    for (let index = 0; index < count; index++, out += 8) {
      const bound = rowBounds + 4 * <usize>load<i32>(offsets + 4 * <usize>index);
      store<f64>(out, shortNumber(text + <usize>load<i32>(bound), load<i32>(bound, 4) - load<i32>(bound)));
    }
  }
}

/** Keeps those of the `count` offsets at which every row has the first row's token, and returns how many they are. */
export function keepConstant(text: usize, bounds: usize, rowStarts: usize, rowCount: i32, offsets: usize, count: i32): i32 {
  const firstBounds = bounds + 4 * <usize>load<i32>(rowStarts);
  for (let row = 1; row < rowCount; row++) {
    const rowBounds = bounds + 4 * <usize>load<i32>(rowStarts + 4 * <usize>row);
    for (let index = count - 1; index >= 0; index--) {
      const offset = 4 * <usize>load<i32>(offsets + 4 * <usize>index);
      const first = load<i32>(firstBounds + offset);
      const start = load<i32>(rowBounds + offset);
      const length = load<i32>(firstBounds + offset, 4) - first;
      let isSame = load<i32>(rowBounds + offset, 4) - start == length;
      for (let at = 0; isSame && at < length; at++) isSame = byteAt(text, first + at) == byteAt(text, start + at);
      if (!isSame) store<i32>(offsets + 4 * <usize>index, load<i32>(offsets + 4 * <usize>--count));
    }
  }
  return count;
}

// Which tokens a step may copy; formats/emit.ts has the same numbers.
const NO_CELL = 0;
const NONE = 1;
const SIGNED = 2;
const UNSIGNED = 3;
const PRINTED_REAL = 5;
const CHECKED = 6;
const ANY = 7;
const TEXT = 8;
const BARE_TEXT = 9;
const WHOLE = 10;

/** Whether the token is `"text"` that means the same in JSON and XML. */
function isPlainText(token: usize, length: i32): bool {
  if (length < 2 || byteAt(token, 0) != QUOTE || byteAt(token, length - 1) != QUOTE) return false;
  for (let at = 1; at < length - 1; at++) {
    const byte = byteAt(token, at);
    if (byte < SPACE || byte > 126 || byte == QUOTE || byte == BACKSLASH || byte == 38 || (byte | 2) == 62) return false;
  }
  return true;
}

/** Whether the rest of the token, from `at`, is an exponent that keeps it below 1e38, which any real type holds. */
function isModestExponent(token: usize, at: i32, length: i32, wholeDigits: i32): bool {
  if ((byteAt(token, at++) | 32) != 101) return false;
  const isSmall = byteAt(token, at) == MINUS;
  if (isSmall || byteAt(token, at) == 43) at++;
  if (at >= length || length - at > 3) return false;
  let exponent = 0;
  for (; at < length; at++) {
    const digit = byteAt(token, at) - ZERO;
    if (<u32>digit > 9) return false;
    exponent = 10 * exponent + digit;
  }
  return isSmall || exponent + wholeDigits <= 38;
}

/**
 * Whether the token is a JSON number that suits the rule. For integers, `size` is ten times the digits of the type's
 * bound plus its first digit; for printed reals, it is the precision of C's %g, which must leave the token as it is.
 */
// @ts-expect-error: AssemblyScript decorates functions
@inline
function isPlainNumber(token: usize, length: i32, rule: i32, size: i32): bool {
  if (length == 1 || rule == CHECKED) return (<u32>(byteAt(token, 0) - ZERO) < 10) | ((byteAt(token, 0) == MINUS) & (length > 1));
  if (length > 31) return false;
  const zeros = i8x16.splat(<i8>ZERO);
  const nines = i8x16.splat(9);
  const low = i8x16.gt_u(i8x16.sub(v128.load(token), zeros), nines);
  const high = i8x16.gt_u(i8x16.sub(v128.load(token, 16), zeros), nines);
  const first = <i32>((byteAt(token, 0) == MINUS) & (rule != UNSIGNED));
  // A bit for each byte that is not a digit, and one for the end.
  const marks = (bits(low, high) | (<u32>1 << <u32>length)) & ~(<u32>first);
  const point = <i32>ctz(marks);
  const digits = point - first;
  const lead = byteAt(token, first) - ZERO;
  if ((digits == 0) | ((digits > 1) & (lead == 0)) | (digits > 19)) return false;
  if (rule == SIGNED || rule == UNSIGNED) return (point == length) & (10 * digits + lead < size);
  const hasFraction = (point < length) & (byteAt(token, point) == POINT);
  const end = select<i32>(<i32>ctz(marks & (marks - 1)), point, hasFraction);
  if (end == point + 1) return false;
  if (rule != PRINTED_REAL) return end == length || isModestExponent(token, end, length, digits);
  if (end != length) return false;
  if (!hasFraction) return digits <= min(size, 15);
  let significant = lead == 0 ? point + 1 : first + 1;
  if (lead == 0) while (significant < length && byteAt(token, significant) == ZERO) significant++;
  // A double is sure to give 16 digits back only if the first is below 4: 8.7 is printed as 8.699999999999999.
  if (size > 15 && (lead == 0 ? byteAt(token, significant) - ZERO : lead) > 3) return false;
  return byteAt(token, length - 1) != ZERO && length - significant <= size && significant <= point + 4;
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function copy(from: usize, length: i32, to: usize): usize {
  v128.store(to, v128.load(from));
  for (let at: usize = 16; at < <usize>length; at += 16) v128.store(to + at, v128.load(from + at));
  return to + <usize>length;
}

/** Writes a number in decimal, and returns its end. */
function putWhole(value: u64, to: usize): usize {
  let end = to + 1;
  for (let bound: u64 = 10; value >= bound; bound *= 10) end++;
  for (let at = end; at > to; value /= 10) store<u8>(--at, ZERO + <u32>(value % 10));
  return end;
}

/**
 * Writes rows step by step, from the row, step and output address that are at `cursor`, and leaves it updated.
 * A step is eight integers: rule, size, the token's offset in a row's bounds, the address of a WHOLE
 * step's doubles (one a row, negative if it is not for the kernel), then the address and length of
 * the bytes before the cell and of those that stand for a null. Returns 0 at a row's start once the rows are done or
 * `enough` is reached; -1 at a cell that the caller must write; else how many more bytes of room are needed.
 */
export function copyTokens(
  text: usize,
  bounds: usize,
  rowStarts: usize,
  rowCount: i32,
  steps: usize,
  stepCount: i32,
  cursor: usize,
  enough: usize,
  room: usize,
): i32 {
  let row = load<i32>(cursor);
  let index = load<i32>(cursor, 4);
  let out = load<usize>(cursor, 8);
  let result = 0;
  while (row < rowCount && (index > 0 || out < enough)) {
    const rowBounds = bounds + 4 * <usize>load<i32>(rowStarts + 4 * <usize>row);
    for (; index < stepCount; index++) {
      const step = steps + 32 * <usize>index;
      const rule = load<i32>(step);
      const bound = rowBounds + 4 * <usize>load<i32>(step, 8);
      const token = text + <usize>load<i32>(bound);
      const length = load<i32>(bound, 4) - load<i32>(bound);
      const needed = load<i32>(step, 20) + load<i32>(step, 28) + length + 32;
      if (out + <usize>needed > room) {
        result = needed;
        break;
      }
      out = copy(load<usize>(step, 16), load<i32>(step, 20), out);
      if (rule == NO_CELL) continue;
      if (rule == WHOLE) {
        const value = load<f64>(load<usize>(step, 12) + 8 * <usize>row);
        if (value >= 0) {
          out = putWhole(<u64>value, out);
          continue;
        }
      } else if (rule != NONE) {
        if (length == 0) {
          out = copy(load<usize>(step, 24), load<i32>(step, 28), out);
          continue;
        }
        const isText = rule >= TEXT || (rule == ANY && byteAt(token, 0) == QUOTE);
        if (isText ? isPlainText(token, length) : isPlainNumber(token, length, rule, load<i32>(step, 4))) {
          out = rule == BARE_TEXT ? copy(token + 1, length - 2, out) : copy(token, length, out);
          continue;
        }
      }
      result = -1;
      break;
    }
    if (result != 0) break;
    index = 0;
    row++;
  }
  store<i32>(cursor, row);
  store<i32>(cursor, index, 4);
  store<usize>(cursor, out, 8);
  return result;
}

// The two inner loops of delimited text: finding tokens, and copying those that need no change.
// Both read and write up to 32 bytes past the end of their data, so callers leave room.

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
    if (!bySpace) {
      // Blanks and quotes are all at or below the apostrophe; tokens before the first such byte need no more care.
      const low = v128.load(text + <usize>at);
      const high = v128.load(text + <usize>at, 16);
      let ends = bits(i8x16.eq(low, delimiters), i8x16.eq(high, delimiters));
      const odd = bits(i8x16.le_u(low, apostrophes), i8x16.le_u(high, apostrophes)) & ~ends;
      ends &= (odd - 1) & ~odd;
      if (ends != 0) {
        const base = at;
        do {
          store<i32>(out, at);
          at = base + <i32>ctz(ends);
          store<i32>(out, at++, 4);
          out += 8;
          ends &= ends - 1;
        } while (ends != 0);
        continue;
      }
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
    store<i32>(out, start);
    store<i32>(out, end, 4);
    out += 8;
  }
  return <i32>((out - bounds) >> 3);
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
  let at: usize = 0;
  do {
    v128.store(to + at, v128.load(from + at));
    at += 16;
  } while (at < <usize>length);
  return to + <usize>length;
}

/**
 * Writes rows step by step, from the row, step and output address that are at `cursor`, and leaves it updated.
 * A step is eight integers: rule, size, the token's offset in a row's bounds, nothing, then the address and length of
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
      if (rule != NONE) {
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

// Writing rows, with the tokens that need no change copied.
import { SPACE, QUOTE, MINUS, POINT, ZERO, BACKSLASH, bits, byteAt } from './bytes.as';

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
const DECODED = 11;

/** Whether the token is `"text"` that means the same in JSON and XML. */
function isPlainText(token: usize, length: i32): bool {
  if (length < 2 || byteAt(token, 0) != QUOTE || byteAt(token, length - 1) != QUOTE) return false;
  for (let at = 1; at < length - 1; at += 16) {
    const bytes = v128.load(token + <usize>at);
    const unprintable = i8x16.gt_u(i8x16.sub(bytes, i8x16.splat(<i8>SPACE)), i8x16.splat(<i8>(126 - SPACE)));
    // The quote and & differ in one bit, and so do < and >.
    const quotes = i8x16.eq(v128.or(bytes, i8x16.splat(4)), i8x16.splat(38));
    const angles = i8x16.eq(v128.or(bytes, i8x16.splat(2)), i8x16.splat(62));
    const odd = v128.or(v128.or(unprintable, quotes), v128.or(angles, i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH))));
    if (ctz(i8x16.bitmask(odd)) < min(length - 1 - at, 16)) return false;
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

// @ts-expect-error: AssemblyScript decorates functions
@inline
function wideBits(a: v128, b: v128, c: v128, d: v128): u64 {
  return <u64>bits(a, b) | (<u64>bits(c, d) << 32);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function placesOf(byte: v128, a: v128, b: v128, c: v128, d: v128): u64 {
  return wideBits(i8x16.eq(a, byte), i8x16.eq(b, byte), i8x16.eq(c, byte), i8x16.eq(d, byte));
}

/** The bits that end an unbroken run of `count` set ones, for a count from 16 to 32. */
// @ts-expect-error: AssemblyScript decorates functions
@inline
function endsOfRuns(set: u64, count: u64): u64 {
  set &= set << 1;
  set &= set << 2;
  set &= set << 4;
  set &= set << 8;
  return set & (set << (count - 16));
}

/** How many tokens the last call of `copyNumbers` took. */
let copiedCount = 0;

/**
 * Copies numbers that follow one another, 64 bytes at a time, each with the `written` delimiter after it in place of
 * the one `read`. It ends at `stop`, or before a token that is not like -12.5 or is long. Returns the output's end.
 */
function copyNumbers(at: usize, stop: usize, read: i32, written: i32, out: usize): usize {
  const delimiters = i8x16.splat(<i8>read);
  const changes = i8x16.splat(<i8>(read ^ written));
  const zeros = i8x16.splat(<i8>ZERO);
  const minusSigns = i8x16.splat(<i8>MINUS);
  const pointSigns = i8x16.splat(<i8>POINT);
  const pastNines = i8x16.splat(<i8>(ZERO + 10));
  const belowZeros = i8x16.splat(<i8>(ZERO - 1));
  let count = 0;
  while (at <= stop) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const c = v128.load(at, 32);
    const d = v128.load(at, 48);
    // Each of these has a bit for each byte.
    const last = select<u64>(<u64>1 << <u64>(stop - at), 0, stop - at < 64);
    const inside = last - 1;
    const ends = (placesOf(delimiters, a, b, c, d) & inside) | last;
    const minuses = placesOf(minusSigns, a, b, c, d) & inside;
    const points = placesOf(pointSigns, a, b, c, d);
    const digits =
      inside &
      wideBits(
        v128.and(i8x16.gt_s(a, belowZeros), i8x16.gt_s(pastNines, a)),
        v128.and(i8x16.gt_s(b, belowZeros), i8x16.gt_s(pastNines, b)),
        v128.and(i8x16.gt_s(c, belowZeros), i8x16.gt_s(pastNines, c)),
        v128.and(i8x16.gt_s(d, belowZeros), i8x16.gt_s(pastNines, d)),
      );
    const starts = (ends << 1) | 1;
    const firsts = (starts & ~minuses) | (minuses << 1);
    const faults =
      ~(digits | points | ends | (minuses & starts)) |
      ((firsts | (points << 1)) & ~digits) |
      (((firsts & placesOf(zeros, a, b, c, d)) << 1) & digits) |
      // The carry runs through a fraction's digits, to a second point if there is one.
      ((digits + (points << 1)) & points) |
      endsOfRuns(digits, 20) |
      endsOfRuns(~ends, 32);
    const taken = ends & (faults - 1) & ~faults;
    if (taken == 0) break;
    v128.store(out, v128.xor(a, v128.and(i8x16.eq(a, delimiters), changes)));
    v128.store(out, v128.xor(b, v128.and(i8x16.eq(b, delimiters), changes)), 16);
    v128.store(out, v128.xor(c, v128.and(i8x16.eq(c, delimiters), changes)), 32);
    v128.store(out, v128.xor(d, v128.and(i8x16.eq(d, delimiters), changes)), 48);
    // Not from `taken`, so that the next load need not wait for the checks.
    const length = <usize>(64 - clz(ends));
    count += <i32>popcnt(taken);
    if (taken != ends) {
      out += <usize>(64 - clz(taken));
      break;
    }
    at += length;
    out += length;
  }
  copiedCount = count;
  return out;
}

/** Where in the table of 1024 spellings this token's belongs. */
function spellingFor(spellings: usize, index: i32, token: usize, length: i32): usize {
  const ending = length >= 8 ? load<u64>(token + <usize>length - 8) : load<u64>(token) & ((<u64>1 << <u64>(8 * length)) - 1);
  return spellings + 32 * <usize>(((ending + <u64>(31 * index + length)) * 0x9e3779b97f4a7c15) >> 54);
}

function areEqual(a: usize, b: usize, length: i32): bool {
  for (let at = 0; at < length; at += 16) {
    const differences = i8x16.bitmask(i8x16.ne(v128.load(a + <usize>at), v128.load(b + <usize>at)));
    if (ctz(differences) < min(length - at, 16)) return false;
  }
  return true;
}

/** Writes a number in decimal, and returns its end. */
function putWhole(value: u64, to: usize): usize {
  let end = to + 1;
  for (let bound: u64 = 10; value >= bound; bound *= 10) end++;
  let at = end;
  for (; value > 0xffffffff; value /= 10) store<u8>(--at, ZERO + <u32>(value % 10));
  // V8 turns a division into a multiplication only in 32 bits.
  for (let rest = <u32>value; at > to; rest /= 10) store<u8>(--at, ZERO + (rest % 10));
  return end;
}

/**
 * Writes rows step by step, from the row, step and output address that are at `cursor`, and leaves it updated.
 * A step is eight integers: rule, size, the token's offset in a row's bounds, the address of a WHOLE
 * step's doubles (one a row, negative if it is not for the kernel), then the address and length of
 * the bytes before the cell and of those that stand for a null. Returns 0 at a row's start once the rows are done or
 * `enough` is reached; -1 at a cell that the caller must write; else how many more bytes of room are needed.
 *
 * A step that begins a run of neighbouring numbers has, in place of the size, the delimiters read and written (a byte
 * each) and, in place of the address, how many bytes further on the bounds of the run's last token are.
 *
 * What the caller writes for a token is copied when the token comes again. `spellings` is a table for that, zeroed
 * whenever the output starts afresh. An entry is the step's address, and the address and length of the token and of
 * its spelling. The cursor's fourth integer is the entry that waits for the last of these.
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
  spellings: usize,
): i32 {
  let row = load<i32>(cursor);
  let index = load<i32>(cursor, 4);
  let out = load<usize>(cursor, 8);
  let result = 0;
  let waiting = load<usize>(cursor, 12);
  if (waiting != 0) store<usize>(waiting, out - load<usize>(waiting, 12), 16);
  waiting = 0;
  while (row < rowCount && (index > 0 || out < enough)) {
    const rowBounds = bounds + 4 * <usize>load<i32>(rowStarts + 4 * <usize>row);
    for (; index < stepCount; index++) {
      const step = steps + 32 * <usize>index;
      const rule = load<i32>(step);
      const bound = rowBounds + 4 * <usize>load<i32>(step, 8);
      const token = text + <usize>load<i32>(bound);
      const length = load<i32>(bound, 4) - load<i32>(bound);
      const needed = load<i32>(step, 20) + load<i32>(step, 28) + length + 64;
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
        if (length == 0 && rule != DECODED) {
          out = copy(load<usize>(step, 24), load<i32>(step, 28), out);
          continue;
        }
        const runBytes = load<usize>(step, 12);
        if (runBytes != 0 && <u32>(byteAt(token, 0) - MINUS) <= <u32>(ZERO + 9 - MINUS)) {
          const stop = text + <usize>load<i32>(bound + runBytes, 4);
          if (out + (stop - token) + 64 <= room) {
            const end = copyNumbers(token, stop, load<u8>(step, 4), load<u8>(step, 5), out);
            if (end != out) {
              out = end - 1;
              index += copiedCount - 1;
              continue;
            }
          }
        }
        const isText = rule >= TEXT || (rule == ANY && byteAt(token, 0) == QUOTE);
        if (rule != DECODED && (isText ? isPlainText(token, length) : isPlainNumber(token, length, rule, load<i32>(step, 4)))) {
          out = rule == BARE_TEXT ? copy(token + 1, length - 2, out) : copy(token, length, out);
          continue;
        }
        const entry = spellingFor(spellings, index, token, length);
        const isKnown = load<usize>(entry) == step && load<i32>(entry, 8) == length && areEqual(load<usize>(entry, 4), token, length);
        if (isKnown && out + load<usize>(entry, 16) + 16 <= room) {
          out = copy(load<usize>(entry, 12), load<i32>(entry, 16), out);
          continue;
        }
        store<usize>((waiting = entry), step);
        store<usize>(entry, token, 4);
        store<i32>(entry, length, 8);
        store<usize>(entry, out, 12);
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
  store<usize>(cursor, waiting, 12);
  return result;
}

// Finding tokens, and reading short numbers.
import { SPACE, QUOTE, HASH, PERCENT, APOSTROPHE, MINUS, POINT, ZERO, SEMICOLON, BACKSLASH, bits, byteAt } from './bytes.as';

/** The position after the closing quote, or -1. */
function endOfQuoted(text: usize, start: i32, length: i32): i32 {
  const mark = byteAt(text, start);
  for (let at = start + 1; at < length; ) {
    const bytes = v128.load(text + <usize>at);
    const found = i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(<i8>mark)), i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH))));
    at += ctz(found | 0x10000);
    if (found == 0 || at >= length) continue;
    if (byteAt(text, at) == mark) return at + 1;
    at += 2;
  }
  return -1;
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function putBounds(to: usize, start: i32, end: i32): void {
  store<i32>(to, start);
  store<i32>(to, end, 4);
}

/** For each pattern of delimiters in eight bytes: the place of each, and the place after it. */
const PLACES = memory.data(256 * 64, 16);

function fillPlaces(): void {
  for (let pattern: u32 = 1; pattern < 256; pattern++) {
    let to = PLACES + 64 * <usize>pattern;
    for (let rest = pattern; rest != 0; rest &= rest - 1, to += 8) putBounds(to, ctz(rest), ctz(rest) + 1);
  }
}

fillPlaces();

/** Four at once, though fewer may be there: a branch for each would be mispredicted. */
// @ts-expect-error: AssemblyScript decorates functions
@inline
function putEight(out: usize, base: v128, pattern: u32): usize {
  const places = <usize>(64 * pattern);
  v128.store(out, i32x4.add(base, v128.load(places, PLACES)), 4);
  v128.store(out, i32x4.add(base, v128.load(places, PLACES + 16)), 20);
  const count = <usize>popcnt(pattern);
  if (count > 4) {
    v128.store(out, i32x4.add(base, v128.load(places, PLACES + 32)), 36);
    v128.store(out, i32x4.add(base, v128.load(places, PLACES + 48)), 52);
  }
  return out + 8 * count;
}

/**
 * For each bit of `ends`, counted from `base`, ends a token and starts the next. The first's start must be at `out`
 * already; so is the start of the one that is left open, at the address returned.
 */
// @ts-expect-error: AssemblyScript decorates functions
@inline
function putEnds(out: usize, base: i32, ends: u32): usize {
  out = putEight(out, i32x4.splat(base), ends & 255);
  out = putEight(out, i32x4.splat(base + 8), (ends >> 8) & 255);
  out = putEight(out, i32x4.splat(base + 16), (ends >> 16) & 255);
  return putEight(out, i32x4.splat(base + 24), ends >> 24);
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
    if (!bySpace && byteAt(text, at) > APOSTROPHE) {
      store<i32>(out, at);
      for (let base = at, odd: u32 = 0; odd == 0; base += 32) {
        const low = v128.load(text + <usize>base);
        const high = v128.load(text + <usize>base, 16);
        const ends = bits(i8x16.eq(low, delimiters), i8x16.eq(high, delimiters));
        odd = bits(i8x16.le_u(low, apostrophes), i8x16.le_u(high, apostrophes)) & ~ends;
        out = putEnds(out, base, ends & (odd - 1) & ~odd);
      }
      at = load<i32>(out);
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

/** Trims a row's cells. False if all are empty, or if a quoted one may hold a delimiter, a newline or a quote. */
function trimCells(text: usize, bounds: usize, stop: usize): bool {
  let isFilled = false;
  for (; bounds < stop; bounds += 8) {
    let start = load<i32>(bounds);
    let end = load<i32>(bounds, 4);
    while (start < end && byteAt(text, start) <= SPACE) start++;
    while (start < end && byteAt(text, end - 1) <= SPACE) end--;
    putBounds(bounds, start, end);
    if (start < end && byteAt(text, start) == QUOTE) {
      for (start++; start < end && byteAt(text, start) != QUOTE; ) start++;
      if (start != end - 1) return false;
      if (end - load<i32>(bounds) > 2) isFilled = true;
    } else if (start < end) isFilled = true;
  }
  return isFilled;
}

/** Between blanks no cell is empty, and a semicolon begins a comment. */
function areWords(text: usize, bounds: usize, stop: usize): bool {
  for (; bounds < stop; bounds += 8)
    if (load<i32>(bounds) == load<i32>(bounds, 4) || byteAt(text, load<i32>(bounds)) == SEMICOLON) return false;
  return true;
}

/**
 * Splits lines of CSV or the like, from `at` up to the first that is not simply `width` cells, and returns where that
 * one begins. The bounds go to the address at `cursor`, which is left updated, and stay below `room`.
 * The text must be followed by a newline.
 */
export function splitLines(
  text: usize,
  at: i32,
  length: i32,
  delimiter: i32,
  byBlanks: bool,
  width: i32,
  cursor: usize,
  room: usize,
): i32 {
  const delimiters = i8x16.splat(<i8>delimiter);
  const newlines = i8x16.splat(10);
  const hashes = i8x16.splat(<i8>HASH);
  let row = load<usize>(cursor);
  for (let last = row + 8 * <usize>(width - 1); last + 384 < room; last = row + 8 * <usize>(width - 1)) {
    let out = row;
    store<i32>(out, at);
    let base = at - 32;
    let breaks: u32 = 0;
    // Blanks, the quote and the hash are all at or below the last.
    let oddBytes = 0;
    do {
      base += 32;
      const low = v128.load(text + <usize>base);
      const high = v128.load(text + <usize>base, 16);
      breaks = bits(i8x16.eq(low, newlines), i8x16.eq(high, newlines));
      const inLine = (breaks - 1) & ~breaks;
      const ends = bits(i8x16.eq(low, delimiters), i8x16.eq(high, delimiters)) & inLine;
      oddBytes += <i32>popcnt(bits(i8x16.le_u(low, hashes), i8x16.le_u(high, hashes)) & inLine & ~ends);
      out = putEnds(out, base, ends);
    } while (breaks == 0 && out <= last);
    const newline = base + <i32>ctz(breaks);
    if (out != last || newline >= length) break;
    const end = newline - <i32>(load<i32>(out) < newline && byteAt(text, newline - 1) == 13);
    store<i32>(out, end, 4);
    const isBare = oddBytes == newline - end;
    if (byBlanks ? !isBare || !areWords(text, row, out + 8) : isBare ? end - at < width : !trimCells(text, row, out + 8)) break;
    // A comment, or a byte order mark.
    const first = byteAt(text, load<i32>(row));
    if (first == HASH || first == SEMICOLON || first == PERCENT || first == 0xef) break;
    row = out + 8;
    at = newline + 1;
  }
  store<usize>(cursor, row);
  return at;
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
      const offset = <usize>4 * <usize>load<i32>(offsets + 4 * <usize>index);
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

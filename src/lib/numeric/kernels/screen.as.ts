// The SNR of eight templates at once in 16-bit integers, whose dot product does eight multiplications an instruction.
// A vector holds a pair of integers for each of four sums, and 64 bytes hold the eight real sums, then the imaginary.
// Weights and taps have 14 bits after the point. `n` counts samples of its own rate, and every address is that of sample 0.
//   basis:   for each sample, the outputs of all of a rate's basis vectors, in `pairs` pairs
//   weights: 64 bytes for each of those pairs
//   lower:   64 bytes for each sample of the next lower rate, which is 2^shift times slower: the sample before, and itself
//   taps:    12 for each phase, or 0 if there is no lower rate

/** The largest sum of squares, at any one sample, of `rowCount` rows of `count` floats. */
export function largestPower(rows: usize, rowCount: i32, count: i32): f32 {
  const rowBytes = <usize>count * 4;
  let largest = f32x4.splat(0);
  for (let n = 0; n < count; n += 4) {
    let sum = f32x4.splat(0);
    for (let row = 0, from = rows + <usize>min(n, count - 4) * 4; row < rowCount; row++, from += rowBytes) {
      const values = v128.load(from);
      sum = f32x4.add(sum, f32x4.mul(values, values));
    }
    largest = f32x4.max(largest, sum);
  }
  return max(
    max(f32x4.extract_lane(largest, 0), f32x4.extract_lane(largest, 1)),
    max(f32x4.extract_lane(largest, 2), f32x4.extract_lane(largest, 3)),
  );
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function pairUp(low: v128, high: v128): v128 {
  return v128.shuffle<i16>(low, high, 0, 9, 2, 11, 4, 13, 6, 15);
}

/** Rounds those rows, times `scale`, into the layout of `basis`. An odd last row is paired with itself. */
export function quantize(basis: usize, rows: usize, rowCount: i32, count: i32, scale: f32): void {
  const rowBytes = <usize>count * 4, step = <usize>((rowCount + 1) >> 1) * 4;
  // Adding 1.5 * 2^23 leaves the nearest integer in a float's low bits.
  const factor = f32x4.splat(scale), rounder = f32x4.splat(12582912);
  for (let n = 0; n < count; n += 4) {
    const first = <usize>min(n, count - 4);
    for (let row = 0, from = rows + first * 4, to = basis + first * step; row < rowCount; row += 2, from += 2 * rowBytes, to += 4) {
      const even = f32x4.add(f32x4.mul(v128.load(from), factor), rounder);
      const odd = f32x4.add(f32x4.mul(v128.load(row + 1 < rowCount ? from + rowBytes : from), factor), rounder);
      const both = pairUp(even, i32x4.shl(odd, 16));
      v128.store32_lane(to, both, 0);
      v128.store32_lane(to + step, both, 1);
      v128.store32_lane(to + 2 * step, both, 2);
      v128.store32_lane(to + 3 * step, both, 3);
    }
  }
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function addDot(sum: v128, values: v128, factors: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(values, factors));
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function afterLast(last: v128, sum: v128): v128 {
  return pairUp(i32x4.shr_u(last, 16), i32x4.shl(sum, 2));
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function loudLanes(real: v128, imaginary: v128, least: v128): i32 {
  const x = f32x4.convert_i32x4_s(real), y = f32x4.convert_i32x4_s(imaginary);
  return i32x4.bitmask(f32x4.ge(f32x4.add(f32x4.mul(x, x), f32x4.mul(y, y)), least));
}

/** One sample. At the top rate it gives a bit for each template whose power reaches `least`; below, it is stored. */
// @ts-expect-error: AssemblyScript decorates functions
@inline
function evaluate(
  n: i32, basis: usize, weights: usize, pairs: i32, lower: usize, shift: i32, taps: usize,
  isTop: bool, least: v128, out: usize,
): i32 {
  let a = i32x4.splat(0), b = a, c = a, d = a;
  if (taps != 0) {
    const phase = n & ((1 << shift) - 1);
    let from = lower + <usize>(n >> shift) * 64;
    if (phase == 0) {
      // The sample before stays in the low bits, where it is below one step of the result.
      a = i32x4.shr_s(v128.load(from), 2);
      b = i32x4.shr_s(v128.load(from, 16), 2);
      c = i32x4.shr_s(v128.load(from, 32), 2);
      d = i32x4.shr_s(v128.load(from, 48), 2);
    } else {
      from -= 4 * 64;
      let tap = taps + <usize>phase * 24;
      const end = tap + 24;
      do {
        const factors = v128.load32_splat(tap);
        a = addDot(a, v128.load(from), factors);
        b = addDot(b, v128.load(from, 16), factors);
        c = addDot(c, v128.load(from, 32), factors);
        d = addDot(d, v128.load(from, 48), factors);
        from += 128;
        tap += 4;
      } while (tap != end);
    }
  }
  let pair = basis + <usize>(n * pairs) * 4;
  const end = pair + <usize>pairs * 4;
  do {
    const outputs = v128.load32_splat(pair);
    a = addDot(a, v128.load(weights), outputs);
    b = addDot(b, v128.load(weights, 16), outputs);
    c = addDot(c, v128.load(weights, 32), outputs);
    d = addDot(d, v128.load(weights, 48), outputs);
    weights += 64;
    pair += 4;
  } while (pair != end);
  if (isTop) return loudLanes(a, c, least) | (loudLanes(b, d, least) << 4);
  const last = out + <usize>(n - 1) * 64;
  v128.store(last, afterLast(v128.load(last), a), 64);
  v128.store(last, afterLast(v128.load(last, 16), b), 80);
  v128.store(last, afterLast(v128.load(last, 32), c), 96);
  v128.store(last, afterLast(v128.load(last, 48), d), 112);
  return 0;
}

/** A rate below the top, into the layout of `lower`. It reads the 64 bytes before its first sample. */
export function screenLower(
  first: i32, end: i32, basis: usize, weights: usize, pairs: i32, lower: usize, shift: i32, taps: usize, out: usize,
): void {
  for (let n = first; n < end; n++) evaluate(n, basis, weights, pairs, lower, shift, taps, false, i32x4.splat(0), out);
}

/**
 * The top rate, at the multiples of `stride`, a power of two, and at every sample next to one whose power reaches
 * `coarse`. Lists, as 8 (n - first) + template, the samples that reach `fine`. Returns how many.
 */
export function screenTop(
  first: i32, end: i32, basis: usize, weights: usize, pairs: i32, lower: usize, shift: i32, taps: usize,
  stride: i32, coarse: f32, fine: f32, list: usize,
): i32 {
  let found = 0;
  for (let n = first & -stride, next = first; n < end + stride - 1; n += stride) {
    if (evaluate(n, basis, weights, pairs, lower, shift, taps, true, f32x4.splat(coarse), 0) == 0) continue;
    for (next = max(next, n - stride + 1); next < min(end, n + stride); next++) {
      let lanes = evaluate(next, basis, weights, pairs, lower, shift, taps, true, f32x4.splat(fine), 0);
      for (; lanes != 0; lanes &= lanes - 1) store<i32>(list + <usize>(found++) * 4, 8 * (next - first) + ctz(lanes));
    }
  }
  return found;
}

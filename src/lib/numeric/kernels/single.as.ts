// The steps of whitening that need only single precision, four values at a time. Each has a twin in spectral.as.ts.
// A "key" is the upper half of the bits of a positive double: it sorts as the double does, has its whole range,
// and keeps 20 bits of its fraction.
import { laterPasses } from './fft.as';

// V8 builds a vector constant anew at each use, which costs more than loading it from these tables.
/** 1, 1.5 * 2^23, and 2^20 / ln 2 times the series of 2 atanh(s) / s. */
const REALS = memory.data<f32>([1, 12582912, 3025550.79, 1008516.93, 605110.158, 432221.541]);
/** The key of 1 less that of sqrt(1/2), and the exponent's bits. */
const BITS = memory.data<i32>([0x95f62, 0x7ff00000]);
const HALF_KEY_STEP = memory.data<i64>([0x80000000]);

// @ts-expect-error: AssemblyScript decorates functions
@inline
function entry(table: usize, index: usize): v128 {
  return v128.load32_splat(table + 4 * index);
}

/** As `slideMedian`, with keys in `sorted` and `oldest`. It takes doubles from `newest`, and leaves keys there. */
export function slideMedianSingle(sorted: usize, depth: i32, oldest: usize, newest: usize, bins: i32, middle: i32): void {
  const span = <usize>depth * 16;
  const rounding = v128.load64_splat(HALF_KEY_STEP);
  for (let at: usize = 0; at < <usize>bins * 4; at += 16, sorted += span) {
    const leaving = v128.load(oldest + at);
    const low = i64x2.add(v128.load(newest + 2 * at), rounding);
    const coming = i32x4.shuffle(low, i64x2.add(v128.load(newest + 2 * at, 16), rounding), 1, 3, 5, 7);
    v128.store(oldest + at, coming);
    let here = v128.load(sorted);
    let below = i32x4.splat(0);
    const last = sorted + span - 16;
    for (let place = sorted; place < last; place += 16) {
      const next = v128.load(place, 16);
      const kept = i32x4.max_u(here, v128.andnot(next, i32x4.gt_s(leaving, here)));
      v128.store(place, i32x4.max_u(below, i32x4.min_u(kept, coming)));
      below = kept;
      here = next;
    }
    v128.store(last, i32x4.max_u(below, coming));
    v128.store(newest + at, v128.load(sorted + <usize>middle * 16));
  }
}

/** 2^20 (1023 + log2 x) as a whole number, for the key of x. */
// @ts-expect-error: AssemblyScript decorates functions
@inline
function scaledLog(key: v128): v128 {
  // x = 2^e m with m within a factor sqrt 2 of 1, and ln m = 2 atanh((m - 1) / (m + 1)).
  const one = entry(REALS, 0);
  const exponent = v128.and(i32x4.add(key, entry(BITS, 0)), entry(BITS, 1));
  const m = i32x4.add(i32x4.shl(i32x4.sub(key, exponent), 3), one);
  const s = f32x4.div(f32x4.sub(m, one), f32x4.add(m, one));
  const z = f32x4.mul(s, s);
  const low = f32x4.add(f32x4.mul(z, entry(REALS, 3)), entry(REALS, 2));
  const high = f32x4.add(f32x4.mul(z, entry(REALS, 5)), entry(REALS, 4));
  const log = f32x4.mul(s, f32x4.add(f32x4.mul(f32x4.mul(z, z), high), low));
  // Adding 1.5 * 2^23 rounds to a whole number in the low bits.
  const rounder = entry(REALS, 1);
  return i32x4.add(exponent, i32x4.sub(f32x4.add(log, rounder), rounder));
}

/** As `averageLogs`, with keys for values. */
export function averageLogsSingle(means: usize, keys: usize, bins: i32, weight: f64, bias: f64, ifZero: f64): void {
  const kept = f64x2.splat(1 - weight);
  const slope = f64x2.splat((weight * Math.LN2) / 1048576.0);
  const shift = f64x2.splat(-weight * (bias + 1023 * Math.LN2));
  for (let at: usize = 0; at < <usize>bins * 4; at += 16, means += 32) {
    const key = v128.load(keys + at);
    const log = scaledLog(key);
    const low = v128.load(means), high = v128.load(means, 16);
    let newLow = f64x2.add(f64x2.mul(f64x2.convert_low_i32x4_s(log), slope), f64x2.add(f64x2.mul(low, kept), shift));
    const upper = f64x2.convert_low_i32x4_s(i64x2.shuffle(log, log, 1, 1));
    let newHigh = f64x2.add(f64x2.mul(upper, slope), f64x2.add(f64x2.mul(high, kept), shift));
    if (!i32x4.all_true(key)) {
      const isZero = i32x4.eq(key, i32x4.splat(0));
      newLow = v128.bitselect(f64x2.add(low, f64x2.splat(ifZero)), newLow, i64x2.extend_low_i32x4_s(isZero));
      newHigh = v128.bitselect(f64x2.add(high, f64x2.splat(ifZero)), newHigh, i64x2.extend_high_i32x4_s(isZero));
    }
    v128.store(means, newLow);
    v128.store(means, newHigh, 16);
  }
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function weighted(spectrum: usize, gains: usize): v128 {
  const a = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(spectrum), v128.load64_splat(gains)));
  const b = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(spectrum, 16), v128.load64_splat(gains, 8)));
  return i64x2.shuffle(a, b, 0, 2);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function evens(a: v128, b: v128): v128 {
  return f32x4.shuffle(a, b, 0, 2, 4, 6);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function odds(a: v128, b: v128): v128 {
  return f32x4.shuffle(a, b, 1, 3, 5, 7);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function reversed(a: v128): v128 {
  return f32x4.shuffle(a, a, 3, 2, 1, 0);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function realPart(x: v128, y: v128, cos: v128, sin: v128): v128 {
  return f32x4.sub(f32x4.mul(x, cos), f32x4.mul(y, sin));
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function imaginaryPart(x: v128, y: v128, cos: v128, sin: v128): v128 {
  return f32x4.add(f32x4.mul(y, cos), f32x4.mul(x, sin));
}

/** As `untangle` with a sign of 1, of spectrum times gains. Real parts go to `xs` and imaginary ones to `ys`. */
function tangle(xs: usize, ys: usize, spectrum: usize, gains: usize, half: i32, roots: usize): void {
  const first = load<f64>(spectrum) * load<f64>(gains);
  const last = load<f64>(spectrum + <usize>half * 16) * load<f64>(gains + <usize>half * 8);
  store<f32>(xs, <f32>(first + last));
  store<f32>(ys, <f32>(first - last));
  for (let low: usize = 4, high = <usize>half * 4 - 16; low < high; low += 16, high -= 16) {
    const a = weighted(spectrum + 4 * low, gains + 2 * low), b = weighted(spectrum + 4 * low + 32, gains + 2 * low + 16);
    const c = weighted(spectrum + 4 * high, gains + 2 * high), d = weighted(spectrum + 4 * high + 32, gains + 2 * high + 16);
    const lowX = evens(a, b), highX = reversed(evens(c, d));
    const lowY = odds(a, b), highY = reversed(odds(c, d));
    const evenX = f32x4.add(lowX, highX), oddX = f32x4.sub(lowX, highX);
    const evenY = f32x4.sub(lowY, highY), oddY = f32x4.add(lowY, highY);
    const u = v128.load(roots + 2 * low), v = v128.load(roots + 2 * low, 16);
    const cos = evens(u, v), sin = odds(u, v);
    const turnedX = realPart(oddX, oddY, cos, sin), turnedY = imaginaryPart(oddX, oddY, cos, sin);
    v128.store(xs + low, f32x4.sub(evenX, turnedY));
    v128.store(ys + low, f32x4.add(evenY, turnedX));
    v128.store(xs + high, reversed(f32x4.add(evenX, turnedY)));
    v128.store(ys + high, reversed(f32x4.sub(turnedX, evenY)));
  }
}

/** Stores the columns of the matrix with these rows, 32 bytes apart. */
// @ts-expect-error: AssemblyScript decorates functions
@inline
function storeColumns(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  const lowAb = f32x4.shuffle(a, b, 0, 4, 1, 5), lowCd = f32x4.shuffle(c, d, 0, 4, 1, 5);
  v128.store(to, i64x2.shuffle(lowAb, lowCd, 0, 2));
  v128.store(to, i64x2.shuffle(lowAb, lowCd, 1, 3), 32);
  const highAb = f32x4.shuffle(a, b, 2, 6, 3, 7), highCd = f32x4.shuffle(c, d, 2, 6, 3, 7);
  v128.store(to, i64x2.shuffle(highAb, highCd, 0, 2), 64);
  v128.store(to, i64x2.shuffle(highAb, highCd, 1, 3), 96);
}

/** Splits an inverse transform in four, one in each lane. `quarter` is a quarter of `xs`, in bytes. */
function splitInLanes(xs: usize, ys: usize, to: usize, quarter: usize, roots: usize): void {
  for (const end = xs + quarter; xs < end; xs += 16, ys += 16, roots += 32, to += 128) {
    const ax = v128.load(xs), cx = v128.load(xs + quarter * 2);
    const evenX = f32x4.add(ax, cx), lessX = f32x4.sub(ax, cx);
    const ay = v128.load(ys), cy = v128.load(ys + quarter * 2);
    const evenY = f32x4.add(ay, cy), lessY = f32x4.sub(ay, cy);
    const bx = v128.load(xs + quarter), dx = v128.load(xs + quarter * 3);
    const oddX = f32x4.add(bx, dx), turnedY = f32x4.sub(bx, dx);
    const by = v128.load(ys + quarter), dy = v128.load(ys + quarter * 3);
    const oddY = f32x4.add(by, dy), turnedX = f32x4.sub(dy, by);
    const x1 = f32x4.add(lessX, turnedX), x2 = f32x4.sub(evenX, oddX), x3 = f32x4.sub(lessX, turnedX);
    const y1 = f32x4.add(lessY, turnedY), y2 = f32x4.sub(evenY, oddY), y3 = f32x4.sub(lessY, turnedY);
    const u = v128.load(roots), v = v128.load(roots, 16);
    const cos1 = evens(u, v), sin1 = odds(u, v);
    const cos2 = realPart(cos1, sin1, cos1, sin1), sin2 = imaginaryPart(cos1, sin1, cos1, sin1);
    const cos3 = realPart(cos2, sin2, cos1, sin1), sin3 = imaginaryPart(cos2, sin2, cos1, sin1);
    storeColumns(to, f32x4.add(evenX, oddX), realPart(x1, y1, cos1, sin1), realPart(x2, y2, cos2, sin2), realPart(x3, y3, cos3, sin3));
    storeColumns(to + 16, f32x4.add(evenY, oddY), imaginaryPart(x1, y1, cos1, sin1), imaginaryPart(x2, y2, cos2, sin2), imaginaryPart(x3, y3, cos3, sin3));
  }
}

/**
 * Leaves in `data` the 2 `half` reals whose transform is spectrum times gains; those two are doubles. `half` is a power
 * of two from 16 up. `roots` holds exp(2 pi i k / half) for k below 3/4 half, then exp(i pi k / half) up to half / 2.
 */
export function inverseSingle(data: usize, spare: usize, spectrum: usize, gains: usize, half: i32, roots: usize): void {
  const ys = data + <usize>half * 4;
  tangle(data, ys, spectrum, gains, half, roots + <usize>half * 6);
  splitInLanes(data, ys, spare, <usize>half, roots);
  laterPasses<f32>(data, spare, <usize>half * 2, roots, 1);
}

/** sum += taper * data. */
export function addTaperedSingle(sum: usize, data: usize, taper: usize, count: i32): void {
  for (let at: usize = 0; at < <usize>count * 4; at += 16) {
    v128.store(sum + at, f32x4.add(v128.load(sum + at), f32x4.mul(v128.load(data + at), v128.load(taper + at))));
  }
}

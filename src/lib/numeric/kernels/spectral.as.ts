// The inner loops of PSD estimation, whitening and linear prediction, beside the FFT in one memory.
// Arrays are of doubles and are worked two at a time, so each has room for an even count.
export { transform, untangle } from './fft.as';
export { addTaperedSingle, averageLogsSingle, inverseSingle, slideMedianSingle } from './single.as';

// V8 builds a vector constant anew at each use, which costs more than loading it from these tables.
const LOG_SERIES = memory.data<f64>([2, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13]);
const EXP_SERIES = memory.data<f64>([1, 1, 0.5, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880]);
/** ln 2, its inverse, 2^52, 2^52 + 1023, and 1.5 * 2^52. */
const SCALES = memory.data<f64>([0.6931471805599453, 1.4426950408889634, 4503599627370496.0, 4503599627371519.0, 6755399441055744.0]);
/** The bits of 1 less those of sqrt(1/2). */
const TO_NEXT_OCTAVE = memory.data<i64>([0x00095f619980c433]);

// @ts-expect-error: AssemblyScript decorates functions
@inline
function entry(table: usize, index: usize): v128 {
  return v128.load64_splat(table + 8 * index);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function line(x: v128, slope: v128, intercept: v128): v128 {
  return f64x2.add(f64x2.mul(x, slope), intercept);
}

// Polynomials go by pairs of terms (Estrin's scheme), which the processor can work on at once.
// @ts-expect-error: AssemblyScript decorates functions
@inline
function terms(x: v128, table: usize, first: usize): v128 {
  return line(x, entry(table, first + 1), entry(table, first));
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function log(x: v128): v128 {
  // x = 2^e m with m within a factor sqrt 2 of 1, and ln m = 2 atanh((m - 1) / (m + 1)); good to 1e-12.
  const one = entry(EXP_SERIES, 0);
  const biased = i64x2.shr_u(i64x2.add(x, entry(TO_NEXT_OCTAVE, 0)), 52);
  const m = i64x2.add(i64x2.sub(x, i64x2.shl(biased, 52)), one);
  const e = f64x2.sub(v128.or(biased, entry(SCALES, 2)), entry(SCALES, 3));
  const s = f64x2.div(f64x2.sub(m, one), f64x2.add(m, one));
  const z = f64x2.mul(s, s);
  const z2 = f64x2.mul(z, z);
  const low = line(z2, terms(z, LOG_SERIES, 2), terms(z, LOG_SERIES, 0));
  const high = line(z2, entry(LOG_SERIES, 6), terms(z, LOG_SERIES, 4));
  return line(s, line(f64x2.mul(z2, z2), high, low), f64x2.mul(e, entry(SCALES, 0)));
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function exp(x: v128): v128 {
  // Adding 1.5 * 2^52 rounds x / ln 2 to a whole k in the low bits; exp(x - k ln 2) is a series good to 1e-11.
  const rounded = line(x, entry(SCALES, 1), entry(SCALES, 4));
  const r = line(f64x2.sub(entry(SCALES, 4), rounded), entry(SCALES, 0), x);
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const low = line(r2, terms(r, EXP_SERIES, 2), terms(r, EXP_SERIES, 0));
  const middle = line(r2, terms(r, EXP_SERIES, 6), terms(r, EXP_SERIES, 4));
  return i64x2.add(line(r4, line(r4, terms(r, EXP_SERIES, 8), middle), low), i64x2.shl(rounded, 52));
}

/** data = (data - offset) window. */
export function applyWindow(data: usize, window: usize, count: i32, offset: f64): void {
  for (let at: usize = 0; at < <usize>count * 8; at += 16) {
    v128.store(data + at, f64x2.mul(f64x2.sub(v128.load(data + at), f64x2.splat(offset)), v128.load(window + at)));
  }
}

/** out = scale |spectrum|^2. */
export function power(out: usize, spectrum: usize, bins: i32, scale: f64): void {
  for (let at: usize = 0; at < <usize>bins * 8; at += 16) {
    const a = v128.load(spectrum + 2 * at);
    const b = v128.load(spectrum + 2 * at, 16);
    const real = f64x2.shuffle(a, b, 0, 2);
    const imaginary = f64x2.shuffle(a, b, 1, 3);
    const square = f64x2.add(f64x2.mul(real, real), f64x2.mul(imaginary, imaginary));
    v128.store(out + at, f64x2.mul(square, f64x2.splat(scale)));
  }
}

export function applyGains(spectrum: usize, gains: usize, bins: i32): void {
  for (let at: usize = 0; at < <usize>bins * 8; at += 8) {
    v128.store(spectrum + 2 * at, f64x2.mul(v128.load(spectrum + 2 * at), v128.load64_splat(gains + at)));
  }
}

/**
 * `sorted` holds `depth` rising values for each pair of bins. Puts `newest` in the place of `oldest`, there and
 * in `oldest` itself, and leaves the value of rank `middle` in `newest`.
 */
export function slideMedian(sorted: usize, depth: i32, oldest: usize, newest: usize, bins: i32, middle: i32): void {
  const span = <usize>depth * 16;
  for (let at: usize = 0; at < <usize>bins * 8; at += 16, sorted += span) {
    const leaving = v128.load(oldest + at);
    const coming = v128.load(newest + at);
    v128.store(oldest + at, coming);
    let here = v128.load(sorted);
    let below = f64x2.splat(0);
    const last = sorted + span - 16;
    for (let place = sorted; place < last; place += 16) {
      const next = v128.load(place, 16);
      // Values are positive, so masking one to zero takes it out of a maximum.
      const kept = f64x2.pmax(here, v128.and(next, f64x2.le(leaving, here)));
      v128.store(place, f64x2.pmax(below, f64x2.pmin(kept, coming)));
      below = kept;
      here = next;
    }
    v128.store(last, f64x2.pmax(below, coming));
    v128.store(newest + at, v128.load(sorted + <usize>middle * 16));
  }
}

/** means = (1 - weight) means + weight (ln values - bias); where a value is zero, means + ifZero. */
export function averageLogs(means: usize, values: usize, bins: i32, weight: f64, bias: f64, ifZero: f64): void {
  const kept = f64x2.splat(1 - weight);
  const weights = f64x2.splat(weight);
  const shift = f64x2.splat(-weight * bias);
  for (let at: usize = 0; at < <usize>bins * 8; at += 16) {
    const value = v128.load(values + at);
    const mean = v128.load(means + at);
    const updated = line(log(value), weights, line(mean, kept, shift));
    const isPositive = f64x2.gt(value, f64x2.splat(0));
    v128.store(means + at, v128.bitselect(updated, f64x2.add(mean, f64x2.splat(ifZero)), isPositive));
  }
}

/** gains = exp(offset - logs / 2), or 0 where a log is that of zero. */
export function gainsOfLogs(gains: usize, logs: usize, bins: i32, offset: f64): void {
  const offsets = f64x2.splat(offset);
  for (let at: usize = 0; at < <usize>bins * 8; at += 16) {
    const value = v128.load(logs + at);
    const gain = exp(f64x2.sub(offsets, f64x2.mul(value, entry(EXP_SERIES, 2))));
    v128.store(gains + at, v128.and(gain, f64x2.gt(value, f64x2.splat(-1000))));
  }
}

/** sum += taper * data. */
export function addTapered(sum: usize, data: usize, taper: usize, count: i32): void {
  for (let at: usize = 0; at < <usize>count * 8; at += 16) {
    v128.store(sum + at, f64x2.add(v128.load(sum + at), f64x2.mul(v128.load(data + at), v128.load(taper + at))));
  }
}

/** `count` is a multiple of 4. */
export function dot(a: usize, b: usize, count: i32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (let at: usize = 0; at < <usize>count * 8; at += 32) {
    even = f64x2.add(even, f64x2.mul(v128.load(a + at), v128.load(b + at)));
    odd = f64x2.add(odd, f64x2.mul(v128.load(a + at, 16), v128.load(b + at, 16)));
  }
  const both = f64x2.add(even, odd);
  return f64x2.extract_lane(both, 0) + f64x2.extract_lane(both, 1);
}

/** One stage of a lattice filter: (a, b) = (a + k b, b + k a). */
export function reflect(a: usize, b: usize, count: i32, k: f64): void {
  for (let at: usize = 0; at < <usize>count * 8; at += 16) {
    const x = v128.load(a + at);
    const y = v128.load(b + at);
    v128.store(a + at, f64x2.add(x, f64x2.mul(y, f64x2.splat(k))));
    v128.store(b + at, f64x2.add(y, f64x2.mul(x, f64x2.splat(k))));
  }
}

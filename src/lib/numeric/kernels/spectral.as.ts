// The inner loops of PSD estimation, whitening and linear prediction, beside the FFT in one memory.
// Arrays are of doubles and are worked two at a time, so each has room for an even count.
export { transform, untangle } from './fft.as';

// @ts-expect-error: AssemblyScript decorates functions
@inline
function horner(x: v128, rest: v128, coefficient: f64): v128 {
  return f64x2.add(f64x2.mul(x, rest), f64x2.splat(coefficient));
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function log(x: v128): v128 {
  // x = 2^e m with m within a factor sqrt 2 of 1, and ln m = 2 atanh((m - 1) / (m + 1)); good to 1e-12.
  const biased = i64x2.shr_u(i64x2.add(x, i64x2.splat(0x00095f619980c433)), 52);
  const m = i64x2.sub(x, i64x2.shl(i64x2.sub(biased, i64x2.splat(1023)), 52));
  const e = f64x2.sub(v128.or(biased, f64x2.splat(4503599627370496.0)), f64x2.splat(4503599627371519.0));
  const s = f64x2.div(f64x2.sub(m, f64x2.splat(1)), f64x2.add(m, f64x2.splat(1)));
  const z = f64x2.mul(s, s);
  const high = horner(z, horner(z, horner(z, f64x2.splat(2.0 / 13), 2.0 / 11), 2.0 / 9), 2.0 / 7);
  const series = horner(z, horner(z, horner(z, high, 2.0 / 5), 2.0 / 3), 2);
  return f64x2.add(f64x2.mul(s, series), f64x2.mul(e, f64x2.splat(Math.LN2)));
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function exp(x: v128): v128 {
  // Adding 1.5 * 2^52 rounds x / ln 2 to a whole k in the low bits; exp(x - k ln 2) is a series good to 1e-11.
  const rounded = horner(x, f64x2.splat(Math.LOG2E), 6755399441055744.0);
  const r = f64x2.sub(x, f64x2.mul(f64x2.sub(rounded, f64x2.splat(6755399441055744.0)), f64x2.splat(Math.LN2)));
  const high = horner(r, horner(r, horner(r, f64x2.splat(1.0 / 362880), 1.0 / 40320), 1.0 / 5040), 1.0 / 720);
  const middle = horner(r, horner(r, horner(r, high, 1.0 / 120), 1.0 / 24), 1.0 / 6);
  return i64x2.add(horner(r, horner(r, horner(r, middle, 0.5), 1), 1), i64x2.shl(rounded, 52));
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
  for (let at: usize = 0; at < <usize>bins * 8; at += 16) {
    const value = v128.load(values + at);
    const mean = v128.load(means + at);
    const newest = f64x2.mul(f64x2.sub(log(value), f64x2.splat(bias)), f64x2.splat(weight));
    const updated = f64x2.add(f64x2.mul(mean, f64x2.splat(1 - weight)), newest);
    const isPositive = f64x2.gt(value, f64x2.splat(0));
    v128.store(means + at, v128.bitselect(updated, f64x2.add(mean, f64x2.splat(ifZero)), isPositive));
  }
}

/** gains = exp(offset - logs / 2), or 0 where a log is that of zero. */
export function gainsOfLogs(gains: usize, logs: usize, bins: i32, offset: f64): void {
  for (let at: usize = 0; at < <usize>bins * 8; at += 16) {
    const value = v128.load(logs + at);
    const gain = exp(horner(value, f64x2.splat(-0.5), offset));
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

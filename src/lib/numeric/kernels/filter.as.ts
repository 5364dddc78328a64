// The inner loops of matched filtering, in single precision, which is ample once data are white.
// One template's SNR is a run of real parts and, `plane` bytes further on, a run of imaginary parts.
// The loops go on to the end of their last vector, so every buffer has room to spare.

export { quantize, largestPower, screenLower, screenTop } from './screen.as';

// @ts-expect-error: AssemblyScript decorates functions
@inline
function addScaled(sum: v128, address: usize, scale: v128): v128 {
  return f32x4.add(sum, f32x4.mul(v128.load(address), scale));
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function scatter(to: usize, step: usize, low: v128, high: v128): void {
  v128.store32_lane(to, low, 0);
  v128.store32_lane((to += step), low, 1);
  v128.store32_lane((to += step), low, 2);
  v128.store32_lane((to += step), low, 3);
  v128.store32_lane((to += step), high, 0);
  v128.store32_lane((to += step), high, 1);
  v128.store32_lane((to += step), high, 2);
  v128.store32_lane(to + step, high, 3);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function interleave(to: usize, even: v128, odd: v128): void {
  v128.store(to, f32x4.shuffle(even, odd, 0, 4, 1, 5));
  v128.store(to, f32x4.shuffle(even, odd, 2, 6, 3, 7), 16);
}

/**
 * Makes `ratio` samples of each of `count` samples of the next lower rate. `taps` has `tapCount` for each of the
 * `ratio` phases. Output 0 is the earlier of the middle two of the first `tapCount` samples of `lower`.
 */
function interpolate(out: usize, lower: usize, plane: usize, count: i32, ratio: i32, taps: usize, tapCount: i32): void {
  const step = <usize>ratio * 4, tapBytes = <usize>tapCount * 4;
  for (let end = lower + <usize>count * 4; lower < end; lower += 32, out += 8 * step) {
    const middle = lower + tapBytes / 2 - 4;
    for (let phase: usize = 1; phase < <usize>ratio; phase++) {
      let a = f32x4.splat(0), b = a, c = a, d = a;
      let real = lower, imaginary = lower + plane, tap = taps + phase * tapBytes;
      const last = tap + tapBytes;
      do {
        const scale = v128.load32_splat(tap);
        a = addScaled(a, real, scale);
        b = f32x4.add(b, f32x4.mul(v128.load(real, 16), scale));
        c = addScaled(c, imaginary, scale);
        d = f32x4.add(d, f32x4.mul(v128.load(imaginary, 16), scale));
        real += 4;
        imaginary += 4;
        tap += 4;
      } while (tap != last);
      if (ratio == 2) {
        interleave(out, v128.load(middle), a);
        interleave(out + 32, v128.load(middle, 16), b);
        interleave(out + plane, v128.load(middle + plane), c);
        interleave(out + plane + 32, v128.load(middle + plane, 16), d);
      } else {
        scatter(out + 4 * phase, step, a, b);
        scatter(out + 4 * phase + plane, step, c, d);
      }
    }
    if (ratio == 2) continue;
    scatter(out, step, v128.load(middle), v128.load(middle, 16));
    scatter(out + plane, step, v128.load(middle + plane), v128.load(middle + plane, 16));
  }
}

/**
 * Sums basis outputs from their sample `first` on, on top of `out` unless `adds` is 0.
 * A term is an output's address, and its real and imaginary weight.
 */
function mix(out: usize, plane: usize, count: i32, terms: usize, termCount: i32, first: i32, adds: i32): void {
  const termsEnd = terms + <usize>termCount * 12;
  for (let at = <usize>first * 4, end = out + <usize>count * 4; out < end; out += 48, at += 48) {
    let a = f32x4.splat(0), b = a, c = a, d = a, e = a, f = a;
    if (adds != 0) {
      a = v128.load(out);
      b = v128.load(out, 16);
      c = v128.load(out, 32);
      d = v128.load(out + plane);
      e = v128.load(out + plane, 16);
      f = v128.load(out + plane, 32);
    }
    for (let term = terms; term < termsEnd; term += 12) {
      const row = load<usize>(term) + at;
      const real = v128.load32_splat(term, 4), imaginary = v128.load32_splat(term, 8);
      const x = v128.load(row), y = v128.load(row, 16), z = v128.load(row, 32);
      a = f32x4.add(a, f32x4.mul(x, real));
      d = f32x4.add(d, f32x4.mul(x, imaginary));
      b = f32x4.add(b, f32x4.mul(y, real));
      e = f32x4.add(e, f32x4.mul(y, imaginary));
      c = f32x4.add(c, f32x4.mul(z, real));
      f = f32x4.add(f, f32x4.mul(z, imaginary));
    }
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out + plane, d);
    v128.store(out + plane, e, 16);
    v128.store(out + plane, f, 32);
  }
}

/**
 * One template's SNR from sample `first` to before `end`; returns the address of the first. `stage` is a table with
 * six integers for each rate, from this one down: the address of room for its SNR; its rate over the next, or 0;
 * the address of its taps; the address of each template's terms; their number; and its basis outputs' first sample.
 */
export function rebuild(stage: usize, plane: usize, tapCount: i32, template: i32, first: i32, end: i32): usize {
  let out = load<usize>(stage);
  const ratio = load<i32>(stage, 4), termCount = load<i32>(stage, 16);
  if (ratio > 0) {
    const from = <i32>floor(<f64>first / ratio), to = <i32>floor(<f64>(end - 1) / ratio) + 1;
    const lower = rebuild(stage + 24, plane, tapCount, template, from - tapCount / 2 + 1, to + tapCount / 2);
    interpolate(out, lower, plane, to - from, ratio, load<usize>(stage, 8), tapCount);
    out += <usize>(first - from * ratio) * 4;
  }
  const terms = load<usize>(stage, 12) + <usize>(termCount * template) * 12;
  mix(out, plane, end - first, terms, termCount, first - load<i32>(stage, 20), ratio);
  return out;
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function power(sample: usize, plane: usize): v128 {
  const real = v128.load(sample);
  const imaginary = v128.load(sample + plane);
  return f32x4.add(f32x4.mul(real, real), f32x4.mul(imaginary, imaginary));
}

/** A peak is placed to 1/256 of a sample, with eight complex taps for each of those steps. */
const STEPS = 256;
const PEAK_TAPS = 8;

/** The real and imaginary SNR so many steps after a sample. */
function valueAt(snr: usize, plane: usize, taps: usize, step: i32): v128 {
  let sum = f64x2.splat(0);
  let from = snr + <usize>((step >> 8) - PEAK_TAPS / 2 + 1) * 4;
  for (let tap = taps + <usize>(step & (STEPS - 1)) * 8 * PEAK_TAPS, end = tap + 8 * PEAK_TAPS; tap < end; tap += 8, from += 4) {
    const z = f64x2.promote_low_f32x4(v128.load32_lane(from + plane, v128.load32_zero(from), 1));
    const factor = f64x2.promote_low_f32x4(v128.load64_zero(tap));
    const crossed = f64x2.mul(f64x2.shuffle(factor, factor, 1, 1), f64x2.shuffle(z, z, 1, 0));
    sum = f64x2.add(sum, f64x2.add(f64x2.mul(f64x2.shuffle(factor, factor, 0, 0), z), f64x2.mul(crossed, f64x2(-1, 1))));
  }
  return sum;
}

function powerOf(z: v128): f64 {
  const squares = f64x2.mul(z, z);
  return f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1);
}

/** Moves to the top of the parabola through the powers at `step` and `by` steps to each side, but no further than those. */
function stepUp(snr: usize, plane: usize, taps: usize, step: i32, by: i32): i32 {
  const before = powerOf(valueAt(snr, plane, taps, step - by)), after = powerOf(valueAt(snr, plane, taps, step + by));
  const curvature = 2 * powerOf(valueAt(snr, plane, taps, step)) - before - after;
  const move: f64 = curvature > 0 ? (after - before) / (2 * curvature) : 0;
  return step + <i32>floor(<f64>by * max<f64>(-1, min<f64>(1, move)) + 0.5);
}

/**
 * Places the local maxima of |z|^2 from `leastSample` up between their samples, and lists those that then reach
 * `leastPeak`, as four doubles: the sample, the peak's offset from it, and z there. Returns how many.
 */
export function findPeaks(snr: usize, plane: usize, count: i32, leastSample: f32, leastPeak: f64, taps: usize, peaks: usize): i32 {
  const threshold = f32x4.splat(leastSample);
  let found = 0;
  for (let n = 0; n < count; n += 4, snr += 16) {
    const here = power(snr, plane);
    const isLoud = f32x4.ge(here, threshold);
    if (!v128.any_true(isLoud)) continue;
    const isPeak = v128.and(f32x4.gt(here, power(snr - 4, plane)), f32x4.ge(here, power(snr + 4, plane)));
    for (let lanes = i32x4.bitmask(v128.and(isLoud, isPeak)); lanes != 0 && n + ctz(lanes) < count; lanes &= lanes - 1) {
      const sample = snr + <usize>ctz(lanes) * 4;
      // Half a step of 1 and a step of 1/4 reach 3/4 of a sample at most.
      const step = stepUp(sample, plane, taps, stepUp(sample, plane, taps, 0, STEPS), STEPS / 4);
      const z = valueAt(sample, plane, taps, step);
      if (!(powerOf(z) >= leastPeak)) continue;
      const peak = peaks + <usize>(found++) * 32;
      store<f64>(peak, n + ctz(lanes));
      store<f64>(peak, <f64>step / STEPS, 8);
      v128.store(peak, z, 16);
    }
  }
  return found;
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function sumOfLanes(a: v128): f32 {
  return f32x4.extract_lane(a, 0) + f32x4.extract_lane(a, 1) + f32x4.extract_lane(a, 2) + f32x4.extract_lane(a, 3);
}

/** out[n] = taps[phase] . input[floor(position)...], where position = (start + n step) / phases. */
export function decimate(out: usize, count: i32, input: usize, start: i32, step: i32, phases: i32, taps: usize, tapCount: i32): void {
  const bytes = <usize>tapCount * 4;
  for (let n = 0; n < count; n++) {
    const position = <i64>start + <i64>n * step;
    const samples = input + <usize>(position / phases) * 4;
    const weights = taps + <usize>(position % phases) * bytes;
    let a = f32x4.splat(0), b = a;
    for (let at: usize = 0; at < bytes; at += 32) {
      a = addScaled(a, samples + at, v128.load(weights + at));
      b = addScaled(b, samples + at + 16, v128.load(weights + at, 16));
    }
    store<f32>(out + <usize>n * 4, sumOfLanes(f32x4.add(a, b)));
  }
}

/**
 * The sum over n of |z[n] - (x + iy) a[n]|^2, where z[n] is the SNR at sample n + `offset`.
 * `expected` holds `count` real parts of a, a multiple of four, and then the imaginary ones. A NaN is left out.
 */
export function misfit(snr: usize, plane: usize, count: i32, taps: usize, offset: f64, expected: usize, x: f32, y: f32): f32 {
  const step = <i32>(offset * STEPS);
  snr += <usize>((step >> 8) - PEAK_TAPS / 2 + 1) * 4;
  taps += <usize>(step & (STEPS - 1)) * 8 * PEAK_TAPS;
  const bytes = <usize>count * 4, last = taps + 8 * PEAK_TAPS;
  let sum = f32x4.splat(0);
  for (let end = snr + bytes; snr < end; snr += 16, expected += 16) {
    const p = v128.load(expected), q = v128.load(expected + bytes);
    let real = f32x4.sub(f32x4.mul(f32x4.splat(y), q), f32x4.mul(f32x4.splat(x), p));
    let imaginary = f32x4.neg(f32x4.add(f32x4.mul(f32x4.splat(x), q), f32x4.mul(f32x4.splat(y), p)));
    let tap = taps, from = snr;
    do {
      const a = v128.load32_splat(tap), b = v128.load32_splat(tap, 4);
      const u = v128.load(from), v = v128.load(from + plane);
      real = f32x4.add(real, f32x4.sub(f32x4.mul(a, u), f32x4.mul(b, v)));
      imaginary = f32x4.add(imaginary, f32x4.add(f32x4.mul(a, v), f32x4.mul(b, u)));
      from += 4;
      tap += 8;
    } while (tap != last);
    const left = f32x4.add(f32x4.mul(real, real), f32x4.mul(imaginary, imaginary));
    sum = f32x4.add(sum, v128.and(left, f32x4.eq(p, p)));
  }
  return sumOfLanes(sum);
}

/** The sum of |z|^2. */
export function sumPower(snr: usize, plane: usize, count: i32): f32 {
  let sums = f32x4.splat(0);
  for (; count >= 4; count -= 4, snr += 16) sums = f32x4.add(sums, power(snr, plane));
  let sum = sumOfLanes(sums);
  for (; count > 0; count--, snr += 4) sum += f32x4.extract_lane(power(snr, plane), 0);
  return sum;
}

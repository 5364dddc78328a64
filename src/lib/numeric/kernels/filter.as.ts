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
function scatter(to: usize, step: usize, values: v128): void {
  v128.store32_lane(to, values, 0);
  v128.store32_lane(to + step, values, 1);
  v128.store32_lane(to + 2 * step, values, 2);
  v128.store32_lane(to + 3 * step, values, 3);
}

/**
 * Makes `ratio` samples of each of `count` samples of the next lower rate. `taps` has `tapCount` for each of the
 * `ratio` phases. Output 0 is the earlier of the middle two of the first `tapCount` samples of `lower`.
 */
export function interpolate(out: usize, lower: usize, plane: usize, count: i32, ratio: i32, taps: usize, tapCount: i32): void {
  const step = <usize>ratio * 4, tapBytes = <usize>tapCount * 4;
  for (let end = lower + <usize>count * 4; lower < end; lower += 32, out += 8 * step) {
    for (let phase: usize = 0; phase < <usize>ratio; phase++) {
      let a = f32x4.splat(0), b = a, c = a, d = a;
      if (phase == 0) {
        const middle = lower + tapBytes / 2 - 4;
        a = v128.load(middle);
        b = v128.load(middle, 16);
        c = v128.load(middle + plane);
        d = v128.load(middle + plane, 16);
      } else {
        for (let from = lower, tap = taps + phase * tapBytes; from < lower + tapBytes; from += 4, tap += 4) {
          const scale = v128.load32_splat(tap);
          a = addScaled(a, from, scale);
          b = f32x4.add(b, f32x4.mul(v128.load(from, 16), scale));
          c = addScaled(c, from + plane, scale);
          d = f32x4.add(d, f32x4.mul(v128.load(from + plane, 16), scale));
        }
      }
      const to = out + 4 * phase;
      scatter(to, step, a);
      scatter(to + 4 * step, step, b);
      scatter(to + plane, step, c);
      scatter(to + plane + 4 * step, step, d);
    }
  }
}

/** Adds basis outputs, from their sample `first` on. A term is an output's address, and its real and imaginary weight. */
export function mix(out: usize, plane: usize, count: i32, terms: usize, termCount: i32, first: i32): void {
  const termsEnd = terms + <usize>termCount * 12;
  for (let at = <usize>first * 4, end = out + <usize>count * 4; out < end; out += 48, at += 48) {
    let a = v128.load(out), b = v128.load(out, 16), c = v128.load(out, 32);
    let d = v128.load(out + plane), e = v128.load(out + plane, 16), f = v128.load(out + plane, 32);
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

// @ts-expect-error: AssemblyScript decorates functions
@inline
function power(sample: usize, plane: usize): v128 {
  const real = v128.load(sample);
  const imaginary = v128.load(sample + plane);
  return f32x4.add(f32x4.mul(real, real), f32x4.mul(imaginary, imaginary));
}

/** Lists the local maxima of |z|^2 from `least` up. Returns how many. */
export function findPeaks(snr: usize, plane: usize, count: i32, least: f32, peaks: usize): i32 {
  const threshold = f32x4.splat(least);
  let found = 0;
  for (let n = 0; n < count; n += 4, snr += 16) {
    const here = power(snr, plane);
    const isLoud = f32x4.ge(here, threshold);
    if (!v128.any_true(isLoud)) continue;
    const isPeak = v128.and(f32x4.gt(here, power(snr - 4, plane)), f32x4.ge(here, power(snr + 4, plane)));
    for (let lanes = i32x4.bitmask(v128.and(isLoud, isPeak)); lanes != 0; lanes &= lanes - 1) {
      if (n + ctz(lanes) < count) store<i32>(peaks + <usize>(found++) * 4, n + ctz(lanes));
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

/** The SNR between its samples: out[n] = sum over k of taps[k] z[n + k], for complex taps. */
export function shiftSeries(out: usize, outPlane: usize, snr: usize, plane: usize, count: i32, taps: usize, tapCount: i32): void {
  for (let at: usize = 0; at < <usize>count * 4; at += 16) {
    let real = f32x4.splat(0), imaginary = real;
    for (let tap = taps, from = snr + at, last = taps + <usize>tapCount * 8; tap < last; tap += 8, from += 4) {
      const a = v128.load32_splat(tap), b = v128.load32_splat(tap, 4);
      const x = v128.load(from), y = v128.load(from + plane);
      real = f32x4.add(real, f32x4.sub(f32x4.mul(a, x), f32x4.mul(b, y)));
      imaginary = f32x4.add(imaginary, f32x4.add(f32x4.mul(a, y), f32x4.mul(b, x)));
    }
    v128.store(out + at, real);
    v128.store(out + at + outPlane, imaginary);
  }
}

/** The sum of |z|^2. */
export function sumPower(snr: usize, plane: usize, count: i32): f32 {
  let sums = f32x4.splat(0);
  for (; count >= 4; count -= 4, snr += 16) sums = f32x4.add(sums, power(snr, plane));
  let sum = sumOfLanes(sums);
  for (; count > 0; count--, snr += 4) sum += f32x4.extract_lane(power(snr, plane), 0);
  return sum;
}

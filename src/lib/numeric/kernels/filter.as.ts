// The inner loops of matched filtering, in single precision, which is ample once data are white.
// An SNR sample is 64 bytes: the real parts of eight templates, then their imaginary parts.

// @ts-expect-error: AssemblyScript decorates functions
@inline
function addScaled(sum: v128, address: usize, scale: v128): v128 {
  return f32x4.add(sum, f32x4.mul(v128.load(address), scale));
}

/**
 * One rate of the reconstruction: the SNR of the next lower rate, interpolated, plus this rate's basis outputs, mixed.
 * `rows` holds the address of each basis output and `weights` its 16 weights. `taps` has `tapCount` for each of the
 * `ratio` phases; output 0 is at `phase`, between the middle two of the first `tapCount` samples of `lower`.
 */
export function reconstruct(
  out: usize, count: i32, rows: usize, weights: usize, rowCount: i32, first: i32,
  lower: usize, ratio: i32, phase: i32, taps: usize, tapCount: i32,
): void {
  const rowsEnd = rows + <usize>rowCount * 4;
  for (let at = <usize>first * 4, end = out + <usize>count * 64; out < end; out += 64, at += 4) {
    let a = f32x4.splat(0), b = a, c = a, d = a;
    if (ratio > 0) {
      if (phase == 0) {
        const middle = lower + <usize>(tapCount / 2 - 1) * 64;
        a = v128.load(middle);
        b = v128.load(middle, 16);
        c = v128.load(middle, 32);
        d = v128.load(middle, 48);
      } else {
        let tap = taps + <usize>(phase * tapCount) * 4;
        for (let from = lower, last = lower + <usize>tapCount * 64; from < last; from += 64, tap += 4) {
          const scale = v128.load32_splat(tap);
          a = addScaled(a, from, scale);
          b = addScaled(b, from + 16, scale);
          c = addScaled(c, from + 32, scale);
          d = addScaled(d, from + 48, scale);
        }
      }
      if (++phase == ratio) {
        phase = 0;
        lower += 64;
      }
    }
    for (let row = rows, weight = weights; row < rowsEnd; row += 4, weight += 64) {
      const scale = v128.load32_splat(load<usize>(row) + at);
      a = addScaled(a, weight, scale);
      b = addScaled(b, weight + 16, scale);
      c = addScaled(c, weight + 32, scale);
      d = addScaled(d, weight + 48, scale);
    }
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out, d, 48);
  }
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function power(sample: usize): v128 {
  const real = v128.load(sample);
  const imaginary = v128.load(sample, 32);
  return f32x4.add(f32x4.mul(real, real), f32x4.mul(imaginary, imaginary));
}

/** Lists, as 8 * sample + template, the local maxima of |z|^2 from `least` up. Returns how many. */
export function findPeaks(snr: usize, from: i32, to: i32, least: f32, peaks: usize): i32 {
  const threshold = f32x4.splat(least);
  let count = 0;
  for (let half = 2 * from; half < 2 * to; half++) {
    const sample = snr + <usize>(half >> 1) * 64 + <usize>(half & 1) * 16;
    const here = power(sample);
    const isLoud = f32x4.ge(here, threshold);
    if (!v128.any_true(isLoud)) continue;
    const isPeak = v128.and(f32x4.gt(here, power(sample - 64)), f32x4.ge(here, power(sample + 64)));
    for (let lanes = i32x4.bitmask(v128.and(isLoud, isPeak)); lanes != 0; lanes &= lanes - 1) {
      store<i32>(peaks + <usize>count * 4, 4 * half + ctz(lanes));
      count++;
    }
  }
  return count;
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
    a = f32x4.add(a, b);
    const sum = f32x4.extract_lane(a, 0) + f32x4.extract_lane(a, 1) + f32x4.extract_lane(a, 2) + f32x4.extract_lane(a, 3);
    store<f32>(out + <usize>n * 4, sum);
  }
}

/**
 * One template's SNR between its samples: out[n] = sum over k of taps[k] z[n + k], for complex taps. `snr` is the
 * template's real part in the first sample. `out` gets the real parts and, `bytes` further on, the imaginary ones;
 * it has room for twice that. Each part holds `count` + `tapCount` values, rounded up to a multiple of four.
 */
export function shiftSeries(out: usize, bytes: usize, snr: usize, count: i32, taps: usize, tapCount: i32): void {
  const gathered = out + 2 * bytes;
  for (let to = gathered, end = to + <usize>(count + tapCount - 1) * 4; to < end; to += 4, snr += 64) {
    store<f32>(to, load<f32>(snr));
    store<f32>(to + bytes, load<f32>(snr, 32));
  }
  for (let at: usize = 0; at < <usize>count * 4; at += 16) {
    let real = f32x4.splat(0), imaginary = real;
    for (let tap = taps, from = gathered + at, last = taps + <usize>tapCount * 8; tap < last; tap += 8, from += 4) {
      const a = v128.load32_splat(tap), b = v128.load32_splat(tap, 4);
      const x = v128.load(from), y = v128.load(from + bytes);
      real = f32x4.add(real, f32x4.sub(f32x4.mul(a, x), f32x4.mul(b, y)));
      imaginary = f32x4.add(imaginary, f32x4.add(f32x4.mul(a, y), f32x4.mul(b, x)));
    }
    v128.store(out + at, real);
    v128.store(out + at + bytes, imaginary);
  }
}

/** Writes the sum of |z|^2 over these samples, for each of the eight templates. */
export function sumPower(out: usize, snr: usize, from: i32, to: i32): void {
  let low = f32x4.splat(0), high = low;
  for (let sample = snr + <usize>from * 64, end = snr + <usize>to * 64; sample < end; sample += 64) {
    low = f32x4.add(low, power(sample));
    high = f32x4.add(high, power(sample + 16));
  }
  v128.store(out, low);
  v128.store(out, high, 16);
}

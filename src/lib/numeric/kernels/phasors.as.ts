// Sines and cosines, two at a time.

// @ts-ignore: decorator
@inline
function step(sum: v128, x: v128, term: f64): v128 {
  return f64x2.add(f64x2.mul(sum, x), f64x2.splat(term));
}

/**
 * out[k] = amplitudes[k] exp(-i phases[k]), real and imaginary parts in turn, for an even `count`.
 * Taylor series for a quarter of the angle, then two doublings: good to 1e-14 beyond the rounding of the phase.
 */
export function phasors(amplitudes: usize, phases: usize, count: i32, out: usize): void {
  for (let at: usize = 0; at < <usize>count * 8; at += 16) {
    const turns = f64x2.mul(v128.load(phases + at), f64x2.splat(-0.5 / Math.PI));
    const x = f64x2.mul(f64x2.sub(turns, f64x2.nearest(turns)), f64x2.splat(Math.PI / 2));
    const x2 = f64x2.mul(x, x);
    let sin = step(f64x2.splat(-1.0 / 1307674368000.0), x2, 1.0 / 6227020800.0);
    sin = step(step(step(sin, x2, -1.0 / 39916800.0), x2, 1.0 / 362880.0), x2, -1.0 / 5040.0);
    sin = f64x2.mul(step(step(step(sin, x2, 1.0 / 120.0), x2, -1.0 / 6.0), x2, 1), x);
    let cos = step(f64x2.splat(-1.0 / 87178291200.0), x2, 1.0 / 479001600.0);
    cos = step(step(step(cos, x2, -1.0 / 3628800.0), x2, 1.0 / 40320.0), x2, -1.0 / 720.0);
    cos = step(step(step(cos, x2, 1.0 / 24.0), x2, -0.5), x2, 1);
    const halfSin = f64x2.mul(f64x2.add(sin, sin), cos);
    const halfCos = f64x2.mul(f64x2.sub(cos, sin), f64x2.add(cos, sin));
    const amplitude = v128.load(amplitudes + at);
    const re = f64x2.mul(amplitude, f64x2.mul(f64x2.sub(halfCos, halfSin), f64x2.add(halfCos, halfSin)));
    const im = f64x2.mul(amplitude, f64x2.mul(f64x2.add(halfSin, halfSin), halfCos));
    v128.store(out + 2 * at, v128.shuffle<f64>(re, im, 0, 2));
    v128.store(out + 2 * at, v128.shuffle<f64>(re, im, 1, 3), 16);
  }
}

// The steps around the inverse FFT of a correlation. Spectra and results are singles, and the FFT works in doubles.

export { transform, untangle } from './fft.as';

// @ts-expect-error: AssemblyScript decorates functions
@inline
function loadComplex(address: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(address));
}

/** out = a b, for `count` complex values. */
export function multiply(out: usize, a: usize, b: usize, count: i32): void {
  const turn = f64x2(-1, 1);
  for (let end = a + <usize>count * 8; a < end; a += 8, b += 8, out += 16) {
    const x = loadComplex(a), y = loadComplex(b);
    const crossed = f64x2.mul(f64x2.shuffle(x, x, 1, 1), f64x2.shuffle(y, y, 1, 0));
    v128.store(out, f64x2.add(f64x2.mul(f64x2.shuffle(x, x, 0, 0), y), f64x2.mul(crossed, turn)));
  }
}

/** Writes the real parts of `count` complex values, and then their imaginary parts. */
export function separate(out: usize, values: usize, count: i32): void {
  const bytes = <usize>count * 4;
  for (let end = out + bytes; out < end; out += 4, values += 16) {
    const both = f32x4.demote_f64x2_zero(v128.load(values));
    v128.store32_lane(out, both, 0);
    v128.store32_lane(out + bytes, both, 1);
  }
}

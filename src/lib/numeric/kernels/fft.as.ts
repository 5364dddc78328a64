// Stockham's self-sorting FFT in radix 4, with one complex double in each vector.
// `sign` is that of the exponent. `roots` holds exp(2 pi i k / size) for k below 3/4 of the size.

// @ts-expect-error: AssemblyScript decorates functions
@inline
function swap(z: v128): v128 {
  return f64x2.shuffle(z, z, 1, 0);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function times(z: v128, real: v128, imaginary: v128): v128 {
  // `imaginary` is (-b, b) for the factor a + ib.
  return f64x2.add(f64x2.mul(z, real), f64x2.mul(swap(z), imaginary));
}

/** Splits each of `stride / 16` interleaved transforms in four. `quarter` is a quarter of the data, in bytes. */
function pass(from: usize, to: usize, quarter: usize, stride: usize, roots: usize, turn: v128): void {
  for (let group: usize = 0; group < quarter; group += stride) {
    const r1 = v128.load64_splat(roots + group);
    const i1 = f64x2.mul(v128.load64_splat(roots + group, 8), turn);
    const r2 = v128.load64_splat(roots + group * 2);
    const i2 = f64x2.mul(v128.load64_splat(roots + group * 2, 8), turn);
    const r3 = v128.load64_splat(roots + group * 3);
    const i3 = f64x2.mul(v128.load64_splat(roots + group * 3, 8), turn);
    let out = to + group * 4;
    for (let at = from + group, end = at + stride; at < end; at += 16, out += 16) {
      const a = v128.load(at);
      const b = v128.load(at + quarter);
      const c = v128.load(at + quarter * 2);
      const d = v128.load(at + quarter * 3);
      const evenSum = f64x2.add(a, c);
      const evenDifference = f64x2.sub(a, c);
      const oddSum = f64x2.add(b, d);
      const turned = f64x2.mul(swap(f64x2.sub(b, d)), turn);
      v128.store(out, f64x2.add(evenSum, oddSum));
      v128.store(out + stride, times(f64x2.add(evenDifference, turned), r1, i1));
      v128.store(out + stride * 2, times(f64x2.sub(evenSum, oddSum), r2, i2));
      v128.store(out + stride * 3, times(f64x2.sub(evenDifference, turned), r3, i3));
    }
  }
}

/** In place, unnormalised. `size` is a power of two, and `spare` is as large as `data`. */
export function transform(data: usize, spare: usize, size: i32, roots: usize, sign: f64): void {
  const turn = f64x2(-sign, sign);
  const bytes = <usize>size * 16;
  let from = data;
  let stride: usize = 16;
  for (; stride * 4 <= bytes; stride *= 4) {
    // The last pass reads and writes the same places, so it can always end in `data`.
    const to = stride * 4 == bytes || from == spare ? data : spare;
    pass(from, to, bytes / 4, stride, roots, turn);
    from = to;
  }
  if (stride == bytes) return;
  for (let at: usize = 0; at < stride; at += 16) {
    const a = v128.load(from + at);
    const b = v128.load(from + at + stride);
    v128.store(data + at, f64x2.add(a, b));
    v128.store(data + at + stride, f64x2.sub(a, b));
  }
}

/**
 * Between the transform Z of `half` pairs of reals and bins 1 to half - 1 of the transform X of the reals:
 * X[k] = scale (E + sign i w^k O), with E, O = Z[k] +- conj Z[half - k] and w = exp(sign i pi / half).
 */
export function untangle(data: usize, half: i32, roots: usize, sign: f64, scale: f64): void {
  const turn = f64x2(-sign, sign);
  const conjugate = f64x2(1, -1);
  const factor = f64x2.splat(scale);
  for (let low: usize = 16, high = <usize>half * 16 - 16; low <= high; low += 16, high -= 16) {
    const a = f64x2.mul(v128.load(data + low), factor);
    const b = f64x2.mul(f64x2.mul(v128.load(data + high), conjugate), factor);
    const even = f64x2.add(a, b);
    const turned = f64x2.mul(swap(f64x2.sub(a, b)), turn);
    const odd = times(turned, v128.load64_splat(roots + low), f64x2.mul(v128.load64_splat(roots + low, 8), turn));
    v128.store(data + low, f64x2.add(even, odd));
    v128.store(data + high, f64x2.mul(f64x2.sub(even, odd), conjugate));
  }
}

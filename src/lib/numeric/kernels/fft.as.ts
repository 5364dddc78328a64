// Stockham's self-sorting FFT in radix 4. Outside it a vector is one complex double. Between its passes the values
// are paired, two real parts in one vector and their imaginary parts in the next, so that products need no shuffles.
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

// @ts-expect-error: AssemblyScript decorates functions
@inline
function storeTransposed(to: usize, a: v128, b: v128): void {
  v128.store(to, f64x2.shuffle(a, b, 0, 2));
  v128.store(to, f64x2.shuffle(a, b, 1, 3), 16);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function rotated(z: v128, root: usize, turn: v128): v128 {
  return times(z, v128.load64_splat(root), f64x2.mul(v128.load64_splat(root, 8), turn));
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function storeProduct(to: usize, x: v128, y: v128, cos: v128, sin: v128): void {
  v128.store(to, f64x2.sub(f64x2.mul(x, cos), f64x2.mul(y, sin)));
  v128.store(to, f64x2.add(f64x2.mul(y, cos), f64x2.mul(x, sin)), 16);
}

/** Splits the transform in four, and leaves them paired. `quarter` is a quarter of the data, in bytes. */
function firstPass(from: usize, to: usize, quarter: usize, roots: usize, turn: v128): void {
  for (let at: usize = 0; at < quarter; at += 16, from += 16, to += 64) {
    const a = v128.load(from);
    const b = v128.load(from + quarter);
    const c = v128.load(from + quarter * 2);
    const d = v128.load(from + quarter * 3);
    const evenSum = f64x2.add(a, c);
    const evenDifference = f64x2.sub(a, c);
    const oddSum = f64x2.add(b, d);
    const turned = f64x2.mul(swap(f64x2.sub(b, d)), turn);
    storeTransposed(to, f64x2.add(evenSum, oddSum), rotated(f64x2.add(evenDifference, turned), roots + at, turn));
    const second = rotated(f64x2.sub(evenSum, oddSum), roots + at * 2, turn);
    storeTransposed(to + 32, second, rotated(f64x2.sub(evenDifference, turned), roots + at * 3, turn));
  }
}

/** Splits each of `stride / 16` interleaved transforms in four. The last pass has no factors, and undoes the pairing. */
// @ts-expect-error: AssemblyScript decorates functions
@inline
function pass(from: usize, to: usize, quarter: usize, stride: usize, roots: usize, sign: f64, isLast: bool): void {
  const signs = f64x2.splat(sign);
  // Exchanging the odd quarters turns their difference the other way.
  const one = sign > 0 ? quarter : quarter * 3;
  const three = quarter * 4 - one;
  for (let group: usize = 0; group < quarter; group += stride) {
    const cos1 = v128.load64_splat(roots + group);
    const sin1 = f64x2.mul(v128.load64_splat(roots + group, 8), signs);
    const cos2 = v128.load64_splat(roots + group * 2);
    const sin2 = f64x2.mul(v128.load64_splat(roots + group * 2, 8), signs);
    const cos3 = v128.load64_splat(roots + group * 3);
    const sin3 = f64x2.mul(v128.load64_splat(roots + group * 3, 8), signs);
    let out = to + group * 4;
    for (let at = from + group, end = at + stride; at < end; at += 32, out += 32) {
      const ax = v128.load(at), cx = v128.load(at + quarter * 2);
      const ay = v128.load(at, 16), cy = v128.load(at + quarter * 2, 16);
      const bx = v128.load(at + one), dx = v128.load(at + three);
      const by = v128.load(at + one, 16), dy = v128.load(at + three, 16);
      const evenX = f64x2.add(ax, cx), evenY = f64x2.add(ay, cy);
      const lessX = f64x2.sub(ax, cx), lessY = f64x2.sub(ay, cy);
      const oddX = f64x2.add(bx, dx), oddY = f64x2.add(by, dy);
      const turnedX = f64x2.sub(dy, by), turnedY = f64x2.sub(bx, dx);
      if (isLast) {
        storeTransposed(out, f64x2.add(evenX, oddX), f64x2.add(evenY, oddY));
        storeTransposed(out + stride * 2, f64x2.sub(evenX, oddX), f64x2.sub(evenY, oddY));
        storeTransposed(out + stride, f64x2.add(lessX, turnedX), f64x2.add(lessY, turnedY));
        storeTransposed(out + stride * 3, f64x2.sub(lessX, turnedX), f64x2.sub(lessY, turnedY));
      } else {
        v128.store(out, f64x2.add(evenX, oddX));
        v128.store(out, f64x2.add(evenY, oddY), 16);
        storeProduct(out + stride * 2, f64x2.sub(evenX, oddX), f64x2.sub(evenY, oddY), cos2, sin2);
        storeProduct(out + stride, f64x2.add(lessX, turnedX), f64x2.add(lessY, turnedY), cos1, sin1);
        storeProduct(out + stride * 3, f64x2.sub(lessX, turnedX), f64x2.sub(lessY, turnedY), cos3, sin3);
      }
    }
  }
}

/** The last pass of an odd power of two. */
function halvingPass(from: usize, to: usize, half: usize): void {
  for (let at: usize = 0; at < half; at += 32) {
    const ax = v128.load(from + at), bx = v128.load(from + at + half);
    const ay = v128.load(from + at, 16), by = v128.load(from + at + half, 16);
    storeTransposed(to + at, f64x2.add(ax, bx), f64x2.add(ay, by));
    storeTransposed(to + at + half, f64x2.sub(ax, bx), f64x2.sub(ay, by));
  }
}

/** In place, unnormalised. `size` is a power of two from 8 up, and `spare` is as large as `data`. */
export function transform(data: usize, spare: usize, size: i32, roots: usize, sign: f64): void {
  const quarter = <usize>size * 4;
  firstPass(data, spare, quarter, roots, f64x2(-sign, sign));
  let from = spare;
  let stride: usize = 64;
  for (; stride < quarter; stride *= 4) {
    const to = from == spare ? data : spare;
    pass(from, to, quarter, stride, roots, sign, false);
    from = to;
  }
  // The last pass reads and writes the same places, so it can always end in `data`.
  if (stride == quarter) pass(from, data, quarter, stride, roots, sign, true);
  else halvingPass(from, data, stride);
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
    const odd = rotated(turned, roots + low, turn);
    v128.store(data + low, f64x2.add(even, odd));
    v128.store(data + high, f64x2.mul(f64x2.sub(even, odd), conjugate));
  }
}

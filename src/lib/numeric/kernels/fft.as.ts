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
function storeTransposed<T>(to: usize, a: v128, b: v128): void {
  v128.store(to, sizeof<T>() == 8 ? f64x2.shuffle(a, b, 0, 2) : f32x4.shuffle(a, b, 0, 4, 1, 5));
  v128.store(to, sizeof<T>() == 8 ? f64x2.shuffle(a, b, 1, 3) : f32x4.shuffle(a, b, 2, 6, 3, 7), 16);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function rotated(z: v128, root: usize, turn: v128): v128 {
  return times(z, v128.load64_splat(root), f64x2.mul(v128.load64_splat(root, 8), turn));
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
function storeProduct<T>(to: usize, x: v128, y: v128, cos: v128, sin: v128): void {
  v128.store(to, v128.sub<T>(v128.mul<T>(x, cos), v128.mul<T>(y, sin)));
  v128.store(to, v128.add<T>(v128.mul<T>(y, cos), v128.mul<T>(x, sin)), 16);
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
    storeTransposed<f64>(to, f64x2.add(evenSum, oddSum), rotated(f64x2.add(evenDifference, turned), roots + at, turn));
    const second = rotated(f64x2.sub(evenSum, oddSum), roots + at * 2, turn);
    storeTransposed<f64>(to + 32, second, rotated(f64x2.sub(evenDifference, turned), roots + at * 3, turn));
  }
}

/** Splits in four each of the transforms that are interleaved in `stride` bytes. The last pass has no factors, and undoes the pairing. */
// @ts-expect-error: AssemblyScript decorates functions
@inline
function pass<T>(from: usize, to: usize, quarter: usize, stride: usize, roots: usize, sign: f64, isLast: bool): void {
  const signs = v128.splat<T>(<T>sign);
  // Exchanging the odd quarters turns their difference the other way.
  const one = sign > 0 ? quarter : quarter * 3;
  const three = quarter * 4 - one;
  for (let group: usize = 0; group < quarter; group += stride) {
    const cos1 = v128.load_splat<T>(roots + group);
    const sin1 = v128.mul<T>(v128.load_splat<T>(roots + group, sizeof<T>()), signs);
    const cos2 = v128.load_splat<T>(roots + group * 2);
    const sin2 = v128.mul<T>(v128.load_splat<T>(roots + group * 2, sizeof<T>()), signs);
    const cos3 = v128.load_splat<T>(roots + group * 3);
    const sin3 = v128.mul<T>(v128.load_splat<T>(roots + group * 3, sizeof<T>()), signs);
    let out = to + group * 4;
    for (let at = from + group, end = at + stride; at < end; at += 32, out += 32) {
      const ax = v128.load(at), cx = v128.load(at + quarter * 2);
      const ay = v128.load(at, 16), cy = v128.load(at + quarter * 2, 16);
      const bx = v128.load(at + one), dx = v128.load(at + three);
      const by = v128.load(at + one, 16), dy = v128.load(at + three, 16);
      const evenX = v128.add<T>(ax, cx), evenY = v128.add<T>(ay, cy);
      const lessX = v128.sub<T>(ax, cx), lessY = v128.sub<T>(ay, cy);
      const oddX = v128.add<T>(bx, dx), oddY = v128.add<T>(by, dy);
      const turnedX = v128.sub<T>(dy, by), turnedY = v128.sub<T>(bx, dx);
      if (isLast) {
        storeTransposed<T>(out, v128.add<T>(evenX, oddX), v128.add<T>(evenY, oddY));
        storeTransposed<T>(out + stride * 2, v128.sub<T>(evenX, oddX), v128.sub<T>(evenY, oddY));
        storeTransposed<T>(out + stride, v128.add<T>(lessX, turnedX), v128.add<T>(lessY, turnedY));
        storeTransposed<T>(out + stride * 3, v128.sub<T>(lessX, turnedX), v128.sub<T>(lessY, turnedY));
      } else {
        v128.store(out, v128.add<T>(evenX, oddX));
        v128.store(out, v128.add<T>(evenY, oddY), 16);
        storeProduct<T>(out + stride * 2, v128.sub<T>(evenX, oddX), v128.sub<T>(evenY, oddY), cos2, sin2);
        storeProduct<T>(out + stride, v128.add<T>(lessX, turnedX), v128.add<T>(lessY, turnedY), cos1, sin1);
        storeProduct<T>(out + stride * 3, v128.sub<T>(lessX, turnedX), v128.sub<T>(lessY, turnedY), cos3, sin3);
      }
    }
  }
}

/** The last pass of an odd power of two. */
function halvingPass<T>(from: usize, to: usize, half: usize): void {
  for (let at: usize = 0; at < half; at += 32) {
    const ax = v128.load(from + at), bx = v128.load(from + at + half);
    const ay = v128.load(from + at, 16), by = v128.load(from + at + half, 16);
    storeTransposed<T>(to + at, v128.add<T>(ax, bx), v128.add<T>(ay, by));
    storeTransposed<T>(to + at + half, v128.sub<T>(ax, bx), v128.sub<T>(ay, by));
  }
}

/** From `spare`, which holds four interleaved transforms, to the whole one in `data`. `T` is f64 or f32. */
export function laterPasses<T>(data: usize, spare: usize, quarter: usize, roots: usize, sign: f64): void {
  let from = spare;
  let stride: usize = 8 * sizeof<T>();
  for (; stride < quarter; stride *= 4) {
    const to = from == spare ? data : spare;
    pass<T>(from, to, quarter, stride, roots, sign, false);
    from = to;
  }
  // The last pass reads and writes the same places, so it can always end in `data`.
  if (stride == quarter) pass<T>(from, data, quarter, stride, roots, sign, true);
  else halvingPass<T>(from, data, stride);
}

/** In place, unnormalised. `size` is a power of two from 8 up, and `spare` is as large as `data`. */
export function transform(data: usize, spare: usize, size: i32, roots: usize, sign: f64): void {
  firstPass(data, spare, <usize>size * 4, roots, f64x2(-sign, sign));
  laterPasses<f64>(data, spare, <usize>size * 4, roots, sign);
}

/**
 * Between the transform Z of `half` pairs of reals and bins 1 to half - 1 of the transform X of the reals:
 * X[k] = scale (E + sign i w^k O), with E, O = Z[k] +- conj Z[half - k] and w = exp(sign i pi / half).
 */
export function untangle(data: usize, half: i32, roots: usize, sign: f64, scale: f64): void {
  const turn = f64x2(-sign, sign);
  // From `sign`, since V8 would build a constant anew at each use.
  const conjugate = f64x2.mul(turn, f64x2.splat(-sign));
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

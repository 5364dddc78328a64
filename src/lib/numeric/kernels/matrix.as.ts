// Products of row-major float64 matrices. `stride` is the distance between rows, in bytes.

// @ts-ignore: decorator
@inline
function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

// @ts-ignore: decorator
@inline
function total(sum: v128): f64 {
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

/** out[i][j] = a[i] . b[j]. Rows of `a` come in fours, rows of `b` and the `length` in twos. */
export function dotRows(a: usize, aRows: i32, b: usize, bRows: i32, length: i32, out: usize): void {
  const stride = <usize>length * 8;
  const outStride = <usize>bRows * 8;
  for (let j = 0; j < bRows; j += 2) {
    for (let i = 0; i < aRows; i += 4) {
      let s00 = f64x2.splat(0);
      let s01 = s00, s10 = s00, s11 = s00, s20 = s00, s21 = s00, s30 = s00, s31 = s00;
      let left = a + <usize>i * stride;
      let right = b + <usize>j * stride;
      for (const end = left + stride; left < end; left += 16, right += 16) {
        const b0 = v128.load(right);
        const b1 = v128.load(right + stride);
        let x = v128.load(left);
        s00 = addProduct(s00, x, b0);
        s01 = addProduct(s01, x, b1);
        x = v128.load(left + stride);
        s10 = addProduct(s10, x, b0);
        s11 = addProduct(s11, x, b1);
        x = v128.load(left + 2 * stride);
        s20 = addProduct(s20, x, b0);
        s21 = addProduct(s21, x, b1);
        x = v128.load(left + 3 * stride);
        s30 = addProduct(s30, x, b0);
        s31 = addProduct(s31, x, b1);
      }
      const at = out + <usize>i * outStride + <usize>j * 8;
      v128.store(at, f64x2(total(s00), total(s01)));
      v128.store(at + outStride, f64x2(total(s10), total(s11)));
      v128.store(at + 2 * outStride, f64x2(total(s20), total(s21)));
      v128.store(at + 3 * outStride, f64x2(total(s30), total(s31)));
    }
  }
}

/** out[i] += sign * sum over j of weights[i][j] b[j]. Rows of `b` come in fours, the others in twos. */
export function addRows(weights: usize, rows: i32, b: usize, bRows: i32, length: i32, sign: f64, out: usize): void {
  const stride = <usize>length * 8;
  const weightStride = <usize>bRows * 8;
  for (let j = 0; j < bRows; j += 4) {
    for (let i = 0; i < rows; i += 2) {
      const first = weights + <usize>i * weightStride + <usize>j * 8;
      const second = first + weightStride;
      const w00 = f64x2.splat(sign * load<f64>(first));
      const w01 = f64x2.splat(sign * load<f64>(first, 8));
      const w02 = f64x2.splat(sign * load<f64>(first, 16));
      const w03 = f64x2.splat(sign * load<f64>(first, 24));
      const w10 = f64x2.splat(sign * load<f64>(second));
      const w11 = f64x2.splat(sign * load<f64>(second, 8));
      const w12 = f64x2.splat(sign * load<f64>(second, 16));
      const w13 = f64x2.splat(sign * load<f64>(second, 24));
      let from = b + <usize>j * stride;
      let to = out + <usize>i * stride;
      for (const end = from + stride; from < end; from += 16, to += 16) {
        let x = v128.load(from);
        let s0 = addProduct(v128.load(to), w00, x);
        let s1 = addProduct(v128.load(to + stride), w10, x);
        x = v128.load(from + stride);
        s0 = addProduct(s0, w01, x);
        s1 = addProduct(s1, w11, x);
        x = v128.load(from + 2 * stride);
        s0 = addProduct(s0, w02, x);
        s1 = addProduct(s1, w12, x);
        x = v128.load(from + 3 * stride);
        v128.store(to, addProduct(s0, w03, x));
        v128.store(to + stride, addProduct(s1, w13, x));
      }
    }
  }
}

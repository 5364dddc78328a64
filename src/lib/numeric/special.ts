/**
 * Special functions, good to about 1e-13. The @stdlib ones cost 6 to 16 ms each to load, which is most of a
 * command's start-up, so they serve as the tests' reference instead.
 */
const LN_SQRT_2PI = 0.5 * Math.log(2 * Math.PI);

/** ln(e^a + e^b). */
export function logAddExp(a: number, b: number): number {
  const top = Math.max(a, b);
  return Number.isFinite(top) ? top + Math.log1p(Math.exp(-Math.abs(a - b))) : top;
}

/** ln Σ e^value. */
export function logSumExp(values: ArrayLike<number>): number {
  let top = -Infinity;
  for (let i = 0; i < values.length; i++) top = Math.max(top, values[i]);
  if (!Number.isFinite(top)) return top;
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += Math.exp(values[i] - top);
  return top + Math.log(sum);
}

/** What Stirling's formula lacks of ln Γ(x), for x ≥ 15 (DLMF 5.11.1). */
function stirlingRemainder(x: number): number {
  const r = 1 / (x * x);
  return (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / x;
}

/** ln Γ(x), for x > 0. */
export function lnGamma(x: number): number {
  if (!(x > 0)) return x === 0 ? Infinity : NaN;
  if (x === Infinity) return x;
  let product = 1;
  for (; x < 15; x++) product *= x;
  return (x - 0.5) * Math.log(x) - x + LN_SQRT_2PI + stirlingRemainder(x) - Math.log(product);
}

export function lnBeta(a: number, b: number): number {
  return lnGamma(a) + lnGamma(b) - lnGamma(a + b);
}

/** x - ln(1 + x), without the cancellation near 0. */
function excessOverLog(x: number): number {
  if (Math.abs(x) > 0.1) return x - Math.log1p(x);
  let sum = 0;
  for (let n = 18; n >= 2; n--) sum = 1 / n - x * sum;
  return x * x * sum;
}

/** ln of the Gamma density x^(shape-1) e^-x / Γ(shape). It keeps its digits at any shape. */
export function lnGammaDensity(shape: number, x: number): number {
  if (x < 0 || x === Infinity) return -Infinity;
  if (x === 0 && shape === 1) return 0;
  if (shape < 15 || x < shape / 2) return (shape - 1) * Math.log(x) - x - lnGamma(shape);
  const lnScale = 0.5 * Math.log(shape) - LN_SQRT_2PI - stirlingRemainder(shape);
  return lnScale - shape * excessOverLog((x - shape) / shape) - Math.log(x);
}

const NODE_SQUARES = Float64Array.from({ length: 13 }, (_, k) => ((k + 1) / 2) ** 2);
const NODE_WEIGHTS = NODE_SQUARES.map((square) => Math.exp(-square));

/** e^(x²) erfc(x), which does not underflow. */
function erfcx(x: number): number {
  if (x < 0.5) return Math.exp(x * x) * erfc(x);
  if (x > 1e8) return 1 / (x * Math.sqrt(Math.PI));
  // The trapezium rule, step 1/2, on DLMF 7.7.1, and the residue of its pole; the error is e^(-4π²).
  const square = x * x;
  let sum = 0.5 / square;
  for (let k = 0; k < NODE_SQUARES.length; k++) sum += NODE_WEIGHTS[k] / (NODE_SQUARES[k] + square);
  const pole = x < 2 * Math.PI ? (2 * Math.exp(square)) / Math.expm1(4 * Math.PI * x) : 0;
  return (x * sum) / Math.PI - pole;
}

export function erf(x: number): number {
  if (!(Math.abs(x) < 0.5)) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  let sum = 0;
  for (let n = 12; n >= 0; n--) sum = 1 / (2 * n + 1) - (x * x * sum) / (n + 1);
  return (2 / Math.sqrt(Math.PI)) * x * sum;
}

export function erfc(x: number): number {
  if (Math.abs(x) < 0.5) return 1 - erf(x);
  const tail = Math.exp(-x * x) * erfcx(Math.abs(x));
  return x < 0 ? 2 - tail : tail;
}

export function normalDensity(z: number): number {
  return Math.exp(-0.5 * z * z - LN_SQRT_2PI);
}

export function normalCdf(z: number): number {
  return 0.5 * erfc(-z * Math.SQRT1_2);
}

/** The inverse of normalCdf. */
export function normalQuantile(p: number): number {
  if (p > 0.5) return -normalQuantile(1 - p);
  if (p === 0) return -Infinity;
  if (p === 0.5) return 0;
  // Abramowitz and Stegun 26.2.22, good to 3e-3, then Halley's method.
  const t = Math.sqrt(-2 * Math.log(p));
  let z = (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t)) - t;
  for (let pass = 0; pass < 3; pass++) {
    const step = (normalCdf(z) - p) / normalDensity(z);
    z -= step / (1 + 0.5 * z * step);
  }
  return z;
}

/** The incomplete gamma function, for closed forms. That of @stdlib is wrong at large shapes. */
import { lnGammaDensity } from '../../src/lib/numeric/special.js';

const EPSILON = 1e-16;

/** P below shape + 1 (DLMF 8.7.1) and Q from there up (DLMF 8.9.2, by Lentz's method). */
function nearerGammaTail(shape: number, x: number): number {
  if (x <= 0 || x === Infinity) return 0;
  const scale = Math.exp(lnGammaDensity(shape, x) + Math.log(x));
  if (scale === 0) return 0;
  if (x < shape + 1) {
    let sum = 1;
    for (let n = 1, term = 1; term > EPSILON * sum; n++) sum += term *= x / (shape + n);
    return (scale * sum) / shape;
  }
  let fraction = x + 1 - shape;
  for (let n = 1, upper = fraction, lower = 0, change = 0; Math.abs(change - 1) > 4 * EPSILON; n++) {
    const numerator = n * (shape - n);
    const denominator = x + 2 * n + 1 - shape;
    upper = denominator + numerator / upper;
    lower = 1 / (denominator + numerator * lower);
    fraction *= change = upper * lower;
  }
  return scale / fraction;
}

/** The regularised lower incomplete gamma function: the chance that a Gamma(shape) variable is below x. */
export function gammaP(shape: number, x: number): number {
  const tail = nearerGammaTail(shape, x);
  return x < shape + 1 ? tail : 1 - tail;
}

/** 1 - gammaP, with all its digits far out in the tail. */
export function gammaQ(shape: number, x: number): number {
  const tail = nearerGammaTail(shape, x);
  return x < shape + 1 ? 1 - tail : tail;
}

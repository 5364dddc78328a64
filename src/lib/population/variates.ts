/** Random and quasi-random values of the distributions that mixtures need. */
import { gammaVariate } from '../numeric/gamma-variate.js';
import type { Random } from '../numeric/random.js';
import { normalQuantile } from '../numeric/special.js';
import { colourVector, choleskyFactor, whitenVector } from './covariance.js';
import type { PointSet } from './space.js';

export function normalVector(random: Random, mean: Float64Array, factor: Float64Array): Float64Array {
  const vector = mean.map(() => random.normal());
  colourVector(factor, mean, vector);
  return vector;
}

/** With Bartlett's triangle A, A Aᵀ is Wishart(df, 1), so L (A Aᵀ)⁻¹ Lᵀ is inverse Wishart of scale L Lᵀ. */
export function inverseWishart(random: Random, df: number, scale: Float64Array, size: number): Float64Array {
  const triangle = scale.map((_, at) => {
    const [row, column] = [Math.floor(at / size), at % size];
    return column > row
      ? 0
      : column < row
        ? random.normal()
        : Math.sqrt(2 * gammaVariate(random, (df - row) / 2));
  });
  const rows = choleskyFactor(scale, size);
  for (let row = 0; row < size; row++) whitenVector(triangle, size, rows.subarray(row * size));
  return scale.map((_, at) => {
    let sum = 0;
    for (let k = 0; k < size; k++) sum += rows[at - (at % size) + k] * rows[(at % size) * size + k];
    return sum;
  });
}

/** An index, with a chance in proportion to each of the first `count` weights. */
export function chooseIndex(random: Random, weights: ArrayLike<number>, count = weights.length): number {
  let total = 0;
  for (let index = 0; index < count; index++) total += weights[index];
  let rest = random.uniform() * total;
  let index = 0;
  while (index < count - 1 && (rest -= weights[index]) >= 0) index++;
  while (index > 0 && weights[index] === 0) index--;
  return index;
}

/** `wanted` different indices below `count`, in random order. */
export function shuffledIndices(random: Random, count: number, wanted = count): Int32Array {
  const order = new Int32Array(count);
  for (let index = 0; index < count; index++) order[index] = index;
  for (let index = 0; index < wanted; index++) {
    const other = index + random.integer(count - index);
    const chosen = order[other];
    order[other] = order[index];
    order[index] = chosen;
  }
  return order.subarray(0, wanted);
}

function primes(count: number): number[] {
  const found: number[] = [];
  for (let n = 2; found.length < count; n++) if (found.every((prime) => n % prime > 0)) found.push(n);
  return found;
}

/** Hammersley's points as standard normal ones. Means over them converge nearly as 1/count, not its square root. */
export function quasiNormalPoints(count: number, size: number): PointSet {
  const bases = primes(size - 1);
  return new Float64Array(count * size).map((_, at) => {
    const [index, axis] = [Math.floor(at / size), at % size];
    if (axis === 0) return normalQuantile((index + 0.5) / count);
    const base = bases[axis - 1];
    let [share, digitValue] = [0, 1];
    for (let rest = index, span = 1; span < count; span *= base, rest = Math.floor(rest / base))
      share += (rest % base) * (digitValue /= base);
    return normalQuantile(share + digitValue / 2);
  });
}

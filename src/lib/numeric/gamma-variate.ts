import type { Random } from './random.js';

/** Gamma(shape, 1), by Marsaglia and Tsang (2000). */
export function gammaVariate(random: Random, shape: number): number {
  if (shape < 1) return gammaVariate(random, shape + 1) * (1 - random.uniform()) ** (1 / shape);
  const d = shape - 1 / 3;
  const c = 1 / Math.sqrt(9 * d);
  for (;;) {
    const x = random.normal();
    const root = 1 + c * x;
    if (root <= 0) continue;
    const v = root * root * root;
    const u = random.uniform();
    const square = x * x;
    if (u < 1 - 0.0331 * square * square || Math.log(u) < square / 2 + d * (1 - v + Math.log(v)))
      return d * v;
  }
}

/** How many of `trials` uniform numbers are below `chance`. Their median is Beta-distributed, and settles half of them. */
export function binomialVariate(random: Random, trials: number, chance: number): number {
  if (trials <= 8) {
    let hits = 0;
    for (let trial = 0; trial < trials; trial++) if (random.uniform() < chance) hits++;
    return hits;
  }
  const rank = Math.ceil(trials / 2);
  const below = gammaVariate(random, rank);
  const median = below / (below + gammaVariate(random, trials + 1 - rank));
  return median < chance
    ? rank + binomialVariate(random, trials - rank, (chance - median) / (1 - median))
    : binomialVariate(random, rank - 1, chance / median);
}

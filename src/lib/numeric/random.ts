import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';

export interface Random {
  /** In [0, 1). */
  uniform(): number;
  normal(): number;
  /** From 0 to count - 1. */
  integer(count: number): number;
}

const MASK = 2n ** 64n - 1n;

/** The SplitMix64 mixing function (Steele, Lea and Flood 2014), so that near seeds give unrelated states. */
function mix(value: bigint): bigint {
  let z = (value + 0x9e3779b97f4a7c15n) & MASK;
  z = ((z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n) & MASK;
  z = ((z ^ (z >> 27n)) * 0x94d049bb133111ebn) & MASK;
  return z ^ (z >> 31n);
}

/** A generator for each (seed, stream). With a stream per task, results do not depend on the number of threads. */
export function seededRandom(seed: number, stream = 0): Random {
  const first = mix(mix(BigInt(seed) & MASK) ^ (BigInt(stream) & MASK));
  const state = [first, mix(first)].flatMap((word) =>
    [word >> 32n, word].map((half) => Number(BigInt.asIntN(32, half))),
  );
  const generator = xoroshiro128plusFromState(state);
  const uniform = (): number => uniformFloat64(generator);
  let spare = NaN;
  return {
    uniform,
    integer: (count) => Math.floor(uniform() * count),
    // Marsaglia's polar method, which gives two at a time.
    normal() {
      if (!Number.isNaN(spare)) {
        const value = spare;
        spare = NaN;
        return value;
      }
      for (;;) {
        const x = 2 * uniform() - 1;
        const y = 2 * uniform() - 1;
        const square = x * x + y * y;
        if (square >= 1 || square === 0) continue;
        const scale = Math.sqrt((-2 * Math.log(square)) / square);
        spare = y * scale;
        return x * scale;
      }
    },
  };
}

/** Credible regions: the cells of a grid or a sky map, taken densest first. */
import { Failure } from '../errors.js';
import { countBelow } from '../numeric/arrays.js';
import { ROUNDING } from './intervals.js';

export interface Cells {
  /** Finite and from 0 up; it need not be normalised. */
  readonly density: Float64Array;
  /** The area or volume of a cell, in the units that the density is per. */
  readonly sizeOf: (cell: number) => number;
}

export interface Region {
  probability: number;
  size: number;
  /** The least density inside, as it was given; divide by `Ranking.total` to normalise it. */
  height: number;
}

/** What to do with the cell in which a level is reached: take part of it, all of it, or whichever is nearer. */
export type EndRule = 'interpolate' | 'cover' | 'nearest';

export interface Ranking {
  /** The integral of the density. */
  readonly total: number;
  /** The first of the densest cells. */
  readonly peak: number;
  forLevel(level: number, rule?: EndRule): Region;
  ofSize(size: number): Region;
  /** All cells at least this dense. */
  above(height: number): Region;
  /** The same, but under the rule `nearest` the height first moves to the nearest cell's. */
  atHeight(height: number, rule?: EndRule): Region;
  /** The cells at least this dense, densest first. */
  cellsAbove(height: number): Int32Array;
}

/** Running sums over ranked cells or buckets; each array begins with the sum before the first. */
interface Sums {
  mass: Float64Array;
  size: Float64Array;
}

interface SortedBucket extends Sums {
  /** Minus the density of each cell, so that it rises. */
  depth: Float64Array;
}

interface Buckets extends Sums {
  /** The cells, bucket by bucket; bucket b runs from `starts[b]` to `starts[b + 1]`. */
  order: Int32Array;
  starts: Int32Array;
  bucketOf(height: number): number;
}

const MOST_BUCKETS = 1 << 16;

const wordsOf = ({ buffer, byteOffset, length }: Float64Array): Int32Array =>
  new Int32Array(buffer, byteOffset, 2 * length);

/** Positive doubles sort as their bits do, so the top bits deal cells into buckets of falling density. */
function dealIntoBuckets({ density, sizeOf }: Cells, least: number, most: number): Buckets {
  const one = new Float64Array(1);
  const wordsOfOne = wordsOf(one);
  const topBits = (value: number): number => {
    one[0] = value;
    return wordsOfOne[1];
  };
  const top = topBits(most);
  const span = top - topBits(least);
  let shift = 0;
  while (span >> shift >= Math.min(MOST_BUCKETS, density.length)) shift++;
  const count = (span >> shift) + 1;
  const words = wordsOf(density);
  const starts = new Int32Array(count + 1);
  const mass = new Float64Array(count + 1);
  const size = new Float64Array(count + 1);
  for (let cell = 0; cell < density.length; cell++) {
    if (density[cell] === 0) continue;
    const after = ((top - words[2 * cell + 1]) >> shift) + 1;
    const cellSize = sizeOf(cell);
    starts[after]++;
    mass[after] += density[cell] * cellSize;
    size[after] += cellSize;
  }
  for (let bucket = 0; bucket < count; bucket++) {
    starts[bucket + 1] += starts[bucket];
    mass[bucket + 1] += mass[bucket];
    size[bucket + 1] += size[bucket];
  }
  const order = new Int32Array(starts[count]);
  const next = starts.slice();
  for (let cell = 0; cell < density.length; cell++)
    if (density[cell] !== 0) order[next[(top - words[2 * cell + 1]) >> shift]++] = cell;
  const bucketOf = (height: number): number =>
    Math.max(0, Math.min(count - 1, (top - topBits(height > 0 ? height : 0)) >> shift));
  return { order, starts, mass, size, bucketOf };
}

function sortBucket({ density, sizeOf }: Cells, buckets: Buckets, bucket: number): SortedBucket {
  const members = buckets.order.subarray(buckets.starts[bucket], buckets.starts[bucket + 1]);
  members.sort((a, b) => density[b] - density[a] || a - b);
  const depth = new Float64Array(members.length);
  const mass = new Float64Array(members.length + 1).fill(buckets.mass[bucket]);
  const size = new Float64Array(members.length + 1).fill(buckets.size[bucket]);
  members.forEach((cell, rank) => {
    depth[rank] = -density[cell];
    mass[rank + 1] = mass[rank] + density[cell] * sizeOf(cell);
    size[rank + 1] = size[rank] + sizeOf(cell);
  });
  return { depth, mass, size };
}

/** Only the buckets that are asked about are sorted, so a few levels cost three passes over the cells. */
export function rankCells(cells: Cells): Ranking {
  const { density } = cells;
  let peak = 0;
  let least = Infinity;
  for (let cell = 0; cell < density.length; cell++) {
    if (density[cell] > density[peak]) peak = cell;
    if (density[cell] > 0 && density[cell] < least) least = density[cell];
  }
  const buckets = density[peak] > 0 ? dealIntoBuckets(cells, least, density[peak]) : undefined;
  const total = buckets?.mass.at(-1) ?? 0;
  if (!buckets || !(total > 0 && total < Infinity))
    throw new Failure(`the total probability is ${total}; check that this is a probability density`);
  const done = new Map<number, SortedBucket>();

  const sorted = (bucket: number): SortedBucket => {
    if (!done.has(bucket)) done.set(bucket, sortBucket(cells, buckets, bucket));
    return done.get(bucket)!;
  };

  const above = (height: number): Region => {
    const { depth, mass, size } = sorted(buckets.bucketOf(height));
    const count = countBelow(depth, -height, true);
    return { probability: Math.min(1, mass[count] / total), size: size[count], height };
  };

  /** The region in which a running sum reaches `wanted`, with a part of its last cell. */
  const reach = (sum: keyof Sums, wanted: number): Region => {
    const target = Math.max(Number.MIN_VALUE, wanted * (1 - ROUNDING));
    const bucket = sorted(countBelow(buckets[sum], target) - 1);
    const last = Math.min(countBelow(bucket[sum], target), bucket.depth.length) - 1;
    const part = Math.min(1, (wanted - bucket[sum][last]) / (bucket[sum][last + 1] - bucket[sum][last]));
    const between = (sums: Float64Array): number => sums[last] + part * (sums[last + 1] - sums[last]);
    const probability = Math.min(1, between(bucket.mass) / total);
    return { probability, size: between(bucket.size), height: -bucket.depth[last] };
  };

  const nextDenser = (height: number): number =>
    density.reduce((found, value) => (value > height && value < found ? value : found), density[peak]);

  return {
    total,
    peak,
    above,
    forLevel(level, rule = 'interpolate') {
      if (level >= 1) return above(least);
      const { size, height } = reach('mass', level * total);
      if (rule === 'interpolate') return { probability: level, size, height };
      const covering = above(height);
      if (rule === 'cover') return covering;
      const short = above(nextDenser(height));
      return level - short.probability <= covering.probability - level ? short : covering;
    },
    atHeight(height, rule) {
      if (rule !== 'nearest' || height === 0) return above(height);
      const gap = (value: number): number => Math.abs(Math.log(value / height));
      return above(density.reduce((found, value) => (gap(value) < gap(found) ? value : found)));
    },
    ofSize(size) {
      if (size > buckets.size.at(-1)!) return { probability: 1, size, height: 0 };
      return { ...reach('size', size), size };
    },
    cellsAbove(height) {
      const last = buckets.bucketOf(height);
      for (let bucket = 0; bucket < last; bucket++) sorted(bucket);
      return buckets.order.subarray(0, buckets.starts[last] + countBelow(sorted(last).depth, -height, true));
    },
  };
}

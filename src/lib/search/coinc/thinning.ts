/**
 * The number of slid coincidences grows as the square of the livetime, so quiet ones are kept only in some slides,
 * with a weight. Each level's slides are among those of the level before. So a slide keeps all that is above some
 * statistic, and clustering it gives just what clustering the whole slide would.
 */
import { livetimeOf } from '../../segments/list.js';
import type { Gps } from '../../time/gps.js';
import { Coincs, STAT } from './coincs.js';
import { type Combination, slidOverlapS } from './combinations.js';

/** Either how many coincidences a level holds, or PyCBC's list: below each falling `stat`, thin by `factor` more. */
export type Thinning = number | readonly { stat: number; factor: number }[];

const LEVEL_FACTOR = 10;

/** The loudest coincidences in the slides whose number is a multiple of `every`. */
export class ThinningLevel {
  coincs: Coincs;

  constructor(
    combination: Combination,
    readonly every: number,
    readonly weight: number,
    readonly capacity: number,
    /** Only what is louder is wanted. It rises as the level fills. */
    public floor = -Infinity,
  ) {
    this.coincs = new Coincs(combination);
  }

  add(stat: number, slide: number, template: number, triggers: ArrayLike<number>): void {
    if (!(stat > this.floor)) return;
    this.coincs.add(stat, slide, template, triggers);
    if (this.coincs.length > 1.5 * this.capacity + 1) this.trim();
  }

  /** Keeps `capacity` and one more, which marks the floor. So jobs merge to what one job would have kept. */
  trim(): void {
    const { coincs, capacity } = this;
    if (coincs.length <= capacity) return;
    const stats = coincs.column(STAT);
    const floor = (this.floor = stats.toSorted()[coincs.length - capacity - 1]);
    let ties = capacity + 1 - stats.reduce((count, stat) => count + Number(stat > floor), 0);
    const { values, width } = coincs;
    coincs.length = 0;
    stats.forEach((stat, row) => {
      if (stat > floor || (stat === floor && ties-- > 0))
        values.copyWithin(coincs.length++ * width, row * width, (row + 1) * width);
    });
  }
}

export function createThinningLevels(
  combination: Combination,
  thinning: Thinning,
  interval: Gps,
): ThinningLevel[] {
  if (typeof thinning !== 'number') {
    let every = 1;
    return [{ factor: 1 }, ...thinning].map(({ factor }, index) => {
      every *= factor;
      return new ThinningLevel(combination, every, every, Infinity, thinning[index]?.stat);
    });
  }
  // The last level keeps everything, in at least ten livetimes' worth of slides.
  const slides = Number(livetimeOf(combination.live) / interval);
  const steps = [1];
  while (steps.at(-1)! * LEVEL_FACTOR <= slides / 10) steps.push(steps.at(-1)! * LEVEL_FACTOR);
  const overlaps = steps.map((every) => slidOverlapS(combination.live, interval * BigInt(every)));
  return steps.map((every, index) => {
    const weight = index === 0 ? 1 : overlaps[0] / overlaps[index];
    return new ThinningLevel(combination, every, weight, every === steps.at(-1) ? Infinity : thinning);
  });
}

/** Each range of the statistic from the first level that holds all of it. */
export function weightedSlides(levels: readonly ThinningLevel[]): Coincs {
  const all = new Coincs(levels[0].coincs.combination);
  let ceiling = Infinity;
  for (const level of levels) {
    level.trim();
    const { coincs, floor, weight } = level;
    for (let row = 0; row < coincs.length; row++)
      if (coincs.get(row, STAT) > floor && coincs.get(row, STAT) <= ceiling) all.copy(coincs, row, weight);
    ceiling = floor;
  }
  return all;
}

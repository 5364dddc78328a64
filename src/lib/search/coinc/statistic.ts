/** What the search needs of a ranking statistic. One is prepared once, from all triggers, before any split. */
import type { Combination } from './combinations.js';
import type { DetectorTriggers } from './triggers.js';

export interface CoincStatistic {
  /** Saved with the background, so that an injection run can be checked against it. */
  readonly name: string;
  /** One trigger's part. A coincidence's parts are summed. A trigger whose part is not finite is left out. */
  term(detector: DetectorTriggers, trigger: number, template: number): number;
  /** Also asked for a combination of one detector, to rank single-detector candidates. */
  forCombination(combination: Combination): CombinationStatistic;
}

export interface CombinationStatistic {
  /**
   * More is louder. `triggers` and `delaysS` follow the combination's detectors, and are reused between calls. A delay
   * is that trigger's time less the pivot's, with the slide taken out, so the first is 0.
   */
  value(sum: number, template: number, triggers: Int32Array, delaysS: Float64Array): number;
  /** No coincidence of this template whose terms sum to less can exceed `stat`. -Infinity is right, but slow. */
  minimumSum(stat: number, template: number): number;
}

/** The quadrature sum of the single-detector rankings. */
export const QUADSUM: CoincStatistic = {
  name: 'quadsum',
  term: ({ rank }, trigger) => (rank[trigger] < 0 ? NaN : rank[trigger] ** 2),
  forCombination: () => ({
    value: (sum) => Math.sqrt(sum),
    minimumSum: (stat) => (stat > 0 ? stat * stat : -Infinity),
  }),
};

/** Fits as numbered tasks. Each has its own random stream, so the results are the same on any number of threads. */
import { seededRandom } from '../numeric/random.js';
import type { Mixture } from './mixture.js';
import { type PopulationDraw, type PopulationProblem, drawPopulation } from './population-fit.js';
import { type SampleSet, type SampleSettings, drawFromSamples } from './sample-fit.js';

export interface SampleProblem extends SampleSettings {
  readonly sets: readonly SampleSet[];
}

export interface FitSetup {
  readonly seed: number;
  readonly problem: SampleProblem | PopulationProblem;
}

/** The draws from `start` up to `end`, of one set of samples or of the population. */
export interface FitTask {
  set: number;
  start: number;
  end: number;
}

export interface FitResult extends Partial<PopulationDraw> {
  mixture: Mixture;
}

/** Stream 0 is left for the trials. */
export function performFit({ seed, problem }: FitSetup, { set, start, end }: FitTask): FitResult[] {
  return Array.from({ length: end - start }, (_, index) => {
    const draw = start + index;
    if ('events' in problem) return drawPopulation(seededRandom(seed, 1 + draw), problem);
    return {
      mixture: drawFromSamples(seededRandom(seed, (set + 1) * 2 ** 32 + draw), problem.sets[set], problem),
    };
  });
}

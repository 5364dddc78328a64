/** Which part of a space one job places, and how its templates are numbered. */
import { UsageError } from '../../errors.js';
import { largestOf, sortedBy } from '../../numeric/arrays.js';
import { chirpMass } from '../../waveforms/binary.js';
import { MODELS } from '../../waveforms/models.js';
import { type BankTemplate, DEFAULT_F_FINAL_HZ } from '../template-groups.js';
import { roundToSingle } from '../template-rows.js';
import type { WaveformParameters } from './overlap.js';
import {
  type BankSpace,
  type ParameterRange,
  chirpMassAt,
  chirpMassRange,
  chirpTimeS,
  stripsOf,
} from './space.js';

export interface PlacementPlan {
  space: BankSpace;
  fLowHz: number;
  chirpTimeS: ParameterRange;
  /** Numbered from 1. */
  job?: { number: number; count: number };
}

export function stripsToPlace({ space, fLowHz, chirpTimeS: wanted, job }: PlacementPlan): ParameterRange[] {
  const [longest, shortest] = chirpMassRange(space).map((mchirp) => chirpTimeS(mchirp, fLowHz));
  const [from, to] = [Math.max(shortest, wanted[0]), Math.min(longest, wanted[1])];
  if (from > to) {
    const span = `${shortest.toPrecision(4)} to ${longest.toPrecision(4)} s`;
    throw new UsageError(`these masses have chirp times of ${span}; check --min-tau0 and --max-tau0`);
  }
  const { number = 1, count = 1 } = job ?? {};
  const edge = (part: number): number => chirpMassAt(from + ((to - from) * part) / count, fLowHz);
  return stripsOf([edge(number), edge(number - 1)], fLowHz);
}

/**
 * In order of chirp mass, numbered after those given. Job K of N takes every Nth number, so that the banks of all jobs
 * join with no two alike. Programs disagree on where an inspiral with no merger ends, so its f_final is stated.
 */
export function newTemplates(
  placed: readonly WaveformParameters[],
  given: readonly BankTemplate[],
  { job, maxFFinal }: Pick<PlacementPlan, 'job'> & { maxFFinal?: number },
): BankTemplate[] {
  const { number = 1, count = 1 } = job ?? {};
  const last = given.length > 0 ? largestOf(given, ({ id }) => id!) : 0;
  return sortedBy(placed, chirpMass).map((source, at) => {
    const model = MODELS[source.approximant];
    const endHz = roundToSingle(Math.min(model.endFrequencyHz(source), maxFFinal ?? DEFAULT_F_FINAL_HZ));
    const fFinalHz = model.merges && maxFFinal === undefined ? undefined : endHz;
    return {
      ...source,
      id: last + number + count * at,
      fFinalHz,
      cell: () => undefined,
      cellNamed: () => undefined,
    };
  });
}

/** All that the default statistic learns from a run's triggers. */
import { note } from '../../log.js';
import { sumOf } from '../../numeric/arrays.js';
import type { DetectorTriggers, TriggerSet } from '../coinc/triggers.js';
import { chirpMasses, createNeighbourSum } from './similar-templates.js';
import { type NoiseFit, PRIOR_TRIGGERS, fitNoise } from './noise-fits.js';

export interface RankingFits {
  /** The single-detector ranking that was fitted. */
  readonly ranking: string;
  /** The templates, by rising ID. A chirp mass is NaN if it is not known. */
  readonly ids: Float64Array;
  readonly mchirps: Float64Array;
  /** By detector. */
  readonly noise: ReadonlyMap<string, NoiseFit>;
  /** For each template, the usual sigmasq of the second most sensitive detector; NaN if no trigger gave one. */
  readonly referenceSigmasq: Float64Array;
}

function lnMeanSigmasq({ sigmasq, offsets }: DetectorTriggers): Float64Array {
  return new Float64Array(offsets.length - 1).map((_, template) => {
    let sum = 0;
    for (let trigger = offsets[template]; trigger < offsets[template + 1]; trigger++)
      sum += sigmasq![trigger];
    return Math.log(sum / (offsets[template + 1] - offsets[template]));
  });
}

function finiteMean(values: Iterable<number>): number {
  const finite = [...values].filter(Number.isFinite);
  return sumOf(finite) / finite.length;
}

/** Each detector is scaled to the level of that one, so a template need have triggers in only one. */
export function referenceSigmasqOf({ detectors, templates }: TriggerSet): Float64Array {
  const means = detectors.filter(({ sigmasq }) => sigmasq?.length).map(lnMeanSigmasq);
  const isInAll = (_: number, template: number): boolean =>
    means.every((own) => Number.isFinite(own[template]));
  const levels = means.map((own) => finiteMean(own.some(isInAll) ? own.filter(isInAll) : own));
  const level = levels.toSorted((a, b) => b - a)[Math.min(1, levels.length - 1)];
  return templates.id.map((_, template) =>
    Math.exp(level + finiteMean(means.map((own, at) => own[template] - levels[at]))),
  );
}

export function fitTriggers(set: TriggerSet, ranking: string, threshold?: number): RankingFits {
  const neighbourSum = createNeighbourSum(set.templates);
  if (!neighbourSum && set.templates.id.length > 1)
    note(
      'not all templates have masses, so each is fitted separately; pass --template-bank to supply the masses',
    );
  const noise = new Map(
    set.detectors.map((detector) => [
      detector.ifo,
      fitNoise(set, detector, neighbourSum ?? ((own) => own), threshold),
    ]),
  );
  const sparse = [...noise].flatMap(([ifo, { count }]) => {
    const few = count.filter((n) => n < PRIOR_TRIGGERS).length;
    return few > 0 ? [`${few} in ${ifo}`] : [];
  });
  if (sparse.length > 0)
    note(
      `of ${set.templates.id.length} templates, ${sparse.join(' and ')} have too few loud triggers to fit, so their fits fall back towards Gaussian noise; use more data, or --fits from a longer run`,
    );
  return {
    ranking,
    ids: set.templates.id,
    mchirps: chirpMasses(set.templates),
    noise,
    referenceSigmasq: referenceSigmasqOf(set),
  };
}

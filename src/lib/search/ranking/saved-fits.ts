/** Fits from one run, used in another. */
import { createHash } from 'node:crypto';
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { countBelow, argsort } from '../../numeric/arrays.js';
import type { TriggerSet } from '../coinc/triggers.js';
import { type RankingFits, referenceSigmasqOf } from './fits.js';
import { chirpMasses } from './similar-templates.js';
import { FIT_FIELDS, type NoiseFit } from './noise-fits.js';

/** A name that changes with the fits, so that a background cannot be used with other fits. */
export function fitsFingerprint({ ranking, ids, noise, referenceSigmasq }: RankingFits): string {
  const hash = createHash('sha1').update(ranking).update(ids);
  // NaN has more than one pattern of bits.
  hash.update(referenceSigmasq.map((value) => value || 0));
  for (const ifo of [...noise.keys()].sort()) {
    const fit = noise.get(ifo)!;
    hash.update(`${ifo} ${fit.threshold}`);
    for (const field of FIT_FIELDS) hash.update(fit[field]);
  }
  return `exp_fit ${hash.digest('hex').slice(0, 8)}`;
}

function nearestIn(values: Float64Array): (value: number) => number {
  const order = argsort(values);
  const sorted = Float64Array.from(order, (at) => values[at]);
  return (value) => {
    const above = Math.min(countBelow(sorted, value), sorted.length - 1);
    return order[above > 0 && value - sorted[above - 1] < sorted[above] - value ? above - 1 : above];
  };
}

/** The fits in the order of this run's templates. A template that had no triggers before takes its neighbour's. */
export function alignFitsToTemplates(set: TriggerSet, fits: RankingFits): RankingFits {
  const ids = set.templates.id;
  if (ids === fits.ids) return fits;
  const absent = set.detectors.find(({ ifo }) => !fits.noise.has(ifo));
  if (absent) throw new Failure(`--fits has no fits for ${absent.ifo}; make them from the same detectors`);
  const mchirps = chirpMasses(set.templates);
  const hasMasses = mchirps.every(Number.isFinite) && fits.mchirps.every(Number.isFinite);
  const [byId, byMass] = [nearestIn(fits.ids), hasMasses ? nearestIn(fits.mchirps) : undefined];
  const places = ids.map((id, template) => {
    const place = byId(id);
    if (fits.ids[place] !== id) return byMass?.(mchirps[template]) ?? place;
    const [own, saved] = [mchirps[template], fits.mchirps[place]];
    if (!(Math.abs(own / saved - 1) > 1e-4)) return place;
    throw new Failure(
      `template ${id} has a chirp mass of ${own.toPrecision(6)}, but of ${saved.toPrecision(6)} in the fits; use one bank in both runs`,
    );
  });
  const isOwn = (template: number): boolean => fits.ids[places[template]] === ids[template];
  const borrowed = ids.filter((_, template) => !isOwn(template)).length;
  if (borrowed > 0)
    warn(
      `${borrowed} of ${ids.length} templates are not in the fits, so each uses the fit of the template with the nearest ${hasMasses ? 'chirp mass' : 'ID'}`,
    );
  const ordered = (fit: NoiseFit): NoiseFit => ({
    ...fit,
    ...Object.fromEntries(FIT_FIELDS.map((field) => [field, places.map((place) => fit[field][place])])),
  });
  return {
    ranking: fits.ranking,
    ids,
    mchirps,
    noise: new Map([...fits.noise].map(([ifo, fit]) => [ifo, ordered(fit)])),
    referenceSigmasq: referenceSigmasqOf(set).map(
      (own, template) => (isOwn(template) && fits.referenceSigmasq[places[template]]) || own,
    ),
  };
}

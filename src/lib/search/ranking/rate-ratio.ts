/**
 * The default statistic: ln(density of signals / density of noise), both per unit of each SNR and of the differences
 * in time and phase. Signals are scaled to one a second, in each template, within the distance at which the best
 * placed source has REFERENCE_SNR in the reference detector. So all combinations share one scale.
 */
import { Failure } from '../../errors.js';
import { note } from '../../log.js';
import { memoize } from '../../numeric/memoize.js';
import { DETECTORS } from '../../sky/detectors.js';
import type { Combination } from '../coinc/combinations.js';
import type { CombinationStatistic, CoincStatistic } from '../coinc/statistic.js';
import type { DetectorTriggers, TriggerSet } from '../coinc/triggers.js';
import type { RankingFits } from './fits.js';
import { lnNoiseDensity } from './noise-fits.js';
import { signalPrior } from './signal-prior.js';

const REFERENCE_SNR = 8;

/** Whether every detector that has triggers has the column, with usable values. */
function allHave({ detectors }: TriggerSet, column: 'phase' | 'sigmasq', instead: string): boolean {
  const name = column === 'phase' ? 'coa_phase' : column;
  const least = column === 'phase' ? -Infinity : 0;
  const lacking = detectors.filter(({ [column]: values, snr }) => {
    if (!values) return snr.length > 0;
    let [isUsable, hasNonZero] = [true, values.length === 0];
    for (let trigger = 0; trigger < values.length; trigger++) {
      isUsable &&= values[trigger] > least && values[trigger] < Infinity;
      hasNonZero ||= values[trigger] !== 0;
    }
    return !isUsable || !hasNonZero;
  });
  if (lacking.length > 0)
    note(
      `${name} is missing or 0 in triggers of ${lacking.map(({ ifo }) => ifo).join(' and ')}, so ${instead}`,
    );
  return lacking.length === 0;
}

export function rateRatioStatistic(set: TriggerSet, fits: RankingFits, name: string): CoincStatistic {
  const hasPhases = allHave(set, 'phase', 'the statistic ignores phases');
  const hasSigmasq = allHave(
    set,
    'sigmasq',
    'the statistic assumes that the detectors are equally sensitive',
  );
  const { referenceSigmasq } = fits;
  const priorOf = memoize((ifos: string) => signalPrior(ifos.split(','), hasPhases));
  const densities = new Map([...fits.noise].map(([ifo, fit]) => [ifo, lnNoiseDensity(fit)]));

  /** The square of the reference distance over the effective distance. */
  const squaredAmplitude = ({ snr, sigmasq }: DetectorTriggers, trigger: number, template: number): number =>
    (snr[trigger] / REFERENCE_SNR) ** 2 * (hasSigmasq ? referenceSigmasq[template] / sigmasq![trigger] : 1);
  const leastLnAmplitudes = memoize((detector: DetectorTriggers) =>
    set.templates.id.map((_, template) => {
      let least = Infinity;
      for (let trigger = detector.offsets[template]; trigger < detector.offsets[template + 1]; trigger++)
        least = Math.min(least, squaredAmplitude(detector, trigger, template));
      if (least > 0) return Math.log(least) / 2;
      throw new Failure(
        `${detector.ifo} has a trigger whose SNR is 0; drop it with --trigger-cuts snr:0:lower`,
      );
    }),
  );

  function forCombination({ detectors }: Combination): CombinationStatistic {
    // The prior is best with the nearest two detectors first, and must not depend on which one slides.
    const order = Int32Array.from(
      Object.keys(DETECTORS).flatMap((ifo) =>
        detectors.flatMap((each, at) => (each.ifo === ifo ? [at] : [])),
      ),
    );
    const prior = priorOf(Array.from(order, (at) => detectors[at].ifo).join());
    const { length } = order;
    const [timesS, phases, lnAmplitudes] = [0, 1, 2].map(() => new Float64Array(length));
    // Noise is uniform in each difference of phase.
    const constant = Math.log(3) + (length - 1) * Math.log(2 * Math.PI);
    const least = detectors.map(leastLnAmplitudes);
    return {
      value(sum, template, triggers, delaysS) {
        let total = 0;
        for (let at = 0; at < length; at++) {
          const [detector, trigger] = [detectors[order[at]], triggers[order[at]]];
          timesS[at] = delaysS[order[at]];
          if (hasPhases) phases[at] = detector.phase![trigger];
          total += lnAmplitudes[at] = Math.log(squaredAmplitude(detector, trigger, template)) / 2;
        }
        // The last term is the sensitivity: the volume goes as the cube of sigma / SNR.
        return sum + constant + prior.lnDensity(timesS, phases, lnAmplitudes) - (3 * total) / length;
      },
      minimumSum(stat, template) {
        const total = least.reduce((sum, own) => sum + own[template], 0);
        return stat - constant - prior.bound + (3 * total) / length - 1e-9;
      },
    };
  }

  return {
    name: [name, ...(hasPhases ? [] : ['no phases']), ...(hasSigmasq ? [] : ['no sigmasq'])].join(', '),
    // The prior is per unit of ln(SNR), hence the last term.
    term: ({ ifo, rank, snr }, trigger, template) =>
      -densities.get(ifo)!(rank[trigger], template) - Math.log(snr[trigger]),
    forCombination,
  };
}

/** Triggers in memory, for tests of the ranking statistic. */
import { listOf } from '../../src/lib/segments/list.js';

/** `byIfo` has, for each detector, a list of triggers {t, snr, phase, sigmasq} for each template. */
export function triggerSet(byIfo, masses, seconds) {
  const detectors = Object.entries(byIfo).map(([ifo, lists]) => {
    const all = lists.flatMap((list) => list.toSorted((a, b) => a.t - b.t));
    const offsets = new Int32Array(lists.length + 1);
    lists.forEach(({ length }, at) => (offsets[at + 1] = offsets[at] + length));
    const column = (name, usual?) => Float32Array.from(all, (trigger) => trigger[name] ?? usual);
    return {
      ...{ ifo, offsets, live: listOf([[0n, BigInt(seconds) * 10n ** 9n]]) },
      timeNs: Float64Array.from(all, ({ t }) => Math.round(t * 1e9)),
      ...{
        snr: column('snr'),
        rank: column('snr'),
        phase: column('phase', 1),
        sigmasq: column('sigmasq', 1e8),
      },
    };
  });
  const [mass, spin] = [Float64Array.from(masses), new Float64Array(masses.length)];
  const templates = { id: mass.map((_, at) => at), mass1: mass, mass2: mass, spin1z: spin, spin2z: spin };
  return { epoch: 0n, templates, detectors };
}

/** Triggers at random times and phases, whose SNRs are evenly spaced quantiles of a law, given by its inverse tail. */
export const noiseTriggers = (random, count, seconds, snrAt) =>
  Array.from({ length: count }, (_, at) => ({
    t: seconds * random.uniform(),
    phase: 2 * Math.PI * random.uniform(),
    snr: snrAt((at + 0.5) / count),
  }));

export const exponential = (alpha) => (tail) => 4 - Math.log(tail) / alpha;
export const gaussian = (tail) => Math.sqrt(16 - 2 * Math.log(tail));

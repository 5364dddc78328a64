import { seededRandom } from '../../src/lib/numeric/random.js';
import { groupTriggers } from '../../src/lib/search/coinc/triggers.js';
import { listOf } from '../../src/lib/segments/list.js';

export const EPOCH_S = 1000000000;
const EPOCH = BigInt(EPOCH_S) * 10n ** 9n;

/** Poisson triggers with the SNRs of Gaussian noise above 4; `time` is in seconds after EPOCH_S, to the microsecond. */
export function noiseTriggers(
  seed,
  { ifos = ['H1', 'L1'], templates = 3, duration = 100, count = 200 } = {},
) {
  const random = seededRandom(seed);
  return ifos.flatMap((ifo) =>
    Array.from({ length: count }, () => ({
      ifo,
      time: random.integer(duration * 1e6) / 1e6,
      template: random.integer(templates),
      snr: Math.fround(Math.sqrt(16 - 2 * Math.log(1 - random.uniform()))),
    })),
  );
}

/** `segments` has each detector's list of [start, end] in whole seconds after EPOCH_S. */
export function triggerSet(triggers, segments, templates) {
  const id = new Float64Array(templates).map((_, index) => index);
  const detectors = Object.entries(segments).map(([ifo, spans]) => {
    const own = triggers.filter((trigger) => trigger.ifo === ifo);
    const batch = {
      template: Int32Array.from(own, ({ template }) => template),
      timeNs: Float64Array.from(own, ({ time }) => Math.round(time * 1e9)),
      snr: Float32Array.from(own, ({ snr }) => snr),
      rank: Float32Array.from(own, ({ snr }) => snr),
    };
    const live = listOf(spans.map((span) => span.map((edge) => EPOCH + BigInt(edge) * 10n ** 9n)));
    return groupTriggers({ ifo, live }, [batch], Int32Array.from(id), EPOCH);
  });
  const unknown = id.map(() => NaN);
  const parameters = { mass1: unknown, mass2: unknown, spin1z: unknown, spin2z: unknown };
  return { epoch: EPOCH, templates: { id, ...parameters }, detectors };
}

export const triggerCsv = (triggers) =>
  [
    'ifo,end_time,template_id,snr,chisq,chisq_dof',
    ...triggers.map(({ ifo, time, template, snr }) => [
      ifo,
      (EPOCH_S + time).toFixed(6),
      template,
      snr,
      1,
      1,
    ]),
    '',
  ].join('\n');

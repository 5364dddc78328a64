/** Triggers of a search, as signals to inject. */
import { type SvdBank, topRateHz } from '../../bank/svd-bank.js';
import { Failure } from '../../errors.js';
import type { InjectionRow } from '../../formats/injections.js';
import type { Binary } from '../../waveforms/binary.js';
import { MODELS, approximantNamed, waveformSpectrum } from '../../waveforms/models.js';
import { psdForSnrs } from './injections.js';

/** Rows hold single precision. */
function isSameBinary(a: Binary, b: Binary): boolean {
  const names = ['mass1', 'mass2', 'spin1z', 'spin2z'] as const;
  return names.every((name) => Math.abs(a[name] - b[name]) < 1e-5 * Math.max(1, a[name]));
}

/**
 * A bank turns each template that has a merger so that, whitened, its phase is 0 one sample before coalescence, as gstlal
 * does. This is the same trigger with the bank's model, and its phase counted from that model's own zero.
 */
export function withBankModelAndPhase(
  trigger: InjectionRow,
  { subBanks, psd }: SvdBank,
  file: string,
): InjectionRow {
  const bank = subBanks.find(({ templates }) => templates.some((each) => isSameBinary(each, trigger)));
  if (!bank) throw new Failure(`its template is not in ${file}; give the bank that found it`, trigger.place);
  if (!psd || !bank.approximant)
    throw new Failure('does not record its PSD and model; build it with gw-svd-bank', file);
  const approximant = approximantNamed(bank.approximant);
  const model = MODELS[approximant];
  if (!model.merges) return { ...trigger, approximant };
  const rateHz = topRateHz(bank);
  const { deltaFHz, values } = psdForSnrs(psd, rateHz, file);
  const band = { deltaFHz, bins: values.length, lowHz: bank.fLowHz, highHz: bank.fHighHz ?? rateHz / 2 };
  const spectrum = waveformSpectrum(model.waveform(trigger), band);
  let [real, imaginary] = [0, 0];
  values.forEach((power, bin) => {
    if (!(power > 0)) return;
    const delay = (-2 * Math.PI * bin * deltaFHz) / rateHz;
    const [cosine, sine] = [Math.cos(delay) / Math.sqrt(power), Math.sin(delay) / Math.sqrt(power)];
    real += spectrum[2 * bin] * cosine - spectrum[2 * bin + 1] * sine;
    imaginary += spectrum[2 * bin] * sine + spectrum[2 * bin + 1] * cosine;
  });
  return { ...trigger, approximant, coaPhase: trigger.coaPhase - Math.atan2(imaginary, real) };
}

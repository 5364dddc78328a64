/** Triggers of a search, as signals to inject. */
import { type SvdBank, phasesDependOnPsd } from '../../bank/svd-bank.js';
import { Failure } from '../../errors.js';
import type { InjectionRow } from '../../formats/injections.js';
import type { Binary } from '../../waveforms/binary.js';
import { approximantNamed } from '../../waveforms/models.js';

/** Rows hold single precision. */
function isSameBinary(a: Binary, b: Binary): boolean {
  const names = ['mass1', 'mass2', 'spin1z', 'spin2z'] as const;
  return names.every((name) => Math.abs(a[name] - b[name]) < 1e-5 * Math.max(1, a[name]));
}

/** The same trigger, with the model of the bank that found it. */
export function withBankModel(trigger: InjectionRow, { subBanks }: SvdBank, file: string): InjectionRow {
  const bank = subBanks.find(({ templates }) => templates.some((each) => isSameBinary(each, trigger)));
  if (!bank)
    throw new Failure(
      `this trigger's template is not in ${file}; pass the bank that it was found with`,
      trigger.place,
    );
  if (!bank.approximant || phasesDependOnPsd(bank)) {
    throw new Failure(
      'does not record its model and zero of phase; build it again with gw-svd-bank, and filter again',
      file,
    );
  }
  return { ...trigger, approximant: approximantNamed(bank.approximant) };
}

/** What a bank costs to filter with, and which template stands for its reach. */
import type { Spectrum } from '../signal/series.js';
import { snrAt1Mpc, summablePsd } from '../signal/horizon.js';
import {
  type Slice,
  type SubBank,
  type SvdBank,
  type Template,
  filterLengthS,
  highestRateHz,
  snrSquaredAt1Mpc,
  topRateHz,
} from './svd-bank.js';
import { phenomD } from '../waveforms/phenom-d.js';

const HORIZON_SNR = 8;

/** Operations a second to apply the basis sample by sample and mix its outputs (arXiv:1107.2665). */
export function sliceFlops({ rateHz, basis, mix }: Slice): number {
  return 2 * rateHz * (basis.values.length + (mix?.values.length ?? 0));
}

/** The same for both phases of every template, at full length and full rate. */
export function directFlops(bank: SubBank): number {
  return 4 * bank.templates.length * filterLengthS(bank) * topRateHz(bank) ** 2;
}

/** The template with the lowest ID, leaving out the sign that marks a noise model. */
export function horizonTemplate({ subBanks }: SvdBank): { template: Template; snrSquared: number } {
  const all = subBanks.flatMap((bank) =>
    bank.templates.map((template, index) => ({ template, snrSquared: snrSquaredAt1Mpc(bank, index) })),
  );
  const order = ({ template: { id } }: (typeof all)[number]): number => (id < 0 ? 0.5 - id : id);
  return all.reduce((best, next) => (order(next) < order(best) ? next : best));
}

/** That template's reach as IMRPhenomD, over gstlal's band, which does not depend on where the templates start. */
export function horizonDistanceMpc(bank: SvdBank, psd: Spectrum): number {
  const band = { fLowHz: 15, fHighHz: (0.85 * highestRateHz(bank.subBanks)) / 2 };
  const summed = summablePsd(psd, band.fHighHz);
  return snrAt1Mpc(phenomD(horizonTemplate(bank).template), summed, band) / HORIZON_SNR;
}

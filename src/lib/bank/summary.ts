/** What a bank costs to filter with, and which template stands for its reach. */
import {
  type Slice,
  type SubBank,
  type SvdBank,
  type Template,
  filterLengthS,
  snrSquaredAt1Mpc,
  topRateHz,
} from './svd-bank.js';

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

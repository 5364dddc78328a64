/** Records that describe a bank: its slices, its cost, its templates and its horizon. */
import { sumOf } from '../numeric/arrays.js';
import { rowOf } from '../numeric/matrix.js';
import type { Spectrum } from '../signal/series.js';
import { snrAt1Mpc, refinePsdForSnr } from '../signal/horizon.js';
import type { Fields } from '../tables/cell.js';
import { binaryOf, chirpMass } from '../waveforms/binary.js';
import { lambdaEtaSums } from './chisq-moments.js';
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
function sliceFlops({ rateHz, basis, mix }: Slice): number {
  return 2 * rateHz * (basis.values.length + (mix?.values.length ?? 0));
}

/** The same for both phases of every template, at full length and full rate. */
function directFlops(bank: SubBank): number {
  return 4 * bank.templates.length * filterLengthS(bank) * topRateHz(bank) ** 2;
}

/** The template with the lowest ID, leaving out the sign that marks a noise model. */
function horizonTemplate({ subBanks }: SvdBank): { template: Template; snrSquared: number } {
  const all = subBanks.flatMap((bank) =>
    bank.templates.map((template, index) => ({ template, snrSquared: snrSquaredAt1Mpc(bank, index) })),
  );
  const order = ({ template: { id } }: (typeof all)[number]): number => (id < 0 ? 0.5 - id : id);
  return all.reduce((best, next) => (order(next) < order(best) ? next : best));
}

/** That template's reach as IMRPhenomD, over gstlal's band, which does not depend on where the templates start. */
export function horizonRecord(bank: SvdBank, psd: Spectrum): Fields {
  const { template } = horizonTemplate(bank);
  const band = { fLowHz: 15, fHighHz: (0.85 * highestRateHz(bank.subBanks)) / 2 };
  const horizon = snrAt1Mpc(phenomD(template), refinePsdForSnr(psd, band.fHighHz), band) / HORIZON_SNR;
  return { ifo: psd.fields.ifo ?? null, template_id: template.id, ...binaryOf(template), horizon };
}

export function sliceRecords({ id, slices, templates }: SubBank): Fields[] {
  return slices.map((slice) => ({
    bank_id: id,
    rate: slice.rateHz,
    start: slice.startS,
    end: slice.endS,
    templates: templates.length,
    rank: slice.basis.rows,
    samples: slice.basis.columns,
    compression: (2 * templates.length) / slice.basis.rows,
    power: sumOf(slice.chifacs) / slice.chifacs.length,
    flops: sliceFlops(slice),
  }));
}

function bankRecord(bank: SubBank): Fields {
  const { slices, templates } = bank;
  const rank = sumOf(slices.map(({ basis }) => basis.rows));
  const masses = templates.map(chirpMass);
  return {
    bank_id: bank.id,
    bank_type: bank.bankType ?? null,
    ifo: templates[0].row.ifo || null,
    approximant: bank.approximant ?? null,
    templates: templates.length,
    mchirp_min: Math.min(...masses),
    mchirp_max: Math.max(...masses),
    f_low: bank.fLowHz,
    filter_length: filterLengthS(bank),
    rate: topRateHz(bank),
    rate_min: slices.at(-1)!.rateHz,
    slices: slices.length,
    rank,
    compression: (2 * templates.length * slices.length) / rank,
    flops: sumOf(slices.map(sliceFlops)),
    direct_flops: directFlops(bank),
    snr_threshold: bank.snrThreshold,
    gate_threshold: bank.gateThreshold,
  };
}

function templateRecords(bank: SubBank, horizonSnrSquared: number): Fields[] {
  const { real, imag } = bank.autocorrelations;
  return bank.templates.map((template, index) => {
    const sums = lambdaEtaSums(rowOf(real, index), rowOf(imag, index));
    return {
      bank_id: bank.id,
      template_id: template.id,
      ...binaryOf(template),
      mchirp: chirpMass(template),
      end_offset: template.endS,
      sigmasq: bank.sigmasq[index],
      horizon_factor: Math.sqrt(snrSquaredAt1Mpc(bank, index) / horizonSnrSquared),
      lambda_sum: sums[0],
      lambdasq_sum: sums[1],
      lambda_etasq_sum: sums[2],
      lambdasq_etasq_sum: sums[3],
    };
  });
}

export function describeBank(bank: SvdBank, level: 'slices' | 'banks' | 'templates'): Fields[] {
  if (level === 'slices') return bank.subBanks.flatMap(sliceRecords);
  if (level === 'banks') return bank.subBanks.map(bankRecord);
  const { snrSquared } = horizonTemplate(bank);
  return bank.subBanks.flatMap((part) => templateRecords(part, snrSquared));
}

import { binaryOf, chirpMass } from '../../lib/waveforms/binary.js';
import { lambdaEtaSums } from '../../lib/bank/chisq-moments.js';
import { directFlops, horizonDistanceMpc, horizonTemplate, sliceFlops } from '../../lib/bank/summary.js';
import {
  type SubBank,
  type SvdBank,
  filterLengthS,
  snrSquaredAt1Mpc,
  topRateHz,
} from '../../lib/bank/svd-bank.js';
import type { Job } from '../../lib/cli/job.js';
import { sumOf } from '../../lib/numeric/arrays.js';
import { rowOf } from '../../lib/numeric/matrix.js';
import type { Fields } from '../../lib/tables/cell.js';
import { type Rows, rowsFromRecords } from '../../lib/tables/rows.js';
import { psdFor, svdBanks } from './files.js';
import type { InfoOptions } from './info.js';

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

async function recordsOf(bank: SvdBank, file: string, options: InfoOptions): Promise<Fields[]> {
  if (options.emit === 'slices') return bank.subBanks.flatMap(sliceRecords);
  if (options.emit === 'banks') return bank.subBanks.map(bankRecord);
  const { template, snrSquared } = horizonTemplate(bank);
  if (options.emit === 'templates') return bank.subBanks.flatMap((part) => templateRecords(part, snrSquared));
  const psd = await psdFor(bank, file, options);
  const horizon = horizonDistanceMpc(bank, psd);
  return [{ ifo: psd.fields.ifo ?? null, template_id: template.id, ...binaryOf(template), horizon }];
}

export function runInfo(job: Job, options: InfoOptions): Promise<void> {
  async function* rows(): AsyncGenerator<Rows> {
    for await (const { bank, file } of svdBanks(job)) {
      yield rowsFromRecords((await recordsOf(bank, file, options)).map((record) => ({ ...record, file })));
    }
  }
  return job.write(rows());
}

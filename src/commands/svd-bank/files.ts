/** The banks and PSDs that the verbs read and write. */
import { isDeepStrictEqual } from 'node:util';
import type { SubBank, SvdBank } from '../../lib/bank/svd-bank.js';
import type { Job } from '../../lib/cli/job.js';
import { sidePsds } from '../../lib/cli/strain-options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { readSvdBank } from '../../lib/formats/bank/read.js';
import { BANK_FORMATS, bankOutput } from '../../lib/formats/bank/write.js';
import { choosePsd } from '../../lib/formats/psd.js';
import { isTerminal } from '../../lib/io/descriptor.js';
import { warn } from '../../lib/log.js';
import type { Spectrum } from '../../lib/signal/series.js';
import { cellToText } from '../../lib/tables/cell.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';

export async function* svdBanks(job: Job): AsyncGenerator<{ bank: SvdBank; file: string }> {
  for await (const input of job.inputs()) yield { bank: await readSvdBank(input), file: input.name };
}

/** For the detector that was asked for, or else for the one that the templates name. */
export async function referencePsd(
  job: Job,
  path: string,
  asked: string | undefined,
  named: string,
): Promise<Spectrum> {
  const psds = await sidePsds(job, path);
  const ifos = [...new Set(psds.map(({ fields }) => cellToText(fields.ifo)))];
  if (asked === undefined && ifos.length > 1 && !ifos.includes(named)) {
    throw new Failure(`has PSDs for ${ifos.join(', ')}; choose one with --instrument-override`, path);
  }
  const psd = choosePsd(psds, asked ?? (ifos.length > 1 ? named : undefined), path);
  const ifo = asked ?? (cellToText(psd.fields.ifo) || named);
  if (asked === undefined && named && ifo !== named)
    warn(`the templates are for ${named}, but the only PSD is for ${ifo}; using that PSD`);
  return { ...psd, fields: { ifo: ifo || undefined, epoch: psd.fields.epoch ?? 0 } };
}

export async function psdFor(
  job: Job,
  { bank, file }: { bank: SvdBank; file: string },
  options: { referencePsd?: string; instrument?: string },
): Promise<Spectrum> {
  const named = cellToText(bank.subBanks[0].templates[0].row.ifo);
  if (options.referencePsd !== undefined)
    return referencePsd(job, options.referencePsd, options.instrument, named);
  if (bank.psd) return bank.psd;
  throw new Failure('the bank contains no PSD; pass --reference-psd', file);
}

export function checkBankFormat(job: Job): void {
  const format = job.outputFormat(bankOutput([], undefined));
  if (!BANK_FORMATS.includes(format))
    throw new UsageError(`${format} cannot store an SVD bank; use one of ${BANK_FORMATS.join(', ')}`);
}

export async function writeBank(
  job: Job,
  subBanks: AsyncIterable<SubBank> | SubBank[],
  psd: Spectrum | undefined,
): Promise<void> {
  if (job.shared.output === undefined && job.shared.to === undefined && isTerminal(1)) {
    const { sliceRecords } = await import('../../lib/bank/summary.js');
    const records = [];
    for await (const bank of subBanks) records.push(...sliceRecords(bank));
    warn('showing only the slices; to keep the bank, name a file with -o');
    return job.write([rowsFromRecords(records)]);
  }
  const { items, writers } = bankOutput(subBanks, psd);
  return job.write(items, { writers });
}

const contentOf = ({ f0Hz, deltaFHz, values, fields }: Spectrum): unknown => [
  f0Hz,
  deltaFHz,
  values,
  fields.ifo,
];

export async function convertBanks(job: Job): Promise<void> {
  checkBankFormat(job);
  const subBanks: SubBank[] = [];
  let psd: Spectrum | undefined;
  for await (const { bank, file } of svdBanks(job)) {
    psd ??= bank.psd;
    if (bank.psd && !isDeepStrictEqual(contentOf(psd!), contentOf(bank.psd)))
      throw new Failure('its PSD differs from that of earlier banks; convert it separately', file);
    subBanks.push(...bank.subBanks);
  }
  await writeBank(job, subBanks, psd);
}

/** Compares the templates that a bank rebuilds with their waveforms. */
import { Failure } from '../errors.js';
import type { Spectrum } from '../signal/series.js';
import { binaryOf } from '../waveforms/binary.js';
import { approximantNamed } from '../waveforms/models.js';
import { matchSetupOf } from './match.js';
import { type SvdBank, filterLengthS, highestRateHz, snrSquaredAt1Mpc, topRateHz } from './svd-bank.js';
import type { TaskRunner } from './tasks.js';
import { smoothPsd, usableRangeHz } from './whitening.js';

export type MatchRecord = { template_id: number; match: number; norm: number; sigma_ratio: number };

/** `approximant` overrides the model that the bank names. */
export async function matchRecords(
  { subBanks }: SvdBank,
  file: string,
  psd: Spectrum,
  approximant: string | undefined,
  runner: TaskRunner,
): Promise<MatchRecord[]> {
  const [, psdTopHz] = usableRangeHz(psd);
  const smooth = smoothPsd(psd, Math.min(highestRateHz(subBanks) / 2, psdTopHz));
  const records = [];
  for (const bank of subBanks) {
    const { templates } = bank;
    const model = approximant ?? bank.approximant;
    if (model === undefined)
      throw new Failure('the bank does not record its waveform model; pass --approximant', file);
    const setup = matchSetupOf(bank, approximantNamed(model), smooth, psdTopHz);
    await runner.begin('beginMatching', setup, templates.length * topRateHz(bank) * filterLengthS(bank));
    for (const [index, { match, norm, snrSquared }] of (
      await runner.map('match', templates.length)
    ).entries()) {
      const labels = { bank_id: bank.id, template_id: templates[index].id, ...binaryOf(templates[index]) };
      const sigma_ratio = Math.sqrt(snrSquaredAt1Mpc(bank, index) / snrSquared);
      records.push({ ...labels, match, norm, sigma_ratio, file });
    }
  }
  return records;
}

/** What is wrong, if anything. A template of the right shape and the wrong size gives wrong SNRs too. */
export function matchProblem(records: readonly MatchRecord[], floor: number): string | undefined {
  const poor = records.filter(({ match }) => match < floor).sort((a, b) => a.match - b.match);
  if (poor.length > 0) {
    const worst = `template ${poor[0].template_id} with ${poor[0].match.toFixed(4)}`;
    return `${poor.length} of ${records.length} templates match below ${floor}, the worst being ${worst}; build with a higher --svd-tolerance, such as 0.9999, or else --padding`;
  }
  const misfit = records.find(({ norm }) => Math.abs(norm - 1) > Math.max(1 - floor, 0.01));
  return (
    misfit &&
    `template ${misfit.template_id} has the norm ${misfit.norm.toFixed(4)}, not 1; build the bank again`
  );
}

import { binaryOf } from '../../lib/waveforms/binary.js';
import { matchingOf } from '../../lib/bank/match.js';
import {
  type SubBank,
  filterLengthS,
  highestRateHz,
  snrSquaredAt1Mpc,
  topRateHz,
} from '../../lib/bank/svd-bank.js';
import type { Crew } from '../../lib/bank/tasks.js';
import { approximantNamed } from '../../lib/waveforms/models.js';
import { type SmoothPsd, smoothPsd, usableRangeHz } from '../../lib/bank/whitening.js';
import type { Job } from '../../lib/cli/job.js';
import { startProgress } from '../../lib/cli/progress.js';
import { Failure } from '../../lib/errors.js';
import { isStdout } from '../../lib/io/target.js';
import { note, report } from '../../lib/log.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { hireCrew } from './crew.js';
import { psdFor, svdBanks } from './files.js';
import type { VerifyOptions } from './verify.js';

type Verdict = { template_id: number; match: number; norm: number; sigma_ratio: number };

async function verdicts(
  bank: SubBank,
  model: string,
  psd: SmoothPsd,
  psdTopHz: number,
  crew: Crew,
): Promise<Verdict[]> {
  const { templates } = bank;
  const setup = matchingOf(bank, approximantNamed(model), psd, psdTopHz);
  await crew.begin('beginMatching', setup, templates.length * topRateHz(bank) * filterLengthS(bank));
  return (await crew.map('match', templates.length)).map(({ match, norm, snrSquared }, index) => ({
    bank_id: bank.id,
    template_id: templates[index].id,
    ...binaryOf(templates[index]),
    match,
    norm,
    sigma_ratio: Math.sqrt(snrSquaredAt1Mpc(bank, index) / snrSquared),
  }));
}

/** What is wrong, if anything. A template of the right shape and the wrong size gives wrong SNRs too. */
function complaint(records: readonly Verdict[], floor: number): string | undefined {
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

export async function runVerify(job: Job, options: VerifyOptions): Promise<number> {
  job.outputFormat();
  const records: (Verdict & { file: string })[] = [];
  for await (const { bank, file } of svdBanks(job)) {
    const psd = await psdFor(bank, file, options);
    const [, psdTopHz] = usableRangeHz(psd);
    const smooth = smoothPsd(psd, Math.min(highestRateHz(bank.subBanks) / 2, psdTopHz));
    const total = bank.subBanks.reduce((sum, { templates }) => sum + templates.length, 0);
    const crew = hireCrew(options.threads, startProgress('verifying', total, 'templates'));
    try {
      for (const part of bank.subBanks) {
        const model = options.approximant ?? part.approximant;
        if (model === undefined)
          throw new Failure('the bank does not say which model it was built with; give --approximant', file);
        for (const verdict of await verdicts(part, model, smooth, psdTopHz, crew))
          records.push({ ...verdict, file });
      }
    } finally {
      await crew.close();
    }
  }
  const problem = complaint(records, options.minMatch);
  // A file would tell make that the check had passed.
  if (problem && !isStdout(job.shared.output)) throw new Failure(problem);
  await job.write([rowsFromRecords(records)]);
  const mean = records.reduce((sum, { match }) => sum + match, 0) / records.length;
  const worst = records.reduce((least, { match }) => Math.min(least, match), 1);
  if (problem) report(problem);
  else note(`the mean match is ${mean.toFixed(5)}, and the least ${worst.toFixed(5)}`);
  return problem ? 1 : 0;
}

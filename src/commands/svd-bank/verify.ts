import { defineVerb } from '../../lib/cli/command.js';
import { nonNegative, option, threadsOption } from '../../lib/cli/options.js';
import { startProgress } from '../../lib/cli/progress.js';
import { Failure } from '../../lib/errors.js';
import { isStdout } from '../../lib/io/target.js';
import { note, report } from '../../lib/log.js';
import { sumOf } from '../../lib/numeric/arrays.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { OTHER_PSD_OPTIONS, approximant } from './options.js';

const options = {
  minMatch: option(
    '--min-match <match>',
    'exit with status 1 if the match of any template is below this',
    nonNegative,
    {
      default: '0.97',
      aliases: ['--floor'],
    },
  ),
  approximant: option(
    '--approximant <model>',
    "waveform model to compare with (default the bank's model)",
    approximant,
  ),
  ...OTHER_PSD_OPTIONS,
  threads: threadsOption,
};

export const verify = defineVerb({
  name: 'verify',
  summary: 'Rebuild each template from an SVD bank and match it with its waveform',
  options,
  examples: [
    { description: 'Print the match of each template', run: 'gw-svd-bank verify svd.xml.gz' },
    {
      description: 'Fail if any match is below 0.99, as a check in a Makefile',
      run: 'gw-svd-bank verify svd.xml.gz --min-match 0.99 -o matches.csv',
    },
  ],
  async run(job, values) {
    job.outputFormat();
    const { matchProblem, matchRecords } = await import('../../lib/bank/verify.js');
    const { createWorkerPool } = await import('../../lib/pipeline/bank/worker-pool.js');
    const { psdFor, svdBanks } = await import('./files.js');
    const perFile = [];
    for await (const { bank, file } of svdBanks(job)) {
      const psd = await psdFor(job, { bank, file }, values);
      const total = sumOf(bank.subBanks.map(({ templates }) => templates.length));
      const pool = createWorkerPool(values.threads, startProgress('verifying', total, 'templates'));
      perFile.push(await matchRecords(bank, file, psd, values.approximant, pool).finally(pool.close));
    }
    const records = perFile.flat();
    const problem = matchProblem(records, values.minMatch);
    // A file would tell make that the check had passed.
    if (problem && !isStdout(job.shared.output)) throw new Failure(problem);
    await job.write([rowsFromRecords(records)]);
    const mean = records.reduce((sum, { match }) => sum + match, 0) / records.length;
    const worst = records.reduce((least, { match }) => Math.min(least, match), 1);
    if (problem) report(problem);
    else note(`the mean match is ${mean.toFixed(5)}, and the lowest ${worst.toFixed(5)}`);
    return problem ? 1 : 0;
  },
});

import { defineVerb } from '../../lib/cli/command.js';
import { oneOf, option, withRules } from '../../lib/cli/options.js';
import { type Rows, rowsFromRecords } from '../../lib/tables/rows.js';
import { OTHER_PSD_OPTIONS } from './options.js';

const options = {
  emit: option(
    '--emit <what>',
    'a record for each slice, sub-bank or template, or the horizon of each file',
    oneOf('slices', 'banks', 'templates', 'horizon'),
    { default: 'slices' },
  ),
  ...OTHER_PSD_OPTIONS,
  referencePsd: withRules(OTHER_PSD_OPTIONS.referencePsd, { usedWith: '--emit=horizon' }),
};

export const info = defineVerb({
  name: 'info',
  summary: 'Describe SVD banks: slices, ranks, cost, templates and horizon',
  options,
  examples: [
    { says: 'The rate and rank of each slice', run: 'gw-svd-bank info svd.xml.gz' },
    { says: 'Compression and the cost of filtering', run: 'gw-svd-bank info svd.xml.gz --emit banks' },
    {
      says: 'Which template is in which file',
      run: 'gw-svd-bank info svd.xml.gz one.h5 --emit templates --to csv',
    },
    { says: 'The horizon template and its distance', run: 'gw-svd-bank info svd.xml.gz --emit horizon' },
  ],
  async run(job, { emit, ...values }) {
    const { describeBank, horizonRecord } = await import('../../lib/bank/summary.js');
    const { psdFor, svdBanks } = await import('./files.js');
    async function* rows(): AsyncGenerator<Rows> {
      for await (const { bank, file } of svdBanks(job)) {
        const records =
          emit === 'horizon'
            ? [horizonRecord(bank, await psdFor(job, { bank, file }, values))]
            : describeBank(bank, emit);
        yield rowsFromRecords(records.map((record) => ({ ...record, file })));
      }
    }
    await job.write(rows());
  },
});

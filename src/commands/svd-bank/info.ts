import { defineVerb } from '../../lib/cli/command.js';
import { oneOf, option, withRules } from '../../lib/cli/options.js';
import { type Rows, rowsFromRecords } from '../../lib/tables/rows.js';
import { OTHER_PSD_OPTIONS } from './options.js';

const options = {
  emit: option(
    '--emit <what>',
    'write one record per time slice, sub-bank or template, or the horizon distance of each file',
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
    {
      description: 'List the sample rate and SVD rank of each time slice',
      run: 'gw-svd-bank info svd.xml.gz',
    },
    {
      description: 'Show the compression and the filtering cost of each sub-bank',
      run: 'gw-svd-bank info svd.xml.gz --emit banks',
    },
    {
      description: 'List which file contains each template',
      run: 'gw-svd-bank info svd.xml.gz one.h5 --emit templates --to csv',
    },
    {
      description: 'Show the horizon distance, and the template that it refers to',
      run: 'gw-svd-bank info svd.xml.gz --emit horizon',
    },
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

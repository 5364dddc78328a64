import { defineVerb } from '../../lib/cli/command.js';
import { type OptionValues, oneOf, option } from '../../lib/cli/options.js';
import { OTHER_PSD_OPTIONS } from './options.js';

const options = {
  emit: option(
    '--emit <what>',
    'a record for each slice, sub-bank or template, or the horizon of each file',
    oneOf('slices', 'banks', 'templates', 'horizon'),
    { default: 'slices' },
  ),
  ...OTHER_PSD_OPTIONS,
};

export type InfoOptions = OptionValues<typeof options>;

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
  run: async (job, values) => (await import('./run-info.js')).runInfo(job, values),
});

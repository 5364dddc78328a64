import { defineVerb } from '../../lib/cli/command.js';
import { type OptionValues, nonNegative, option, threadsOption } from '../../lib/cli/options.js';
import { OTHER_PSD_OPTIONS, approximant } from './options.js';

const options = {
  minMatch: option('--min-match <match>', 'exit 1 if any template falls below this', nonNegative, {
    default: '0.97',
    aliases: ['--floor'],
  }),
  approximant: option(
    '--approximant <model>',
    'the model to compare with, in place of the one that the bank names',
    approximant,
  ),
  ...OTHER_PSD_OPTIONS,
  threads: threadsOption,
};

export type VerifyOptions = OptionValues<typeof options>;

export const verify = defineVerb({
  name: 'verify',
  summary: 'Rebuild each template from an SVD bank and match it with its waveform',
  options,
  examples: [
    { says: 'A record for each template', run: 'gw-svd-bank verify svd.xml.gz' },
    {
      says: 'As a check in a Makefile',
      run: 'gw-svd-bank verify svd.xml.gz --min-match 0.99 -o matches.csv',
    },
  ],
  run: async (job, values) => (await import('./run-verify.js')).runVerify(job, values),
});

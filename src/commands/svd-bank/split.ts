import { defineVerb } from '../../lib/cli/command.js';
import {
  type OptionValues,
  list,
  numberWhere,
  option,
  positive,
  positiveCount,
  text,
} from '../../lib/cli/options.js';
import { TEMPLATE_OPTIONS } from './options.js';

const even = numberWhere('an even number from 0 up', (value) => value >= 0 && value % 2 === 0);

const options = {
  n: option('-n, --n <count>', 'about how many templates a sub-bank keeps', positiveCount, {
    default: '500',
  }),
  overlap: option(
    '--overlap <count>',
    'templates shared with the neighbours, and clipped after the SVD',
    even,
    { default: '0' },
  ),
  sortBy: option('--sort-by <key>', 'mchirp, mtotal, eta, chi, mu, template_duration or any column', text, {
    default: 'mchirp',
  }),
  groupByChi: option(
    '--group-by-chi <count>',
    'first part the bank into so many groups of like effective spin',
    positiveCount,
    { default: '1' },
  ),
  groupByMu: option(
    '--group-by-mu <count>',
    'with --sort-by mu, into so many groups of like mu2 instead',
    positiveCount,
    { default: '20' },
  ),
  numBanks: list(
    '--num-banks <counts>',
    'sub-banks in each bin; several counts apply in turn to parts of the bank',
    positiveCount,
    { default: '1' },
  ),
  fLow: option('--f-low <hz>', 'where template_duration is measured from', positive, {
    default: '40',
    aliases: ['--flow'],
  }),
  ...TEMPLATE_OPTIONS,
  fFinal: option('--f-final <hz>', 'give every template this f_final', positive),
  outputPath: option(
    '--output-path <folder>',
    'write an XML file for each sub-bank here, and a record for each file',
    text,
  ),
};

export type SplitOptions = OptionValues<typeof options>;

export const split = defineVerb({
  name: 'split',
  summary: 'Sort a template bank into sub-banks of like templates',
  options,
  examples: [
    {
      says: 'Split and build in one pipe',
      run: 'gw-svd-bank split templates.csv --n 6 --overlap 2 | gw-svd-bank build --reference-psd psd.txt -o split.h5',
    },
    {
      says: 'Files for separate jobs, two sub-banks to a bin',
      run: 'gw-svd-bank split templates.csv --n 3 --num-banks 2 --instrument H1 --output-path banks',
    },
    {
      says: 'The job for one bin',
      run: 'gw-svd-bank build banks/H1-0000_* --reference-psd psd.txt -o bin0.h5',
    },
  ],
  run: async (job, values) => (await import('./run-split.js')).runSplit(job, values),
});

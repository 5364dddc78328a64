import { defineVerb } from '../../lib/cli/command.js';
import { type OptionValues, fraction, list, option, repeated, text } from '../../lib/cli/options.js';
import { boundsOption, noProbitOption, numbers } from './options.js';

const OPTIONS = {
  bounds: { ...boundsOption("each parameter's bounds"), required: true },
  columns: list('-c, --column <names>', 'names for the parameters', text),
  means: repeated(
    '--mean <values>',
    'the mean of a component; without any, a row of input for each',
    numbers,
  ),
  stds: repeated('--std <values>', 'its standard deviations; given once, those of all', numbers),
  covariances: repeated('--cov <values>', 'or its covariance matrix, row after row', numbers),
  noProbit: noProbitOption,
  alphaFactor: option('--alpha-factor <fraction>', 'the detectable fraction to record', fraction, {
    default: '1',
  }),
};

export type MixtureOptions = OptionValues<typeof OPTIONS>;

export const mixture = defineVerb({
  name: 'mixture',
  summary: 'Make a draw from given means and covariances',
  options: OPTIONS,
  examples: [
    {
      says: 'Two peaks',
      run: 'gw-population mixture -c mass --bounds 2,80 --mean 10 --std 1 --mean 35 --std 4 | gw-population eval --at 10,35',
    },
    {
      says: 'A density for each event',
      run: "printf 'label mean std\\nA 10 1\\nB 35 4\\n' | gw-population mixture --bounds 2,80 -o events.json",
    },
  ],
  run: async (job, options) => (await import('./run-mixture.js')).runMixture(job, options),
});

import { defineVerb } from '../../lib/cli/command.js';
import { type OptionValues, count, flag, list, option, seedOption, text } from '../../lib/cli/options.js';
import { DRAWS_OPTIONS, SELECTION_OPTIONS, boundsOption } from './options.js';

const OPTIONS = {
  samples: option('-n, --samples <n>', 'how many', count, { default: '10000' }),
  columns: list('-c, --column <names>', 'the parameters to keep, or those of --density', text),
  median: flag('--median', 'follow the median of the draws, not their mean'),
  density: option('--density <expression>', 'sample this, not draws; it need not be normalised', text),
  bounds: boundsOption('the range of each of its parameters'),
  ...SELECTION_OPTIONS,
  ...DRAWS_OPTIONS,
  seed: seedOption,
};

export type SampleOptions = OptionValues<typeof OPTIONS>;

export const sample = defineVerb({
  name: 'sample',
  summary: 'Samples from draws, or from a density expression',
  options: OPTIONS,
  examples: [
    { says: 'From draws', run: 'gw-population sample draws.ndjson -n 5' },
    {
      says: 'What a detector would see of a power law',
      run: "gw-population sample --density 'm^-2.35' -c m --bounds 5,80 --selection 'm^2.2' | gw-credible",
    },
  ],
  run: async (job, options) => (await import('./run-sample.js')).runSample(job, options),
});

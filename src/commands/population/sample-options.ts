import { type OptionValues, count, flag, list, option, seedOption, text } from '../../lib/cli/options.js';
import { DRAWS_OPTIONS, SELECTION_OPTIONS, boundsOption } from '../../lib/cli/population-options.js';

export const SAMPLE_OPTIONS = {
  samples: option('-n, --samples <n>', 'number of samples', count, { default: '10000' }),
  columns: list(
    '-c, --column <names>',
    'parameters to write; with --density, the names of its variables',
    text,
  ),
  median: flag('--median', 'sample the median density of the draws instead of their mean'),
  density: option(
    '--density <expression>',
    'sample this density expression instead of reading draws; it need not be normalised',
    text,
    { requires: '--bounds', conflicts: 'files or --median or --names or --label' },
  ),
  bounds: boundsOption('range of each parameter of --density', { requires: '--density' }),
  ...SELECTION_OPTIONS,
  ...DRAWS_OPTIONS,
  seed: seedOption,
};

export type SampleOptions = OptionValues<typeof SAMPLE_OPTIONS>;

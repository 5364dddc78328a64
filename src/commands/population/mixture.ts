import { defineVerb } from '../../lib/cli/command.js';
import { fraction, list, option, repeated, text } from '../../lib/cli/options.js';
import { boundsOption, noProbitOption, numbers } from '../../lib/cli/population-options.js';
import { UsageError } from '../../lib/errors.js';

const OPTIONS = {
  bounds: { ...boundsOption('bounds of each parameter'), required: true },
  columns: list('-c, --column <names>', 'names for the parameters', text),
  means: repeated(
    '--mean <values>',
    'mean of one component (default read one component from each input row)',
    numbers,
    { conflicts: 'files', requires: '--std or --cov' },
  ),
  stds: repeated(
    '--std <values>',
    'standard deviations of one component; if given once, used for all components',
    numbers,
    {
      requires: '--mean',
    },
  ),
  covariances: repeated('--cov <values>', 'covariance matrix of one component, in row-major order', numbers, {
    requires: '--mean',
    conflicts: '--std',
  }),
  noProbit: noProbitOption,
  alphaFactor: option('--alpha-factor <fraction>', 'detectable fraction to store as alpha_factor', fraction, {
    default: '1',
  }),
};

export const mixture = defineVerb({
  name: 'mixture',
  summary: 'Build a Gaussian mixture from given means and covariances',
  options: OPTIONS,
  examples: [
    {
      description: 'Build a mixture with two peaks, and evaluate it',
      run: 'gw-population mixture -c mass --bounds 2,80 --mean 10 --std 1 --mean 35 --std 4 | gw-population eval --at 10,35',
    },
    {
      description: 'Build one density for each event in a table',
      run: "printf 'label mean std\\nA 10 1\\nB 35 4\\n' | gw-population mixture --bounds 2,80 -o events.json",
    },
  ],
  async run(job, options) {
    const write = (await import('../../lib/cli/population-io.js')).drawsWriter(job);
    const { componentsInRows, drawsOfComponents } = await import('../../lib/formats/components.js');
    const { spaceOfOptions } = await import('../../lib/population/parameters.js');
    const { means, stds, covariances, alphaFactor } = options;
    const space = spaceOfOptions(options, !options.noProbit);
    if (![1, means.length].includes(stds.length + covariances.length))
      throw new UsageError('give either --std or --cov, once in all or once for each --mean');
    const listed = means.map((mean, index) => ({
      mean,
      std: stds[index] ?? stds[0],
      cov: covariances[index] ?? covariances[0],
      fault: (message: string) => new UsageError(message),
    }));
    const components = means.length > 0 ? listed : await componentsInRows(job.rows(), space.names);
    await write(drawsOfComponents(components, space, alphaFactor));
  },
});

import { defineVerb } from '../../lib/cli/command.js';
import { fraction, list, option, repeated, text } from '../../lib/cli/options.js';
import { boundsOption, noProbitOption, numbers } from '../../lib/cli/population-options.js';
import { UsageError } from '../../lib/errors.js';

const OPTIONS = {
  bounds: { ...boundsOption("each parameter's bounds"), required: true },
  columns: list('-c, --column <names>', 'names for the parameters', text),
  means: repeated(
    '--mean <values>',
    'the mean of a component; without any, a row of input for each',
    numbers,
    { conflicts: 'files', requires: '--std or --cov' },
  ),
  stds: repeated('--std <values>', 'standard deviations of a component; if given once, of all', numbers, {
    requires: '--mean',
  }),
  covariances: repeated('--cov <values>', 'covariance matrix of a component, row after row', numbers, {
    requires: '--mean',
    conflicts: '--std',
  }),
  noProbit: noProbitOption,
  alphaFactor: option('--alpha-factor <fraction>', 'the detectable fraction to record', fraction, {
    default: '1',
  }),
};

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
  async run(job, options) {
    const write = (await import('../../lib/cli/population-io.js')).drawsWriter(job);
    const { componentsInRows, drawsOfComponents } = await import('../../lib/formats/components.js');
    const { spaceOfOptions } = await import('../../lib/population/parameters.js');
    const { means, stds, covariances, alphaFactor } = options;
    const space = spaceOfOptions(options, !options.noProbit);
    if (![1, means.length].includes(stds.length + covariances.length))
      throw new UsageError('give --std or else --cov, once or for each --mean');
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

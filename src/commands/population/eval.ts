import { defineVerb } from '../../lib/cli/command.js';
import { count, flag, option } from '../../lib/cli/options.js';
import { DRAWS_OPTIONS, GRID_OPTIONS } from '../../lib/cli/population-options.js';
import { UsageError } from '../../lib/errors.js';

export const evaluate = defineVerb({
  name: 'eval',
  summary: 'Evaluate mixture draws on a grid or at points: the median density and credible bands',
  options: {
    ...GRID_OPTIONS,
    gradient: flag('--gradient', "also write the median gradient of the draws' densities"),
    draw: option('--draw <index>', 'use only this draw, counting from 0', count),
    ...DRAWS_OPTIONS,
  },
  examples: [
    {
      description: 'Compute a credible interval of the fitted density',
      run: 'gw-population eval draws.ndjson | gw-credible --level 0.9',
    },
    {
      description: 'Evaluate the marginal density of one parameter, and its gradient, at a point',
      run: 'gw-population eval draws.json -c mass_ratio --at 0.8 --gradient',
    },
    {
      description: 'Estimate a sky area from posterior samples',
      run: 'gw-population fit population-sky.csv -c ra,dec --draws 20 | gw-population eval | gw-credible',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { bandRows, readInputDensities } = await import('../../lib/cli/population-io.js');
    const { draw } = options;
    const densities = (await readInputDensities(job, options)).map((draws) => {
      if (draw === undefined) return draws;
      if (draw < draws.mixtures.length) return { ...draws, mixtures: [draws.mixtures[draw]] };
      throw new UsageError(`there is no --draw ${draw}; the last is ${draws.mixtures.length - 1}`);
    });
    await job.write(bandRows(job, densities, { ...options, field: 'density' }));
  },
});

import { defineVerb } from '../../lib/cli/command.js';
import { SAMPLE_OPTIONS } from './sample-options.js';

export const sample = defineVerb({
  name: 'sample',
  summary: 'Generate samples from mixture draws or from a density expression',
  options: SAMPLE_OPTIONS,
  examples: [
    {
      description: 'Generate five samples from a fitted density',
      run: 'gw-population sample draws.ndjson -n 5',
    },
    {
      description: 'Sample a power law with a selection effect, and summarise the detected population',
      run: "gw-population sample --density 'm^-2.35' -c m --bounds 5,80 --selection 'm^2.2' | gw-credible",
    },
  ],
  run: async (job, options) => (await import('./run-sample.js')).runSample(job, options),
});

import { defineVerb } from '../../lib/cli/command.js';
import { SAMPLE_OPTIONS } from './sample-options.js';

export const sample = defineVerb({
  name: 'sample',
  summary: 'Samples from draws, or from a density expression',
  options: SAMPLE_OPTIONS,
  examples: [
    { says: 'From draws', run: 'gw-population sample draws.ndjson -n 5' },
    {
      says: 'What a detector would see of a power law',
      run: "gw-population sample --density 'm^-2.35' -c m --bounds 5,80 --selection 'm^2.2' | gw-credible",
    },
  ],
  run: async (job, options) => (await import('./run-sample.js')).runSample(job, options),
});

import { defineVerb } from '../../lib/cli/command.js';
import { longFlag } from '../../lib/cli/options.js';
import { CANDIDATE_HEADINGS, CANDIDATE_OPTIONS, CANDIDATE_RULES, RATE_FLAGS } from './options.js';
import { SAMPLE_OPTIONS, WALKERS, WALKER_FLAGS } from './sample-options.js';

export const sample = defineVerb({
  name: 'sample',
  summary: 'Draw samples from the rate posterior, or from any density',
  options: SAMPLE_OPTIONS,
  headings: {
    Sampling: '--samples --seed --method',
    'Converting counts to rates': RATE_FLAGS,
    ...CANDIDATE_HEADINGS,
    'Ensemble sampler': '--walkers --steps --burn --thin --chain-file',
    'Sampling any density': '--ln-density --start --scatter',
  },
  rules: [
    { when: WALKER_FLAGS, conflicts: '--method=exact' },
    { when: '--samples', conflicts: WALKERS, advice: 'a chain has --walkers times --steps samples' },
    { when: '--start', requires: '--ln-density' },
    { when: '--alphabet-soup or --vt or --vt-file', conflicts: '--ln-density' },
    { when: '--burn or --thin', usedWith: WALKERS },
    { when: '--scatter', usedWith: '--start' },
    { when: 'files', unusedWith: '--start' },
    { when: Object.values(CANDIDATE_OPTIONS).map(longFlag).join(' or '), unusedWith: '--ln-density' },
    ...CANDIDATE_RULES.map((rule) => ({ ...rule, unless: '--ln-density' })),
  ],
  examples: [
    {
      description: 'Independent samples of the signal and noise counts',
      run: 'gw-rate sample rate-candidates.ndjson --samples 5',
    },
    {
      description: 'Run an MCMC on the same posterior; a larger --steps resumes it later',
      run: 'gw-rate sample rate-candidates.ndjson --steps 200 --chain-file chain.h5 | gw-credible -c signal',
    },
    {
      description: 'Sample a density given as an expression',
      run: "gw-rate sample --ln-density '-x^2/2 - (y - x^2)^2' --start x=0,y=1 --thin 10 | gw-credible -c x -c y",
    },
  ],
  async run(job, options) {
    job.outputFormat();
    const { method, lnDensity, walkers, steps, chainFile } = options;
    const isChain = method === 'ensemble' || (lnDensity ?? walkers ?? steps ?? chainFile) !== undefined;
    const { writeChain, writeExactDraws } = await import('./run-sample.js');
    await (isChain ? writeChain : writeExactDraws)(job, options);
  },
});

import { defineVerb } from '../../lib/cli/command.js';
import { CANDIDATE_HEADINGS, CANDIDATE_RULES, RATE_FLAGS } from './options.js';
import { POSTERIOR_OPTIONS } from './posterior-options.js';

export const posterior = defineVerb({
  name: 'posterior',
  summary: 'Infer the expected numbers of signal and noise candidates, and the merger rate',
  description:
    'Candidates need the field f_over_b or ln_f_over_b, unless f/b comes from --ranking-stat-pdf or from --background and --injections.',
  options: POSTERIOR_OPTIONS,
  headings: {
    Output: '--level --interval --emit --class',
    'Converting counts to rates': RATE_FLAGS,
    ...CANDIDATE_HEADINGS,
  },
  rules: [
    ...CANDIDATE_RULES,
    { when: '--class=signal_1 or --class=signal_2', requires: '--alphabet-soup' },
    { when: '--level or --interval', usedWith: '--emit=summary' },
    { when: '--class or --vt or --vt-file or --vt-error', unusedWith: '--emit=signals' },
  ],
  examples: [
    {
      description: 'Expected numbers of signal and noise candidates',
      run: 'gw-rate posterior rate-candidates.ndjson',
    },
    {
      description: 'Merger rate, given the sensitive volume-time',
      run: "gw-rate posterior rate-candidates.ndjson --vt '0.3 Gpc^3 yr' --vt-error 15%",
    },
    {
      description: 'Highest-density interval of the signal count',
      run: 'gw-rate posterior --emit pdf rate-candidates.ndjson | gw-credible --interval hpd',
    },
    {
      description: 'Estimate f/b from background triggers and found injections',
      run: 'gw-rate posterior rate-candidates.ndjson --statistic snr --background rate-background.csv --injections limit-injections.csv --weight distance^2',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    await (await import('./run-posterior.js')).writePosterior(job, options);
  },
});

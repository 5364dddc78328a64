import { defineVerb } from '../../lib/cli/command.js';
import { CANDIDATE_RULES } from './options.js';
import { POSTERIOR_OPTIONS } from './posterior-options.js';

export const posterior = defineVerb({
  name: 'posterior',
  summary: 'The expected numbers of signal and noise candidates, and the rate',
  description: 'Each candidate needs f_over_b or ln_f_over_b, or a statistic whose densities are given.',
  options: POSTERIOR_OPTIONS,
  rules: [
    ...CANDIDATE_RULES,
    { when: '--class=signal_1 or --class=signal_2', requires: '--alphabet-soup' },
    { when: '--level or --interval', usedWith: '--emit=summary' },
    { when: '--class or --vt or --vt-file or --vt-error', unusedWith: '--emit=signals' },
  ],
  examples: [
    { says: 'Signal and noise counts', run: 'gw-rate posterior rate-candidates.ndjson' },
    {
      says: 'And the merger rate',
      run: "gw-rate posterior rate-candidates.ndjson --vt '0.3 Gpc^3 yr' --vt-error 15%",
    },
    {
      says: 'The density of the signal count, for another kind of interval',
      run: 'gw-rate posterior --emit pdf rate-candidates.ndjson | gw-credible --interval hpd',
    },
    {
      says: 'With densities estimated from background and injections',
      run: 'gw-rate posterior rate-candidates.ndjson --statistic snr --background rate-background.csv --injections limit-injections.csv --weight distance^2',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    await (await import('./run-posterior.js')).writePosterior(job, options);
  },
});

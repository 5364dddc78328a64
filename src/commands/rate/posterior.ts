import { defineVerb } from '../../lib/cli/command.js';
import { fraction, list, oneOf, option } from '../../lib/cli/options.js';
import { CANDIDATE_OPTIONS, MODEL_OPTIONS } from './options.js';

export const POSTERIOR_OPTIONS = {
  levels: list('--level <fractions>', 'credible levels', fraction, {
    default: '0.9',
    aliases: ['--credible-intervals'],
  }),
  interval: option(
    '--interval <kind>',
    'the kind of interval',
    oneOf('equal-tailed', 'narrowest', 'upper', 'lower'),
    {
      default: 'equal-tailed',
    },
  ),
  emit: option(
    '--emit <what>',
    'figures for each class, densities, or the chance of each number of signals',
    oneOf('summary', 'pdf', 'signals'),
    { default: 'summary' },
  ),
  classes: list(
    '--class <names>',
    'only these classes; by default all, but for --emit pdf only signal',
    oneOf('signal', 'background', 'signal_1', 'signal_2'),
  ),
  ...MODEL_OPTIONS,
  ...CANDIDATE_OPTIONS,
};

export const posterior = defineVerb({
  name: 'posterior',
  summary: 'The expected numbers of signal and noise candidates, and the rate',
  description: 'Each candidate needs f_over_b or ln_f_over_b, or a statistic whose densities are given.',
  options: POSTERIOR_OPTIONS,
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
    await (await import('./posterior-rows.js')).writePosterior(job, options);
  },
});

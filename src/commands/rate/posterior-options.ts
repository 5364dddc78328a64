import { fraction, list, oneOf, option } from '../../lib/cli/options.js';
import { CANDIDATE_OPTIONS, MODEL_OPTIONS } from './options.js';

export const POSTERIOR_OPTIONS = {
  levels: list('--level <fractions>', 'credible levels', fraction, {
    default: '0.9',
    aliases: ['--credible-intervals'],
  }),
  interval: option(
    '--interval <kind>',
    'kind of credible interval; upper and lower are one-sided limits',
    oneOf('equal-tailed', 'narrowest', 'upper', 'lower'),
    {
      default: 'equal-tailed',
    },
  ),
  emit: option(
    '--emit <what>',
    'write summary statistics, the posterior density, or the probability of each number of signals',
    oneOf('summary', 'pdf', 'signals'),
    { default: 'summary' },
  ),
  classes: list(
    '--class <names>',
    'classes to write (default all, or signal with --emit pdf)',
    oneOf('signal', 'background', 'signal_1', 'signal_2'),
  ),
  ...MODEL_OPTIONS,
  ...CANDIDATE_OPTIONS,
};

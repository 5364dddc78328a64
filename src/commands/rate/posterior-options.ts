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
    'write only these classes (default all, but for --emit pdf only signal)',
    oneOf('signal', 'background', 'signal_1', 'signal_2'),
  ),
  ...MODEL_OPTIONS,
  ...CANDIDATE_OPTIONS,
};

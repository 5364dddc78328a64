import type { VerbGroup } from '../../lib/cli/command.js';
import { chiPPrior } from './chi-p-prior.js';
import { cosmology } from './cosmology.js';
import { evaluate } from './eval.js';
import { fit, priors } from './fit.js';
import { mixture } from './mixture.js';
import { redshift } from './redshift.js';
import { sample } from './sample.js';

export default {
  name: 'gw-population',
  summary:
    'Fit mixture densities to samples and populations; evaluate spin priors, redshift models and cosmologies',
  verbs: [fit, priors, evaluate, sample, mixture, chiPPrior, redshift, cosmology],
} satisfies VerbGroup;

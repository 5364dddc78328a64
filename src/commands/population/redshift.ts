import { defineVerb } from '../../lib/cli/command.js';
import { REDSHIFT_OPTIONS } from './redshift-options.js';

export const redshift = defineVerb({
  name: 'redshift',
  summary: 'Evaluate a B-spline model of the merger rate as a function of redshift',
  options: REDSHIFT_OPTIONS,
  rules: [
    { when: '--emit=density or --emit=normalisation', requires: '--coefficients or --coefficients-file' },
    { requires: '--coefficients or --coefficients-file or --n-splines' },
    { when: '--points', conflicts: 'files or --injections', unless: '--emit=knots' },
    { when: '--points', unusedWith: '--emit=knots or --emit=normalisation' },
    { when: '--injections', unusedWith: '--emit=knots' },
    { when: '--cosmology', unusedWith: '--emit=knots or --emit=basis' },
    { when: '--range', unusedWith: '--emit=knots' },
    { when: '--range', unusedWith: '--emit=basis', unless: '--points' },
    { when: 'files or --column or --label', unusedWith: '--points or --emit=knots' },
    { when: 'files or --column or --label', unusedWith: '--emit=normalisation', unless: '--injections' },
  ],
  examples: [
    {
      description: 'Evaluate the density at each sample',
      run: 'gw-population redshift population-events.csv --coefficients 0.3,-0.2,0.1,0.5,1,1.4 -o redshifts.csv',
    },
    {
      description: 'Find the 90% redshift interval of mergers with a constant comoving rate',
      run: 'gw-population redshift --coefficients 0,0,0,0 --points 500 | gw-credible',
    },
    {
      description: 'Compute the normalisation of a constant rate out to z = 1, in Gpc³',
      run: 'gw-population redshift --coefficients 0,0,0,0 --zmax 1 --emit normalisation',
    },
  ],
  run: async (job, options) => (await import('./run-redshift.js')).runRedshift(job, options),
});

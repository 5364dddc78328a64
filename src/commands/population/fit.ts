import { defineVerb } from '../../lib/cli/command.js';
import { SELECTION_RULES } from '../../lib/cli/population-options.js';
import { FIT_OPTIONS, POPULATION_FLAGS, PRIOR_HEADINGS, PRIOR_OPTIONS, PRIOR_RULES } from './fit-options.js';

export const fit = defineVerb({
  name: 'fit',
  summary: 'Fit Gaussian mixtures to posterior samples, or to the population of many events',
  options: FIT_OPTIONS,
  headings: {
    ...PRIOR_HEADINGS,
    'Selection effects':
      '--selection --selection-table --injections --total-injections --injection-density --found --far-threshold --snr-threshold --min-detectable',
    Sampling:
      '--draws --seed --threads --max-samples --alpha0 --reassignments --se-draws --se-std --mc-draws',
  },
  rules: [
    ...PRIOR_RULES,
    { when: `${POPULATION_FLAGS} or --se-draws or --se-std`, requires: '--hierarchical' },
    { when: '--se-draws or --se-std or --max-samples', conflicts: 'input=mixture-draw' },
    {
      when: '--min-detectable',
      usedWith: '--selection or --selection-table or --injections or --include-dvdz',
    },
    { when: '--cosmology', usedWith: '--include-dvdz or --injections' },
    ...SELECTION_RULES,
  ],
  examples: [
    {
      description: 'Fit the density of one parameter',
      run: 'gw-population fit pe-samples.txt -c chirp_mass --bounds 15,45 -o draws.ndjson',
    },
    {
      description: "Fit two parameters, and write FIGARO's JSON format",
      run: 'gw-population fit pe-samples.txt -c chirp_mass,mass_ratio -o draws.json',
    },
    {
      description: 'Fit a population, correcting for a selection that favours heavier events',
      run: "gw-population fit population-events.csv --hierarchical -c mass --bounds 3,80 --selection '(mass/80)^1.5' --draws 20 -o masses.ndjson",
    },
  ],
  run: async (job, options) => (await import('./run-fit.js')).runFit(job, options),
});

export const priors = defineVerb({
  name: 'priors',
  summary: 'Print the priors that gw-population fit would use',
  options: PRIOR_OPTIONS,
  headings: PRIOR_HEADINGS,
  rules: [
    { when: '--cosmology', usedWith: '--include-dvdz' },
    ...PRIOR_RULES,
    { when: '--priors-from=bounds', requires: '--bounds or files' },
    { when: '--include-dvdz', usedWith: '--sample-prior' },
  ],
  examples: [
    {
      description: 'Derive the priors from samples',
      run: 'gw-population priors pe-samples.txt -c chirp_mass --bounds 15,45',
    },
    {
      description: 'Derive the priors from the bounds alone',
      run: 'gw-population priors --priors-from bounds --bounds 0,10 --bounds 10,20',
    },
  ],
  run: async (job, options) => (await import('./run-fit.js')).runPriors(job, options),
});

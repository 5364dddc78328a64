import { defineVerb } from '../../lib/cli/command.js';
import { SELECTION_RULES } from '../../lib/cli/population-options.js';
import { FIT_OPTIONS, POPULATION_FLAGS, PRIOR_OPTIONS, PRIOR_RULES } from './fit-options.js';

export const fit = defineVerb({
  name: 'fit',
  summary: 'Draw Gaussian mixtures that fit samples, or the population of many events',
  options: FIT_OPTIONS,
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
      says: 'The density of one parameter',
      run: 'gw-population fit pe-samples.txt -c chirp_mass --bounds 15,45 -o draws.ndjson',
    },
    {
      says: "Two parameters, in FIGARO's file",
      run: 'gw-population fit pe-samples.txt -c chirp_mass,mass_ratio -o draws.json',
    },
    {
      says: 'The population behind some events, of which the heavier are more easily found',
      run: "gw-population fit population-events.csv --hierarchical -c mass --bounds 3,80 --selection '(mass/80)^1.5' --draws 20 -o masses.ndjson",
    },
  ],
  run: async (job, options) => (await import('./run-fit.js')).runFit(job, options),
});

export const priors = defineVerb({
  name: 'priors',
  summary: 'Print the priors that fit would use',
  options: PRIOR_OPTIONS,
  rules: [
    { when: '--cosmology', usedWith: '--include-dvdz' },
    ...PRIOR_RULES,
    { when: '--priors-from=bounds', requires: '--bounds or files' },
    { when: '--include-dvdz', usedWith: '--sample-prior' },
  ],
  examples: [
    { says: 'From samples', run: 'gw-population priors pe-samples.txt -c chirp_mass --bounds 15,45' },
    {
      says: 'From the bounds alone',
      run: 'gw-population priors --priors-from bounds --bounds 0,10 --bounds 10,20',
    },
  ],
  run: async (job, options) => (await import('./run-fit.js')).runPriors(job, options),
});

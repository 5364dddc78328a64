import type { VerbRule } from '../../lib/cli/option-rules.js';
import {
  type OptionValues,
  count,
  flag,
  fraction,
  list,
  number,
  numberWhere,
  oneOf,
  option,
  positive,
  positiveCount,
  seedOption,
  text,
  threadsOption,
} from '../../lib/cli/options.js';
import {
  COSMOLOGY_OPTIONS,
  INJECTION_OPTIONS,
  SELECTION_OPTIONS,
  boundsOption,
  labelOption,
  noProbitOption,
} from '../../lib/cli/population-options.js';

export const PRIOR_OPTIONS = {
  columns: list(
    '-c, --column <names>',
    'parameters to fit (default all columns, if there are at most three)',
    text,
    {
      aliases: ['--parameter'],
    },
  ),
  bounds: boundsOption(
    'bounds of each parameter (default its physical range if known, otherwise a margin around the samples)',
  ),
  excludePoints: flag('--exclude-points', 'drop samples outside the bounds, which are otherwise an error', {
    usedWith: ['--bounds', 'input=sample'],
  }),
  noProbit: noProbitOption,
  label: labelOption,
  by: option(
    '--by <column>',
    'column that identifies each event (default event or label, if there is one)',
    text,
  ),
  hierarchical: flag(
    '--hierarchical',
    'fit one population to all the events, instead of one density per event',
  ),
  samplePrior: option(
    '--sample-prior <expression>',
    'prior density that the samples were drawn with, which the fit divides out',
    text,
  ),
  includeDvdz: flag('--include-dvdz', 'fit the population as a rate per comoving volume and source time'),
  ...COSMOLOGY_OPTIONS,
  priorsFrom: option(
    '--priors-from <source>',
    'derive any unspecified priors from the samples or from the bounds',
    oneOf('samples', 'bounds'),
    {
      default: 'samples',
    },
  ),
  scale: option(
    '--scale <factor>',
    'expected width of a component is the width of the samples (or bounds) divided by this factor',
    positive,
    {
      default: '5',
      aliases: ['--fraction'],
    },
  ),
  std: list(
    '--std <widths>',
    'expected width of a component: one value for all parameters, or one for each',
    positive,
    {
      aliases: ['--sigma-prior'],
    },
  ),
  mean: list('--mean <values>', "prior mean of a component's mean", number),
  k: option('--k <weight>', "prior strength kappa0 on a component's mean", positive),
  df: option(
    '--df <n>',
    "degrees of freedom of the inverse-Wishart prior on a component's covariance; at least the number of parameters plus 2",
    positive,
  ),
  a: option(
    '--a <shape>',
    'shape of the inverse-gamma prior on the component variances of a population (default 2)',
    numberWhere('a number, 0.1 or more', (value) => value >= 0.1),
  ),
};

export const PRIOR_HEADINGS = {
  'Input and parameters': '--column --bounds --exclude-points --label --by --sample-prior --no-probit',
  'Population (hierarchical) fit': '--hierarchical --include-dvdz --cosmology --redshift-name',
  'Priors on the components': '--priors-from --scale --std --mean --k --df --a',
};

export const PRIOR_RULES: VerbRule[] = [
  { when: '--mean or --k or --df', conflicts: '--hierarchical' },
  { when: '--include-dvdz or --a', requires: '--hierarchical' },
  { when: '--redshift-name', requires: '--include-dvdz' },
  { when: '--sample-prior or --label or --by', conflicts: 'input=mixture-draw', unusedWith: 'input=no' },
  { when: '--scale', unusedWith: 'widths=explicit prior' },
];

export const POPULATION_FLAGS =
  '--selection or --selection-table or --injections or --min-detectable or --mc-draws';

export const FIT_OPTIONS = {
  draws: option('--draws <n>', 'number of mixtures to draw', positiveCount, { default: '100' }),
  ...PRIOR_OPTIONS,
  maxSamples: option(
    '--max-samples <n>',
    'maximum number of samples used for each draw (default all)',
    positiveCount,
    {
      aliases: ['--n-samples-dsp'],
    },
  ),
  alpha0: option(
    '--alpha0 <value>',
    'initial concentration of the Dirichlet process; larger gives more components',
    positive,
    {
      default: '1',
    },
  ),
  reassignments: option(
    '--reassignments <n>',
    'number of samples or events to reassign after the first pass',
    count,
    { default: '0' },
  ),
  seDraws: option(
    '--se-draws <n>',
    'number of draws for each event in a hierarchical fit (default --draws)',
    positiveCount,
  ),
  seStd: list(
    '--se-std <widths>',
    'expected width of a component in the single-event fits of a hierarchical fit',
    positive,
    {
      aliases: ['--se-sigma-prior'],
    },
  ),
  mcDraws: option(
    '--mc-draws <n>',
    'number of Monte Carlo trial components per draw in a hierarchical fit (default 1000 × (number of parameters + 1))',
    positiveCount,
  ),
  ...SELECTION_OPTIONS,
  ...INJECTION_OPTIONS,
  minDetectable: option(
    '--min-detectable <share>',
    'drop trial components whose detectability is below this fraction of the highest (default 0.001)',
    fraction,
  ),
  seed: seedOption,
  threads: threadsOption,
};

export type PriorOptions = OptionValues<typeof PRIOR_OPTIONS>;
export type FitOptions = OptionValues<typeof FIT_OPTIONS>;

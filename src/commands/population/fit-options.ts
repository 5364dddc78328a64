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
  bounds: boundsOption('bounds of each parameter (default its natural ones, or a margin around the samples)'),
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
  hierarchical: flag('--hierarchical', 'fit one population to all the events, not a density to each'),
  samplePrior: option(
    '--sample-prior <expression>',
    'the prior that the samples were drawn under, to divide out',
    text,
  ),
  includeDvdz: flag('--include-dvdz', 'fit the population as a rate per comoving volume and source time'),
  ...COSMOLOGY_OPTIONS,
  priorsFrom: option(
    '--priors-from <source>',
    'derive the priors that are not given from this',
    oneOf('samples', 'bounds'),
    {
      default: 'samples',
    },
  ),
  scale: option(
    '--scale <factor>',
    'how many times narrower than the samples or the bounds a component is expected to be',
    positive,
    {
      default: '5',
      aliases: ['--fraction'],
    },
  ),
  std: list('--std <widths>', 'the expected width of a component, for all parameters or for each', positive, {
    aliases: ['--sigma-prior'],
  }),
  mean: list('--mean <values>', "prior mean of a component's mean", number),
  k: option('--k <weight>', "prior strength kappa0 on a component's mean", positive),
  df: option(
    '--df <n>',
    "degrees of freedom of the covariance's prior; at least the dimension plus 2",
    positive,
  ),
  a: option(
    '--a <shape>',
    "shape of the prior on a population's variances (default 2)",
    numberWhere('a number from 0.1 up', (value) => value >= 0.1),
  ),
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
  draws: option('--draws <n>', 'how many mixtures to draw', positiveCount, { default: '100' }),
  ...PRIOR_OPTIONS,
  maxSamples: option('--max-samples <n>', 'largest number of samples that one draw uses', positiveCount, {
    aliases: ['--n-samples-dsp'],
  }),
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
  seDraws: option('--se-draws <n>', 'draws for each event of a population (default --draws)', positiveCount),
  seStd: list('--se-std <widths>', 'the expected width of a component of an event', positive, {
    aliases: ['--se-sigma-prior'],
  }),
  mcDraws: option(
    '--mc-draws <n>',
    "trial components in a population's draw (default 1000 × (dimension + 1))",
    positiveCount,
  ),
  ...SELECTION_OPTIONS,
  ...INJECTION_OPTIONS,
  minDetectable: option(
    '--min-detectable <share>',
    'leave out components less detectable than this fraction of the most detectable (default 0.001)',
    fraction,
  ),
  seed: seedOption,
  threads: threadsOption,
};

export type PriorOptions = OptionValues<typeof PRIOR_OPTIONS>;
export type FitOptions = OptionValues<typeof FIT_OPTIONS>;

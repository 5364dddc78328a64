import { defineVerb } from '../../lib/cli/command.js';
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
} from './options.js';

const PRIOR_OPTIONS = {
  columns: list(
    '-c, --column <names>',
    'the parameters to fit; all columns if there are at most three',
    text,
    {
      aliases: ['--parameter'],
    },
  ),
  bounds: boundsOption("each parameter's bounds; else its natural ones, or a margin around the samples"),
  excludePoints: flag('--exclude-points', 'drop samples outside the bounds, which are otherwise an error'),
  noProbit: noProbitOption,
  label: labelOption,
  by: option('--by <column>', 'the column that tells events apart; event or label, if there is one', text),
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
    'what sets the priors that are not given',
    oneOf('samples', 'bounds'),
    {
      default: 'samples',
    },
  ),
  scale: option(
    '--scale <factor>',
    'how many times narrower than that a component is expected to be',
    positive,
    {
      default: '5',
      aliases: ['--fraction'],
    },
  ),
  std: list('--std <widths>', 'the expected width of a component, for all parameters or for each', positive, {
    aliases: ['--sigma-prior'],
  }),
  mean: list('--mean <values>', 'the expected place of a component', number),
  k: option('--k <weight>', 'how many samples that place is worth', positive),
  df: option(
    '--df <n>',
    "degrees of freedom of the covariance's prior; at least the dimension plus 2",
    positive,
  ),
  a: option(
    '--a <shape>',
    "the shape of the prior on a population's variances; 2 unless given",
    numberWhere('a number from 0.1 up', (value) => value >= 0.1),
  ),
};

const FIT_OPTIONS = {
  draws: option('--draws <n>', 'how many mixtures to draw', positiveCount, { default: '100' }),
  ...PRIOR_OPTIONS,
  maxSamples: option('--max-samples <n>', 'let each draw use only this many samples', positiveCount, {
    aliases: ['--n-samples-dsp'],
  }),
  alpha0: option('--alpha0 <value>', 'the first concentration; more gives more components', positive, {
    default: '1',
  }),
  reassignments: option(
    '--reassignments <n>',
    'how many samples or events to place again after the pass',
    count,
    { default: '0' },
  ),
  seDraws: option(
    '--se-draws <n>',
    'draws for each event of a population; as many as --draws unless given',
    positiveCount,
  ),
  seStd: list('--se-std <widths>', 'the expected width of a component of an event', positive, {
    aliases: ['--se-sigma-prior'],
  }),
  mcDraws: option(
    '--mc-draws <n>',
    "trial components in a population's draw; 1000 × (dimension + 1) unless given",
    positiveCount,
  ),
  ...SELECTION_OPTIONS,
  ...INJECTION_OPTIONS,
  minDetectable: option(
    '--min-detectable <share>',
    'leave out components less detectable than this share of the best; 0.001 unless given',
    fraction,
  ),
  seed: seedOption,
  threads: threadsOption,
};

export type PriorOptions = OptionValues<typeof PRIOR_OPTIONS>;
export type FitOptions = OptionValues<typeof FIT_OPTIONS>;

export const fit = defineVerb({
  name: 'fit',
  summary: 'Draw Gaussian mixtures that fit samples, or the population of many events',
  options: FIT_OPTIONS,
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
  examples: [
    { says: 'From samples', run: 'gw-population priors pe-samples.txt -c chirp_mass --bounds 15,45' },
    {
      says: 'From the bounds alone',
      run: 'gw-population priors --priors-from bounds --bounds 0,10 --bounds 10,20',
    },
  ],
  run: async (job, options) => (await import('./run-priors.js')).runPriors(job, options),
});

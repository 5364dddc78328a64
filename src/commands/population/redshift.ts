import { defineVerb } from '../../lib/cli/command.js';
import {
  type OptionValues,
  nonNegative,
  numberWhere,
  oneOf,
  option,
  positive,
  positiveCount,
  repeated,
  text,
} from '../../lib/cli/options.js';
import { cosmologyOption, labelOption, numbers, range } from './options.js';

const OPTIONS = {
  coefficients: repeated('--coefficients <values>', 'a set of at least four, with commas', numbers, {
    aliases: ['--coefs'],
  }),
  coefficientsFile: option(
    '--coefficients-file <file>',
    'a set on each row: all its columns, or the list in coefficients',
    text,
  ),
  splineCount: option(
    '--n-splines <n>',
    'how many basis functions, if there are no coefficients',
    numberWhere('a whole number from 4 up', (value) => Number.isSafeInteger(value) && value >= 4),
  ),
  zMin: option('--zmin <z>', 'where the spline begins', nonNegative, { default: '0.0001' }),
  zMax: option('--zmax <z>', 'where it ends', positive, { default: '2.3' }),
  basis: option('--basis <kind>', 'a spline in ln z, or in z', oneOf('log', 'linear'), { default: 'log' }),
  emit: option('--emit <what>', 'what to write', oneOf('density', 'normalisation', 'basis', 'knots'), {
    default: 'density',
  }),
  injections: option(
    '--injections <file>',
    'evaluate at these too, and normalise over the redshifts that both reach',
    text,
  ),
  range: option('--range <low,high>', 'normalise over these redshifts', range),
  points: option('-n, --points <n>', 'evaluate at so many even redshifts, not at samples', positiveCount),
  column: option('-c, --column <name>', 'the column of redshifts, if not redshift or z', text),
  label: labelOption,
  cosmology: cosmologyOption('Planck15'),
};

export type RedshiftOptions = OptionValues<typeof OPTIONS>;

export const redshift = defineVerb({
  name: 'redshift',
  summary: 'The B-spline model of the merger rate against redshift',
  options: OPTIONS,
  examples: [
    {
      says: 'The density at each sample',
      run: 'gw-population redshift population-events.csv --coefficients 0.3,-0.2,0.1,0.5,1,1.4 -o redshifts.csv',
    },
    {
      says: 'Where the mergers of a constant rate lie',
      run: 'gw-population redshift --coefficients 0,0,0,0 --points 500 | gw-credible',
    },
    {
      says: 'Its volume, in Gpc³',
      run: 'gw-population redshift --coefficients 0,0,0,0 --zmax 1 --emit normalisation',
    },
  ],
  run: async (job, options) => (await import('./run-redshift.js')).runRedshift(job, options),
});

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
import { cosmologyOption, labelOption, numbers, range } from '../../lib/cli/population-options.js';

export const REDSHIFT_OPTIONS = {
  coefficients: repeated(
    '--coefficients <values>',
    'a set of at least four spline coefficients, with commas',
    numbers,
    {
      aliases: ['--coefs'],
    },
  ),
  coefficientsFile: option(
    '--coefficients-file <file>',
    'table with a set of coefficients on each row: all its columns, or the list in coefficients',
    text,
  ),
  splineCount: option(
    '--n-splines <n>',
    'how many basis functions, if there are no coefficients',
    numberWhere('a whole number from 4 up', (value) => Number.isSafeInteger(value) && value >= 4),
  ),
  zMin: option('--zmin <z>', 'lowest redshift of the spline', nonNegative, { default: '0.0001' }),
  zMax: option('--zmax <z>', 'highest redshift of the spline', positive, { default: '2.3' }),
  basis: option('--basis <kind>', 'a spline in ln z, or in z', oneOf('log', 'linear'), { default: 'log' }),
  emit: option('--emit <what>', 'what to write', oneOf('density', 'normalisation', 'basis', 'knots'), {
    default: 'density',
  }),
  injections: option(
    '--injections <file>',
    'evaluate at these injections too, and normalise over the redshifts that both reach',
    text,
  ),
  range: option('--range <low,high>', 'normalise over these redshifts', range),
  points: option(
    '-n, --points <n>',
    'evaluate at this many evenly spaced redshifts instead of at samples',
    positiveCount,
  ),
  column: option('-c, --column <name>', 'column of redshifts (default redshift or z)', text),
  label: labelOption,
  cosmology: cosmologyOption('Planck15'),
};

export type RedshiftOptions = OptionValues<typeof REDSHIFT_OPTIONS>;

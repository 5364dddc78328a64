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
    'one set of at least four spline coefficients, separated by commas',
    numbers,
    {
      aliases: ['--coefs'],
    },
  ),
  coefficientsFile: option(
    '--coefficients-file <file>',
    'table with one set of coefficients per row, either as all its columns or as a list in the column coefficients',
    text,
  ),
  splineCount: option(
    '--n-splines <n>',
    'number of basis functions; needed only if no coefficients are given',
    numberWhere('a whole number, 4 or more', (value) => Number.isSafeInteger(value) && value >= 4),
  ),
  zMin: option('--zmin <z>', 'lowest redshift of the spline', nonNegative, { default: '0.0001' }),
  zMax: option('--zmax <z>', 'highest redshift of the spline', positive, { default: '2.3' }),
  basis: option(
    '--basis <kind>',
    'variable of the spline: ln z (log) or z (linear)',
    oneOf('log', 'linear'),
    { default: 'log' },
  ),
  emit: option(
    '--emit <what>',
    'what to write: the density, its normalisation, the basis functions or the knots',
    oneOf('density', 'normalisation', 'basis', 'knots'),
    {
      default: 'density',
    },
  ),
  injections: option(
    '--injections <file>',
    'also evaluate at the redshifts of these injections, and normalise over the range common to samples and injections',
    text,
  ),
  range: option('--range <low,high>', 'redshift range to normalise over', range),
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

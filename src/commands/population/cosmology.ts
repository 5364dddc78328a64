import { defineVerb } from '../../lib/cli/command.js';
import { type OptionValues, list, nonNegative, oneOf, option, text } from '../../lib/cli/options.js';
import { cosmologyOption, labelOption } from './options.js';

export const QUANTITIES = [
  'redshift',
  'luminosity_distance',
  'comoving_distance',
  'comoving_volume_gpc3',
] as const;

const OPTIONS = {
  redshift: list('-z, --redshift <values>', 'convert these, not rows', nonNegative),
  luminosity_distance: list('--luminosity-distance <mpc>', 'or these', nonNegative),
  comoving_distance: list('--comoving-distance <mpc>', 'or these', nonNegative),
  comoving_volume_gpc3: list('--comoving-volume <gpc3>', 'or these', nonNegative),
  given: option(
    '--given <quantity>',
    'which of them to take from the rows, if not the first that is there',
    oneOf(...QUANTITIES),
  ),
  column: option('-c, --column <name>', 'the column that holds it, if it has another name', text),
  label: labelOption,
  cosmology: cosmologyOption('Planck18'),
};

export type CosmologyOptions = OptionValues<typeof OPTIONS>;

export const cosmology = defineVerb({
  name: 'cosmology',
  summary: 'Convert among redshift, distances and comoving volume',
  options: OPTIONS,
  examples: [
    { says: 'From redshifts', run: 'gw-population cosmology --redshift 0.1,1' },
    {
      says: 'From a distance in Mpc, in a universe of your own',
      run: 'gw-population cosmology --luminosity-distance 440 --cosmology 70,0.3',
    },
    { says: 'For each row', run: 'gw-population cosmology population-sky.csv -o with-redshifts.csv' },
  ],
  async run(job, options) {
    await job.write((await import('./cosmology-rows.js')).cosmologyRows(job, options));
  },
});

import { defineVerb } from '../../lib/cli/command.js';
import { list, nonNegative, oneOf, option, text } from '../../lib/cli/options.js';
import { cosmologyOption, labelOption } from '../../lib/cli/population-options.js';
import type { Rows } from '../../lib/tables/rows.js';

const QUANTITIES = ['redshift', 'luminosity_distance', 'comoving_distance', 'comoving_volume_gpc3'] as const;

const VALUE_FLAGS = '--redshift or --luminosity-distance or --comoving-distance or --comoving-volume';

const OPTIONS = {
  redshift: list('-z, --redshift <values>', 'convert these redshifts instead of reading rows', nonNegative),
  luminosity_distance: list(
    '--luminosity-distance <mpc>',
    'convert these luminosity distances, in Mpc',
    nonNegative,
  ),
  comoving_distance: list(
    '--comoving-distance <mpc>',
    'convert these comoving distances, in Mpc',
    nonNegative,
  ),
  comoving_volume_gpc3: list(
    '--comoving-volume <gpc3>',
    'convert these comoving volumes, in Gpc³',
    nonNegative,
  ),
  given: option(
    '--given <quantity>',
    'quantity to convert from (default the first of these that the input has)',
    oneOf(...QUANTITIES),
  ),
  column: option('-c, --column <name>', 'column that contains the --given quantity', text, {
    requires: '--given',
  }),
  label: labelOption,
  cosmology: cosmologyOption('Planck18'),
};

export const cosmology = defineVerb({
  name: 'cosmology',
  summary: 'Convert among redshift, distances and comoving volume',
  options: OPTIONS,
  rules: [
    { when: VALUE_FLAGS, conflicts: 'files or --given or --column' },
    { when: '--label', unusedWith: VALUE_FLAGS },
  ],
  examples: [
    { description: 'Convert redshifts to distances', run: 'gw-population cosmology --redshift 0.1,1' },
    {
      description: 'Convert a distance in Mpc, with custom values of H0 and Omega_m',
      run: 'gw-population cosmology --luminosity-distance 440 --cosmology 70,0.3',
    },
    {
      description: 'Add redshifts, distances and volumes to each row of a table',
      run: 'gw-population cosmology population-sky.csv -o with-redshifts.csv',
    },
  ],
  async run(job, options) {
    const { distanceRows, withDistances } = await import('../../lib/population/cosmology-rows.js');
    async function* rows(): AsyncGenerator<Rows> {
      const listed = QUANTITIES.filter((name) => options[name].length > 0);
      for (const name of listed) yield distanceRows(name, options[name], options.cosmology);
      if (listed.length > 0) return;
      const { inputRows } = await import('../../lib/cli/population-io.js');
      for await (const batch of inputRows(job, options.label)) yield withDistances(batch, options);
    }
    await job.write(rows());
  },
});

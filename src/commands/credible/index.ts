import { defineVerb } from '../../lib/cli/command.js';
import { OPTIONS, RULES } from './options.js';

export default defineVerb({
  name: 'gw-credible',
  summary: 'Compute credible intervals, areas and volumes of samples, densities and sky maps',
  options: OPTIONS,
  headings: {
    'Intervals and regions': '--level --contour --interval --area --height --rule --moment --about --emit',
    'Samples and densities': '--column --table --by --weight --burn-in --bandwidth --density --log',
    'Sky maps and sky grids': '--volume --modes --degrees --per-coordinate',
    Crossmatching: '--at --catalogue',
  },
  rules: RULES,
  examples: [
    { description: 'The median and 90% interval of every parameter', run: 'gw-credible pe-samples.txt' },
    {
      description: 'The highest-density region of one parameter, with one interval for each mode',
      run: 'gw-credible pe-samples.txt -c inclination --interval hpd --level 0.68',
    },
    {
      description: 'An upper limit from a density on a grid',
      run: `printf 'rate density\\n0 4\\n1 2\\n2 1\\n4 0\\n' | gw-credible --interval upper`,
    },
    { description: 'Sky areas in square degrees', run: 'gw-credible skymap.fits.gz --level 0.5,0.9' },
    { description: 'Sky areas, distances and volumes', run: 'gw-credible skymap.fits.gz --volume' },
    {
      description: 'The probability in the most probable 100 square degrees',
      run: 'gw-credible skymap.fits.gz --area 100',
    },
    {
      description: 'The area searched before a counterpart is found',
      run: 'gw-credible skymap.fits.gz --degrees --at 197.45,-23.38',
    },
    {
      description: 'Crossmatch a galaxy catalogue: the searched area and volume of each galaxy',
      run: 'gw-credible skymap.fits.gz --volume --catalogue - --to csv < galaxies.csv',
    },
  ],
  run: async (job, options) => (await import('./run.js')).run(job, options),
});

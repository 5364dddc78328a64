import { defineVerb } from '../../lib/cli/command.js';
import {
  type OptionValues,
  nonNegative,
  numberWhere,
  oneOf,
  option,
  positive,
  positiveCount,
  seedOption,
} from '../../lib/cli/options.js';
import { SPAN_OPTIONS, modelName } from './options.js';

const spin = numberWhere('a spin from 0 to 1', (value) => value >= 0 && value <= 1);
const declination = numberWhere('a declination in radians', (value) => Math.abs(value) < 1.5709);
const angle = numberWhere('an angle in radians', (value) => Math.abs(value) < 4 * Math.PI);

const OPTIONS = {
  ...SPAN_OPTIONS,
  timeStep: option(
    '--time-step <seconds>',
    'one injection in the middle of each step; 32 unless given',
    positive,
  ),
  count: option('--count <n>', 'so many injections, evenly spread, in place of --time-step', positiveCount),
  timeInterval: option(
    '--time-interval <seconds>',
    'move each at random within a window this wide',
    nonNegative,
    { default: '0' },
  ),
  minMass1: option('--min-mass1 <Msun>', 'least mass1, in the detector frame', positive, { default: '10' }),
  maxMass1: option('--max-mass1 <Msun>', 'greatest mass1', positive, { default: '50' }),
  minMass2: option('--min-mass2 <Msun>', "least mass2; mass1's unless given", positive),
  maxMass2: option('--max-mass2 <Msun>', "greatest mass2; mass1's unless given", positive),
  massDistribution: option(
    '--mass-distribution <kind>',
    'what each mass is uniform in',
    oneOf('uniform', 'log'),
    { default: 'uniform' },
  ),
  maxSpin1: option('--max-spin1 <spin>', 'spin1z is uniform between minus and plus this', spin, {
    default: '0',
  }),
  maxSpin2: option('--max-spin2 <spin>', 'the same for spin2z', spin, { default: '0' }),
  minDistance: option('--min-distance <Mpc>', 'least distance', nonNegative, {
    default: '1',
    aliases: ['--min-param'],
  }),
  maxDistance: option('--max-distance <Mpc>', 'greatest distance', positive, {
    default: '1000',
    aliases: ['--max-param'],
  }),
  distribution: option(
    '--distribution <kind>',
    'what the injections are uniform in, as for gw-upperlimit',
    oneOf('log', 'uniform', 'distancesquared', 'volume'),
    { default: 'volume' },
  ),
  distributionParam: option(
    '--distribution-param <name>',
    'what that distribution and its limits are of',
    oneOf('distance', 'chirp_distance'),
    { default: 'distance' },
  ),
  ra: option('--ra <radians>', 'fix the right ascension', angle, { aliases: ['--longitude'] }),
  dec: option('--dec <radians>', 'fix the declination', declination, { aliases: ['--latitude'] }),
  inclination: option('--inclination <radians>', 'fix the inclination', angle),
  polarization: option('--polarization <radians>', 'fix the polarization angle', angle),
  approximant: option('--approximant <name>', 'the waveform model', modelName, {
    default: 'IMRPhenomD',
    aliases: ['--waveform'],
  }),
  fLower: option('--f-lower <Hz>', 'where the signals begin', positive, {
    default: '20',
    aliases: ['--flow'],
  }),
  seed: seedOption,
};

export type InjectionsOptions = OptionValues<typeof OPTIONS>;

export const injections = defineVerb({
  name: 'injections',
  summary: 'A sim_inspiral table of random compact binaries',
  operands: '',
  reads: false,
  options: OPTIONS,
  examples: [
    {
      says: 'Black holes, one every 16 s',
      run: 'gw-simulate injections --start 1000000000 --duration 64 --time-step 16 -o injections.xml',
    },
    {
      says: 'Neutron stars, uniform in the log of distance',
      run: 'gw-simulate injections --duration 86400 --count 5 --min-mass1 1 --max-mass1 2 --min-distance 10 --max-distance 500 --distribution log --to csv',
    },
  ],
  run: async (job, options) => (await import('./injection-table.js')).writeInjections(job, options),
});

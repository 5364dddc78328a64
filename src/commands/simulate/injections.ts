import { radiansOrSexagesimal } from '../../lib/cli/angle-options.js';
import { defineVerb } from '../../lib/cli/command.js';
import {
  nonNegative,
  numberWhere,
  oneOf,
  option,
  positive,
  positiveCount,
  seedOption,
} from '../../lib/cli/options.js';
import { UsageError } from '../../lib/errors.js';
import { SPAN_OPTIONS, SPAN_RULES, durationOf, modelName, range } from './options.js';

const spin = numberWhere('a spin from 0 to 1', (value) => value >= 0 && value <= 1);
const declination = numberWhere('a declination in radians', (value) => Math.abs(value) < 1.5709);
const angle = numberWhere('an angle in radians', (value) => Math.abs(value) < 4 * Math.PI);

const OPTIONS = {
  ...SPAN_OPTIONS,
  timeStep: option('--time-step <seconds>', 'time between injections (default 32)', positive),
  count: option('--count <n>', 'number of evenly spaced injections', positiveCount, {
    conflicts: '--time-step',
  }),
  timeInterval: option(
    '--time-interval <seconds>',
    'shift each injection time at random within an interval of this width',
    nonNegative,
    {
      default: '0',
    },
  ),
  minMass1: option('--min-mass1 <Msun>', 'minimum detector-frame mass1', positive, { default: '10' }),
  maxMass1: option('--max-mass1 <Msun>', 'maximum detector-frame mass1', positive, { default: '50' }),
  minMass2: option('--min-mass2 <Msun>', 'minimum mass2 (default --min-mass1)', positive),
  maxMass2: option('--max-mass2 <Msun>', 'maximum mass2 (default --max-mass1)', positive),
  massDistribution: option(
    '--mass-distribution <kind>',
    'draw each mass uniformly, or uniformly in its logarithm',
    oneOf('uniform', 'log'),
    { default: 'uniform' },
  ),
  maxSpin1: option('--max-spin1 <spin>', 'maximum |spin1z|; drawn uniformly', spin, {
    default: '0',
  }),
  maxSpin2: option('--max-spin2 <spin>', 'maximum |spin2z|; drawn uniformly', spin, { default: '0' }),
  minDistance: option('--min-distance <Mpc>', 'minimum distance', nonNegative, {
    default: '1',
    aliases: ['--min-param'],
  }),
  maxDistance: option('--max-distance <Mpc>', 'maximum distance', positive, {
    default: '1000',
    aliases: ['--max-param'],
  }),
  distribution: option(
    '--distribution <kind>',
    'distribution of distances, as in gw-upperlimit',
    oneOf('log', 'uniform', 'distancesquared', 'volume'),
    { default: 'volume' },
  ),
  distributionParam: option(
    '--distribution-param <name>',
    'quantity that --distribution, --min-distance and --max-distance describe',
    oneOf('distance', 'chirp_distance'),
    { default: 'distance' },
  ),
  ra: option(
    '--ra <radians>',
    'right ascension of every source; HH:MM:SS also works (default random)',
    radiansOrSexagesimal('ra', angle),
    { aliases: ['--longitude'] },
  ),
  dec: option(
    '--dec <radians>',
    'declination of every source; DD:MM:SS also works (default random)',
    radiansOrSexagesimal('dec', declination),
    { aliases: ['--latitude'] },
  ),
  inclination: option('--inclination <radians>', 'inclination of every source (default random)', angle),
  polarization: option(
    '--polarization <radians>',
    'polarization angle of every source (default random)',
    angle,
  ),
  approximant: option('--approximant <name>', 'waveform model', modelName, {
    default: 'IMRPhenomD',
    aliases: ['--waveform'],
  }),
  fLower: option('--f-lower <Hz>', 'starting frequency of the signals', positive, {
    default: '20',
    aliases: ['--flow'],
  }),
  seed: seedOption,
};

export const injections = defineVerb({
  name: 'injections',
  summary: 'Draw random compact binaries, as a sim_inspiral table',
  operands: '',
  reads: false,
  headings: {
    Times: '--start --duration --end --time-step --count --time-interval',
    'Masses and spins':
      '--min-mass1 --max-mass1 --min-mass2 --max-mass2 --mass-distribution --max-spin1 --max-spin2',
    Distances: '--min-distance --max-distance --distribution --distribution-param',
    'Waveform and seed': '--approximant --f-lower --seed',
    'Fixed angles': '--ra --dec --inclination --polarization',
  },
  options: OPTIONS,
  rules: SPAN_RULES,
  examples: [
    {
      description: 'Draw binary black holes, one every 16 s',
      run: 'gw-simulate injections --start 1000000000 --duration 64 --time-step 16 -o injections.xml',
    },
    {
      description: 'Draw binary neutron stars, uniform in log distance',
      run: 'gw-simulate injections --duration 86400 --count 5 --min-mass1 1 --max-mass1 2 --min-distance 10 --max-distance 500 --distribution log --to csv',
    },
  ],
  async run(job, options) {
    const {
      minMass1,
      maxMass1,
      minMass2 = minMass1,
      maxMass2 = maxMass1,
      minDistance,
      maxDistance,
    } = options;
    const schedule = { ...options, durationS: durationOf(options) };
    if (options.distribution === 'log' && minDistance === 0)
      throw new UsageError('--distribution log needs a --min-distance above 0');
    const [mass1, mass2] = [range('mass1', minMass1, maxMass1), range('mass2', minMass2, maxMass2)];
    const draw = { ...options, mass1, mass2, distanceMpc: range('distance', minDistance, maxDistance) };
    const { drawInjections } = await import('../../lib/signal/draw-injections.js');
    const { INJECTION_WRITERS, injectionRows } = await import('../../lib/pipeline/strain/injections.js');
    await job.write(injectionRows(drawInjections(draw, schedule)), { writers: INJECTION_WRITERS });
  },
});

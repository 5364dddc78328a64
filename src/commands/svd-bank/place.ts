import { defineVerb } from '../../lib/cli/command.js';
import {
  nonNegative,
  numberWhere,
  option,
  positive,
  repeated,
  seedOption,
  text,
  threadsOption,
} from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';
import { MATCH_OPTIONS } from './options.js';

const spin = numberWhere('a spin from -1 to 1', (value) => Math.abs(value) <= 1);
const ratio = numberWhere('a mass ratio of 1 or more (heavier / lighter)', (value) => value >= 1);
const mass = numberWhere('a mass from 0.01 to 100000 solar masses', (value) => value >= 0.01 && value <= 1e5);
const share = numberWhere('a fraction from 0.00001 to 0.5', (value) => value >= 1e-5 && value <= 0.5);

function jobPart(given: string): { number: number; count: number } {
  const [number, count] = /^(\d+)\/(\d+)$/.exec(given)?.slice(1).map(Number) ?? [];
  if (number >= 1 && number <= count) return { number, count };
  throw new UsageError(`${quote(given)} is not K/N with K from 1 to N, such as 2/8`);
}

const options = {
  ...MATCH_OPTIONS,
  minMass1: option('--min-mass1 <Msun>', 'minimum detector-frame mass1', mass, { required: true }),
  maxMass1: option('--max-mass1 <Msun>', 'maximum detector-frame mass1', mass, { required: true }),
  minMass2: option('--min-mass2 <Msun>', 'minimum mass2 (default --min-mass1)', mass),
  maxMass2: option('--max-mass2 <Msun>', 'maximum mass2 (default --max-mass1)', mass),
  maxSpin1: option('--max-spin1 <spin>', 'maximum spin1z', spin, { default: '0' }),
  maxSpin2: option('--max-spin2 <spin>', 'maximum spin2z', spin, { default: '0' }),
  minSpin1: option('--min-spin1 <spin>', 'minimum spin1z (default minus --max-spin1)', spin),
  minSpin2: option('--min-spin2 <spin>', 'minimum spin2z (default minus --max-spin2)', spin),
  minMassRatio: option('--min-mass-ratio <q>', 'minimum mass ratio, heavier / lighter', ratio, {
    default: '1',
  }),
  maxMassRatio: option('--max-mass-ratio <q>', 'maximum mass ratio, heavier / lighter', ratio, {
    aliases: ['--max-q'],
  }),
  minChirpMass: option('--min-chirp-mass <Msun>', 'minimum chirp mass', positive, {
    aliases: ['--min-mchirp'],
  }),
  maxChirpMass: option('--max-chirp-mass <Msun>', 'maximum chirp mass', positive, {
    aliases: ['--max-mchirp'],
  }),
  minTotalMass: option('--min-total-mass <Msun>', 'minimum total mass', positive, {
    aliases: ['--min-mtotal'],
  }),
  maxTotalMass: option('--max-total-mass <Msun>', 'maximum total mass', positive, {
    aliases: ['--max-mtotal'],
  }),
  minTau0: option('--min-tau0 <seconds>', 'minimum Newtonian chirp time from --flow', nonNegative),
  maxTau0: option('--max-tau0 <seconds>', 'maximum Newtonian chirp time from --flow', positive),
  job: option(
    '--job <K/N>',
    'split the chirp-time range into N equal parts and place only part K, counting from 1',
    jobPart,
  ),
  extend: repeated(
    '--extend <file>',
    'start from the templates of this bank, and add more only where needed',
    text,
    {
      aliases: ['--bank-seed'],
    },
  ),
  tolerance: option(
    '--tolerance <fraction>',
    'stop when at most this fraction of random trial points falls below --minimal-match',
    share,
    { default: '0.005' },
  ),
  sampleRateHz: option(
    '--sample-rate <hz>',
    'add templates to compensate for a search that reads the SNR only at this sample rate, as PyCBC does',
    positive,
  ),
  seed: seedOption,
  threads: threadsOption,
};

export const place = defineVerb({
  name: 'place',
  summary: 'Place a bank of aligned-spin templates that covers ranges of masses and spins',
  operands: '',
  reads: false,
  headings: {
    'Match and waveforms':
      '--reference-psd --flow --minimal-match --approximant --instrument --max-f-final --sample-rate',
    'Masses and spins':
      '--min-mass1 --max-mass1 --min-mass2 --max-mass2 --min-spin1 --max-spin1 --min-spin2 --max-spin2',
    'Further constraints':
      '--min-mass-ratio --max-mass-ratio --min-chirp-mass --max-chirp-mass --min-total-mass --max-total-mass --min-tau0 --max-tau0',
    Placement: '--tolerance --extend --job --seed --threads',
  },
  options,
  examples: [
    {
      description: 'Place a bank for black holes of 25 to 60 solar masses',
      run: 'gw-svd-bank place --reference-psd psd.txt --flow 20 --approximant IMRPhenomD --min-mass1 25 --max-mass1 60 --max-spin1 0.5 --max-spin2 0.5 -o bank.xml.gz',
    },
    {
      description: "Extend it to higher masses, and write PyCBC's HDF5 format",
      run: 'gw-svd-bank place --extend bank.xml.gz --reference-psd psd.txt --flow 20 --approximant IMRPhenomD --min-mass1 50 --max-mass1 80 -o larger.hdf',
    },
  ],
  async run(job, values) {
    const { minMass1, maxMass1, minMass2 = minMass1, maxMass2 = maxMass1, maxSpin1, maxSpin2 } = values;
    const range = (name: string, low = 0, high = Infinity): [number, number] => {
      if (low <= high) return [low, high];
      throw new UsageError(
        `--min-${name} is ${low}, above --max-${name} at ${high}; set both, with the minimum below the maximum`,
      );
    };
    const space = {
      mass1: range('mass1', minMass1, maxMass1),
      mass2: range('mass2', minMass2, maxMass2),
      spin1z: range('spin1', values.minSpin1 ?? -maxSpin1, maxSpin1),
      spin2z: range('spin2', values.minSpin2 ?? -maxSpin2, maxSpin2),
      massRatio: range('mass-ratio', values.minMassRatio, values.maxMassRatio),
      totalMass: range('total-mass', values.minTotalMass, values.maxTotalMass),
      chirpMass: range('chirp-mass', values.minChirpMass, values.maxChirpMass),
    };
    const chirpTimeS = range('tau0', values.minTau0, values.maxTau0);
    job.outputFormat();
    await (await import('./templates.js')).placeBank(job, { ...values, space, chirpTimeS });
  },
});

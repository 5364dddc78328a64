import { defineVerb } from '../../lib/cli/command.js';
import {
  type OptionValues,
  count,
  flag,
  fraction,
  list,
  numberWhere,
  odd,
  oneOf,
  option,
  positive,
  repeated,
  text,
  threadsOption,
} from '../../lib/cli/options.js';
import { TEMPLATE_OPTIONS } from './options.js';

const powerOfTwo = numberWhere(
  'a power of two from 16 up',
  (value) => value >= 16 && Number.isInteger(Math.log2(value)),
);
const atLeastOne = numberWhere('a number from 1 up', (value) => value >= 1);
const probability = numberWhere('a probability from 1e-100 to 1', (value) => value >= 1e-100 && value <= 1);

const options = {
  referencePsd: option('--reference-psd <file>', 'the PSD to whiten the templates with', text, {
    required: true,
    aliases: ['--psd'],
  }),
  flow: option('--flow <hz>', 'where the templates start', positive, { default: '40', aliases: ['--f-low'] }),
  maxDuration: option('--max-duration <seconds>', 'raise --flow until no template is longer', positive),
  ...TEMPLATE_OPTIONS,
  sampleRate: option(
    '--sample-rate <hz>',
    'the top rate; the waveforms then stop at the largest f_final',
    powerOfTwo,
  ),
  svdTolerance: option('--svd-tolerance <match>', 'the mean match that each slice is to keep', fraction, {
    default: '0.9995',
  }),
  identityTransform: flag('--identity-transform', 'keep the sliced templates as they are, without the SVD'),
  padding: option(
    '--padding <factor>',
    "how far a slice's signal stays below its Nyquist frequency",
    atLeastOne,
    { default: '1.5' },
  ),
  samplesMin: option('--samples-min <n>', 'the fewest samples in a slice', powerOfTwo, { default: '1024' }),
  samplesMax256: option('--samples-max-256 <n>', 'the most in a slice at 256 Hz and above', powerOfTwo, {
    default: '1024',
  }),
  samplesMax64: option('--samples-max-64 <n>', 'the most in a slice at 64 or 128 Hz', powerOfTwo, {
    default: '2048',
  }),
  samplesMax: option('--samples-max <n>', 'the most in a slice below 64 Hz', powerOfTwo, { default: '4096' }),
  autocorrelationLength: option('--autocorrelation-length <n>', 'samples for the chi-squared test', odd, {
    default: '201',
  }),
  orthoGateFap: option(
    '--ortho-gate-fap <p>',
    'the chance that noise opens the sum-of-squares gate',
    probability,
    { default: '0.5' },
  ),
  snrThreshold: option('--snr-threshold <snr>', 'the SNR that the gate is tuned for', positive, {
    default: '4',
  }),
  bankType: list(
    '--bank-type <type>',
    'what the templates are for; give both for both in one file',
    oneOf('signal_model', 'noise_model'),
    { default: 'signal_model' },
  ),
  clipleft: list(
    '--clipleft <n>',
    'templates to drop from the start after the SVD; one for all sub-banks, or one each',
    count,
  ),
  clipright: list('--clipright <n>', 'the same from the end', count),
  bankId: list('--bank-id <id>', 'the name of each sub-bank, as BIN_NUMBER', text),
  logname: option('--logname <text>', 'a label to store with each sub-bank', text),
  templateBank: repeated('--template-bank <file>', 'an input, as gstlal names it', text, {
    aliases: ['--template-banks'],
  }),
  templateBankCache: option('--template-bank-cache <file>', 'a LAL cache of more inputs', text),
  writeSvdBank: option('--write-svd-bank <file>', "gstlal's name for -o", text),
  threads: threadsOption,
};

export type BuildOptions = OptionValues<typeof options>;

export const build = defineVerb({
  name: 'build',
  summary: 'Whiten templates, cut them into time slices and decompose each slice',
  description:
    'Reads rows with mass1 and mass2, and spin1z and spin2z if they spin. Writes an SVD bank as XML, HDF5 or NDJSON.',
  options,
  examples: [
    {
      says: 'Decompose a bank from 20 Hz, as XML for gstlal or sgnl',
      run: 'gw-svd-bank build templates.csv --reference-psd psd.txt --flow 20 -o svd.xml.gz',
    },
    {
      says: 'One template, as HDF5',
      run: `echo '{"mass1":36,"mass2":29}' | gw-svd-bank build --reference-psd psd.txt --flow 20 --approximant IMRPhenomD -o one.h5`,
    },
    {
      says: 'See what a tighter tolerance would cost',
      run: 'gw-svd-bank build templates.csv --reference-psd psd.txt --svd-tolerance 0.9999 | gw-svd-bank info',
    },
  ],
  run: async (job, values) => (await import('./run-build.js')).runBuild(job, values),
});

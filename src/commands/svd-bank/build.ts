import { defineVerb } from '../../lib/cli/command.js';
import {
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
import { startProgress } from '../../lib/cli/progress.js';
import { UsageError } from '../../lib/errors.js';
import { note } from '../../lib/log.js';
import { sumOf } from '../../lib/numeric/arrays.js';
import { cellToText } from '../../lib/tables/cell.js';
import { TEMPLATE_OPTIONS } from './options.js';

const powerOfTwo = numberWhere(
  'a power of two, 16 or more',
  (value) => value >= 16 && Number.isInteger(Math.log2(value)),
);
const atLeastOne = numberWhere('a number of 1 or more', (value) => value >= 1);
const probability = numberWhere('a probability from 1e-100 to 1', (value) => value >= 1e-100 && value <= 1);

const options = {
  referencePsd: option('--reference-psd <file>', 'PSD to whiten the templates with', text, {
    required: true,
    aliases: ['--psd'],
  }),
  flow: option('--flow <hz>', 'starting frequency of the templates', positive, {
    default: '40',
    aliases: ['--f-low'],
  }),
  maxDuration: option(
    '--max-duration <seconds>',
    'raise --flow until no template lasts longer than this',
    positive,
  ),
  ...TEMPLATE_OPTIONS,
  sampleRate: option(
    '--sample-rate <hz>',
    'highest sample rate of the filters; waveforms then end at the largest f_final (default twice the largest f_final, rounded up to a power of two)',
    powerOfTwo,
  ),
  svdTolerance: option(
    '--svd-tolerance <match>',
    'mean match that the SVD must preserve in each time slice',
    fraction,
    {
      default: '0.9995',
      unusedWith: '--identity-transform',
    },
  ),
  identityTransform: flag('--identity-transform', 'keep the sliced templates as they are, without the SVD'),
  padding: option(
    '--padding <factor>',
    "minimum ratio of a slice's Nyquist frequency to its highest signal frequency",
    atLeastOne,
    {
      default: '1.5',
    },
  ),
  samplesMin: option('--samples-min <n>', 'minimum samples in a slice', powerOfTwo, { default: '1024' }),
  samplesMax256: option(
    '--samples-max-256 <n>',
    'maximum samples in a slice at 256 Hz and above',
    powerOfTwo,
    {
      default: '1024',
    },
  ),
  samplesMax64: option('--samples-max-64 <n>', 'maximum samples in a slice at 64 or 128 Hz', powerOfTwo, {
    default: '2048',
  }),
  samplesMax: option('--samples-max <n>', 'maximum samples in a slice below 64 Hz', powerOfTwo, {
    default: '4096',
  }),
  autocorrelationLength: option(
    '--autocorrelation-length <n>',
    'number of samples in the autocorrelation chi-squared test; must be odd',
    odd,
    {
      default: '201',
    },
  ),
  orthoGateFap: option(
    '--ortho-gate-fap <p>',
    'false-alarm probability of the sum-of-squares gate',
    probability,
    {
      default: '0.5',
      unusedWith: '--identity-transform',
    },
  ),
  snrThreshold: option(
    '--snr-threshold <snr>',
    'trigger threshold stored in the bank, which gw-filter can override; also tunes the sum-of-squares gate',
    positive,
    {
      default: '4',
    },
  ),
  bankType: list(
    '--bank-type <type>',
    'kind of bank to build; list both to write both to one file',
    oneOf('signal_model', 'noise_model'),
    { default: 'signal_model' },
  ),
  clipleft: list(
    '--clipleft <n>',
    'number of templates to drop from the start of a sub-bank after the SVD; one value for all sub-banks, or one each',
    count,
  ),
  clipright: list(
    '--clipright <n>',
    'number of templates to drop from the end of a sub-bank after the SVD; one value for all sub-banks, or one each',
    count,
  ),
  bankId: list('--bank-id <id>', 'name of each sub-bank, as BIN_NUMBER', text),
  logname: option('--logname <text>', 'label to store with each sub-bank', text),
  templateBank: repeated(
    '--template-bank <file>',
    'input file, the same as naming it as an argument; for gstlal scripts',
    text,
    {
      aliases: ['--template-banks'],
    },
  ),
  templateBankCache: option('--template-bank-cache <file>', 'LAL cache that lists more input files', text),
  writeSvdBank: option('--write-svd-bank <file>', 'output file, the same as -o; for gstlal scripts', text, {
    conflicts: '--output',
  }),
  threads: threadsOption,
};

export const build = defineVerb({
  name: 'build',
  summary: 'Whiten templates, cut them into time slices and decompose each slice',
  description:
    'Reads rows with mass1 and mass2, and optionally spin1z and spin2z. Writes an SVD bank as XML, HDF5 or NDJSON.',
  headings: {
    Templates:
      '--reference-psd --flow --approximant --sample-rate --instrument-override --max-duration --min-f-final --max-f-final',
    Decomposition: '--svd-tolerance --identity-transform --bank-type --threads',
    'Time slices': '--padding --samples-min --samples-max-256 --samples-max-64 --samples-max',
    'Settings stored for the search': '--snr-threshold --autocorrelation-length --ortho-gate-fap',
    'Sub-banks and files':
      '--clipleft --clipright --bank-id --logname --template-bank --template-bank-cache --write-svd-bank',
  },
  options,
  examples: [
    {
      description: 'Decompose a bank from 20 Hz, as XML for gstlal or sgnl',
      run: 'gw-svd-bank build templates.csv --reference-psd psd.txt --flow 20 -o svd.xml.gz',
    },
    {
      description: 'Build a bank of one template, as HDF5',
      run: `echo '{"mass1":36,"mass2":29}' | gw-svd-bank build --reference-psd psd.txt --flow 20 --approximant IMRPhenomD -o one.h5`,
    },
    {
      description: 'See what a tighter tolerance would cost',
      run: 'gw-svd-bank build templates.csv --reference-psd psd.txt --svd-tolerance 0.9999 | gw-svd-bank info',
    },
  ],
  async run(job, values) {
    const { buildSubBanks } = await import('../../lib/bank/build.js');
    const { numberTemplates, subdivide, withClipsAndIds } = await import('../../lib/bank/template-groups.js');
    const { subBankCapacity } = await import('../../lib/bank/time-slices.js');
    const { createWorkerPool } = await import('../../lib/pipeline/bank/worker-pool.js');
    const { checkBankFormat, referencePsd, writeBank } = await import('./files.js');
    const { readInputTemplates } = await import('./input-templates.js');
    job.shared.output ??= values.writeSvdBank;
    checkBankFormat(job);
    const capacity = subBankCapacity(values);
    if (values.samplesMin > 2 * capacity)
      throw new UsageError(
        '--samples-min is above one of --samples-max-256, --samples-max-64 and --samples-max; raise those too',
      );
    const paths = [...job.operands, ...values.templateBank];
    const given = withClipsAndIds(await readInputTemplates(job, paths, values.templateBankCache), values);
    numberTemplates(given);
    const groups = given
      .flatMap((group) => subdivide(group, values, capacity))
      .map((group, index) => ({ ...group, id: group.id ?? `0_${index}` }));
    if (groups.length > given.length) note(`dividing the templates into ${groups.length} sub-banks`);
    const ifo = cellToText(groups[0].rows[0].cellNamed('ifo'));
    const psd = await referencePsd(job, values.referencePsd, values.instrument, ifo);
    const progress = startProgress('building', sumOf(groups.map(({ rows }) => rows.length)), 'templates');
    const pool = createWorkerPool(values.threads, progress);
    await writeBank(job, buildSubBanks(groups, psd, values, pool), psd).finally(pool.close);
  },
});

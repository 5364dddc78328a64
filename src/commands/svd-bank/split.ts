import { defineVerb } from '../../lib/cli/command.js';
import { list, numberWhere, option, positive, positiveCount, text } from '../../lib/cli/options.js';
import { UsageError } from '../../lib/errors.js';
import { TEMPLATE_OPTIONS } from './options.js';

const even = numberWhere('an even number, 0 or more', (value) => value >= 0 && value % 2 === 0);

const options = {
  n: option('-n, --n <count>', 'approximate number of templates in a sub-bank', positiveCount, {
    default: '500',
  }),
  overlap: option(
    '--overlap <count>',
    'number of templates that a sub-bank borrows from its neighbours, half at each end; they are dropped after the SVD',
    even,
    { default: '0' },
  ),
  sortBy: option(
    '--sort-by <key>',
    'quantity to sort by: mchirp, mtotal, eta, chi, mu, template_duration or any column',
    text,
    {
      default: 'mchirp',
    },
  ),
  groupByChi: option(
    '--group-by-chi <count>',
    'number of effective-spin groups to divide the bank into before sorting',
    positiveCount,
    {
      default: '1',
      unusedWith: '--sort-by=mu',
    },
  ),
  groupByMu: option('--group-by-mu <count>', 'number of mu2 groups for --sort-by mu', positiveCount, {
    default: '20',
    usedWith: '--sort-by=mu',
  }),
  numBanks: list(
    '--num-banks <counts>',
    'number of sub-banks per bin; a list applies to successive parts of the bank',
    positiveCount,
    { default: '1' },
  ),
  fLow: option('--f-low <hz>', 'starting frequency for --sort-by template_duration', positive, {
    usedWith: '--sort-by=template_duration',
    default: '40',
    aliases: ['--flow'],
  }),
  ...TEMPLATE_OPTIONS,
  fFinal: option('--f-final <hz>', 'set the final frequency of every template', positive),
  outputPath: option(
    '--output-path <folder>',
    'write one XML file per sub-bank to this folder, and print one record per file',
    text,
  ),
};

export const split = defineVerb({
  name: 'split',
  summary: 'Sort a template bank into sub-banks of similar templates',
  options,
  rules: [{ when: '--min-f-final or --max-f-final', unusedWith: '--f-final' }],
  examples: [
    {
      description: 'Split and build in one pipe',
      run: 'gw-svd-bank split templates.csv --n 6 --overlap 2 | gw-svd-bank build --reference-psd psd.txt -o split.h5',
    },
    {
      description: 'Write files for separate jobs, with two sub-banks per bin',
      run: 'gw-svd-bank split templates.csv --n 3 --num-banks 2 --instrument H1 --output-path banks',
    },
    {
      description: 'Build one of those bins',
      run: 'gw-svd-bank build banks/H1-0000_* --reference-psd psd.txt -o bin0.h5',
    },
  ],
  async run(job, values) {
    const { outputPath, instrument } = values;
    if (values.overlap > values.n) throw new UsageError('--overlap must not exceed --n');
    job.outputFormat();
    const { numberTemplates, splitTemplateGroups } = await import('../../lib/bank/template-groups.js');
    const { splitRows, writeSplitFiles } = await import('../../lib/pipeline/bank/split-output.js');
    const given = await (await import('./input-templates.js')).readInputTemplates(job);
    numberTemplates(given);
    const groups = splitTemplateGroups(given, values);
    if (outputPath === undefined) return job.write(splitRows(groups, instrument));
    await job.write([await writeSplitFiles(groups, outputPath, instrument)]);
  },
});

import { defineVerb } from '../../lib/cli/command.js';
import { numberWhere, oneOf, option, positive, repeated, text } from '../../lib/cli/options.js';
import { INJECTION_OPTIONS, VOLUME_OPTIONS } from './options.js';

export const LOUDEST_OPTIONS = {
  statistic: option('--statistic <expression>', 'the ranking statistic', text, { default: 'combined_far' }),
  datatype: option('--datatype <name>', 'which candidates, where there are experiment tables', text, {
    default: 'exclude_play',
  }),
  instruments: option(
    '--instruments <names>',
    'only the candidates from when just these were on, such as H1,L1',
    text,
  ),
  injections: repeated(
    '--injections <file>',
    'give the volume at the loudest event, and lambda, from these',
    text,
  ),
  ...INJECTION_OPTIONS,
  farUnit: option(
    '--far-unit <unit>',
    "of the false-alarm rates: gstlal's are in Hz, pipedown's per year",
    oneOf('Hz', 'per-year'),
    { default: 'Hz' },
  ),
  farSpan: option(
    '--far-span <factor>',
    "fit the slope of log volume from the event's false-alarm rate over this to times this",
    numberWhere('a factor above 1', (value) => value > 1),
    { default: '10' },
  ),
  background: repeated(
    '--background <file>',
    'noise triggers, to turn another statistic into false-alarm rates',
    text,
  ),
  backgroundLivetime: option('--background-livetime <seconds>', 'the time that they are from', positive),
  ...VOLUME_OPTIONS,
};

export const loudest = defineVerb({
  name: 'loudest',
  summary: 'The loudest zero-lag candidate and, given injections, its volume and lambda',
  description:
    'Alone it gives a record for each set of instruments. With injections and a livetime it pipes into the limit.',
  operands: '[candidates...]',
  options: LOUDEST_OPTIONS,
  examples: [
    { says: 'The least false-alarm rate', run: 'gw-upperlimit loudest rate-candidates.ndjson' },
    {
      says: 'The limit that it sets',
      run: 'gw-upperlimit loudest rate-candidates.ndjson --injections limit-injections.csv --distribution uniform --livetime 2592000 | gw-upperlimit',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    await job.write([await (await import('./loudest-rows.js')).loudestRows(job, options)]);
  },
});

import { defineVerb } from '../../lib/cli/command.js';
import { type Parser, list, oneOf, option, repeated, seconds, text, time } from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';
import { cellToNumber } from '../../lib/tables/cell.js';

const bin: Parser<number[]> = (given) => {
  const ends = given.split(':').map((part) => cellToNumber(part) ?? NaN);
  if (ends.length === 1 ? !Number.isNaN(ends[0]) : ends.length === 2 && ends[0] < ends[1]) return ends;
  throw new UsageError(`${quote(given)} is not a number, or a range such as 5:8`);
};

export const EVENTS_OPTIONS = {
  stride: option('--stride <seconds>', 'the length of each bin of time', seconds, { required: true }),
  start: option('--start <time>', 'by default the first event, or the start of --segments', time),
  end: option(
    '--end <time>',
    'by default the last event, or the end of --segments; rounded up to a whole stride',
    time,
  ),
  table: option('-t, --table <name>', 'the table of triggers, if a document has several', text),
  timeColumn: option('--time-column <name>', "the events' times, if not the table's usual ones", text, {
    aliases: ['--timecolumn'],
  }),
  column: option('-c, --column <expression>', 'give a rate for each bin of this', text),
  bins: list('--bins <values>', 'values to compare it with, or ranges LOW:HIGH', bin),
  operator: option(
    '--operator <operator>',
    'the comparison; with in, the values are edges',
    oneOf('<', '<=', '>', '>=', '==', '!=', 'in'),
    { default: '>=' },
  ),
  segments: repeated(
    '--segments <file>',
    'count only within these, and divide by their livetime in each bin',
    text,
  ),
};

export const events = defineVerb({
  name: 'events',
  summary: 'The rate of triggers against time, in Hz',
  options: EVENTS_OPTIONS,
  examples: [
    { says: 'Week by week', run: 'gw-rate events rate-candidates.ndjson --stride 604800' },
    {
      says: 'Above two thresholds',
      run: 'gw-rate events rate-candidates.ndjson --stride 604800 --column snr --bins 6,8',
    },
  ],
  async run(job, options) {
    job.outputFormat();
    await job.write(await (await import('./event-rows.js')).eventRateRows(job, options));
  },
});

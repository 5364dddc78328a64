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
  start: option(
    '--start <time>',
    'start of the first bin (default the start of --segments, or the first event)',
    time,
  ),
  end: option(
    '--end <time>',
    'end time, rounded up to a whole stride (default the end of --segments, or the last event)',
    time,
  ),
  table: option('-t, --table <name>', 'the table of triggers, if a document has several', text),
  timeColumn: option('--time-column <name>', "column of event times (default the table's usual one)", text, {
    aliases: ['--timecolumn'],
  }),
  column: option('-c, --column <expression>', 'column or expression to bin the triggers by', text, {
    requires: '--bins',
  }),
  bins: list('--bins <values>', 'values to compare --column with, or ranges LOW:HIGH', bin, {
    requires: '--column',
  }),
  operator: option(
    '--operator <operator>',
    'comparison of --column with --bins; with in, the values are edges',
    oneOf('<', '<=', '>', '>=', '==', '!=', 'in'),
    { default: '>=', usedWith: '--bins', unusedWith: 'bins=range' },
  ),
  segments: repeated(
    '--segments <file>',
    'count only within these segments, and divide by their livetime in each bin',
    text,
  ),
};

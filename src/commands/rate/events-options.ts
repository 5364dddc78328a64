import { type Parser, list, oneOf, option, repeated, seconds, text, time } from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';
import { cellToNumber } from '../../lib/tables/cell.js';

const bin: Parser<number[]> = (given) => {
  const ends = given.split(':').map((part) => cellToNumber(part) ?? NaN);
  if (ends.length === 1 ? !Number.isNaN(ends[0]) : ends.length === 2 && ends[0] < ends[1]) return ends;
  throw new UsageError(`${quote(given)} is not a number, or a range such as 5:8`);
};

export const EVENTS_OPTIONS = {
  stride: option('--stride <seconds>', 'length of each time bin', seconds, { required: true }),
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
  table: option('-t, --table <name>', 'table of triggers to read, if a document has several', text),
  timeColumn: option(
    '--time-column <name>',
    "column of event times (default the table's standard time column)",
    text,
    {
      aliases: ['--timecolumn'],
    },
  ),
  column: option('-c, --column <expression>', 'column or expression to bin the triggers by', text, {
    requires: '--bins',
  }),
  bins: list(
    '--bins <values>',
    'thresholds to compare --column with, or ranges LOW:HIGH; each gets its own rate series',
    bin,
    {
      requires: '--column',
    },
  ),
  operator: option(
    '--operator <operator>',
    'how --column is compared with --bins; the operator "in" treats the values as bin edges',
    oneOf('<', '<=', '>', '>=', '==', '!=', 'in'),
    { default: '>=', usedWith: '--bins', unusedWith: 'bins=range' },
  ),
  segments: repeated(
    '--segments <file>',
    'count only triggers inside these segments, and divide by the livetime in each bin',
    text,
  ),
};

import { defineVerb } from '../../lib/cli/command.js';
import type { Job } from '../../lib/cli/job.js';
import { checkTextSuffix } from '../../lib/cli/output-format.js';
import { configureTime } from '../../lib/cli/time-settings.js';
import { UsageError } from '../../lib/errors.js';
import { isTerminal } from '../../lib/io/descriptor.js';
import { openSource } from '../../lib/io/source.js';
import { type TimeConversion, parseBareNumber, convertTime } from '../../lib/pipeline/time/conversion.js';
import { writeToString } from '../../lib/time/format-date.js';
import { parseSeconds } from '../../lib/time/gps.js';
import { planConversion } from './conversion.js';
import { OPTIONS, RULES, type Options } from './options.js';

/** The words form one time, as in lal_tconvert, unless each is a complete number or ISO timestamp. */
function timesIn(words: readonly string[]): readonly string[] {
  const isWhole = (word: string): boolean =>
    /^\d{4}-\d\d-\d\d[T ]\d/.test(word) ||
    (parseSeconds(word) !== undefined && !/^(0\d+|20\d\d[01]\d[0-3]\d)$/.test(word));
  const areDates = words.every((word) => /^\d{4}-\d\d-\d\d$/.test(word));
  return areDates || words.every(isWhole) ? words : [words.join(' ')];
}

function lineOf(conversion: TimeConversion, text: string): string {
  return `${writeToString((sink) => convertTime(sink, conversion, text))}\n`;
}

async function* fromStdin(
  conversion: TimeConversion,
  meansNow: boolean,
): AsyncGenerator<Uint8Array | string> {
  const source = meansNow && isTerminal(0) ? undefined : await openSource('-');
  if (!source) yield lineOf(conversion, 'now');
  else yield* (await import('../../lib/pipeline/time/lines.js')).convertLines(conversion, source);
}

async function run(job: Job, options: Options): Promise<void> {
  configureTime(options);
  const { fields, into } = options;
  const conversion = planConversion(options);
  if (into.length > 0 && into.length !== fields.length) {
    throw new UsageError('--into needs one name for each --field; give the same number of each');
  }
  if (fields.length > 0) {
    const { convertFields } = await import('../../lib/pipeline/time/fields.js');
    return job.write(convertFields(conversion, job.items(), fields, into));
  }
  checkTextSuffix(job.shared.output);
  const words = job.operands.length === 1 && job.operands[0] === '-' ? [] : job.operands;
  if (words.length === 0)
    return job.print(fromStdin(conversion, !options.stdin && job.operands.length === 0));
  const times = timesIn(words);
  const kinds = times.map((text) => (parseBareNumber(text, conversion) === undefined ? 'date' : 'numeric'));
  job.setContext('times', 'command-line');
  job.setContext('input', ...new Set(kinds));
  return job.print(times.map((text) => lineOf(conversion, text)));
}

export default defineVerb({
  name: 'gw-tconvert',
  summary: 'Convert between GPS times and dates',
  description:
    'Converts a number to a date, and a date to GPS seconds. With no time argument, it converts each line of stdin, or prints the current time if stdin is a terminal. Dates are UTC unless a time zone is given.',
  operands: '[time...]',
  printsText: (given) => !given.get('--field')?.length,
  options: OPTIONS,
  headings: {
    'What to print':
      '--as --date --timer --julian-day --modified-julian-day --leap-seconds --sidereal-time --sidereal-radians --decimals --verbose',
    'Date format': '--format --iso-8601 --rfc-2822',
    'Time zone': '--zone --local --utc --site',
    Input: '--input-scale --unix-epoch --gps-epoch --date-order --stdin --leap-second-file',
    'Columns of a table': '--field --into',
  },
  rules: RULES,
  examples: [
    { description: 'Convert a GPS time to a date', run: 'gw-tconvert 1126259462.391' },
    { description: 'Convert a date to a GPS time', run: 'gw-tconvert Sep 14 2015 09:50:45.391' },
    { description: 'Convert a relative time', run: 'gw-tconvert 3 hours ago' },
    {
      description: 'Convert one time per line, here across a leap second',
      run: 'seq 1167264016 1167264018 | gw-tconvert',
    },
    { description: 'Show the local time at Hanford', run: 'gw-tconvert -Z LHO 1126259462' },
    { description: 'Convert a modified Julian day', run: 'gw-tconvert MJD 57982.528523' },
    {
      description: 'Add a column of dates to a table',
      run: 'gw-tconvert --field time --into utc grb-triggers.csv --to csv',
    },
  ],
  run,
});

import { defineVerb } from '../../lib/cli/command.js';
import type { Job } from '../../lib/cli/job.js';
import { configureTime } from '../../lib/cli/time-settings.js';
import { UsageError } from '../../lib/errors.js';
import { isTerminal } from '../../lib/io/descriptor.js';
import { openSource } from '../../lib/io/source.js';
import { type TimeConversion, parseBareNumber, convertTime } from '../../lib/pipeline/time/conversion.js';
import { writeToString } from '../../lib/time/format-date.js';
import { parseSeconds } from '../../lib/time/gps.js';
import { planConversion } from './conversion.js';
import { OPTIONS, RULES, type Options } from './options.js';

/** The words make one time, as in lal_tconvert; several that are each a number or an ISO timestamp are several. */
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
    throw new UsageError('--into needs one name for each --field; give as many of both');
  }
  if (fields.length > 0) {
    const { convertFields } = await import('../../lib/pipeline/time/fields.js');
    return job.write(convertFields(conversion, job.items(), fields, into));
  }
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
    'A number becomes a date, and a date GPS seconds. With no time given, it converts each line of stdin,\n' +
    'or on a terminal prints the present. Dates are UTC unless a zone is named.',
  operands: '[time...]',
  printsText: (given) => !given.get('--field')?.length,
  options: OPTIONS,
  rules: RULES,
  examples: [
    { says: 'The date of a GPS time', run: 'gw-tconvert 1126259462.391' },
    { says: 'The GPS time of a date', run: 'gw-tconvert Sep 14 2015 09:50:45.391' },
    { says: 'A time in words', run: 'gw-tconvert 3 hours ago' },
    { says: 'Many times, here through a leap second', run: 'seq 1167264016 1167264018 | gw-tconvert' },
    { says: 'What the clocks at Hanford showed', run: 'gw-tconvert -Z LHO 1126259462' },
    { says: 'From a modified Julian day', run: 'gw-tconvert MJD 57982.528523' },
    { says: 'Add dates to a table', run: 'gw-tconvert --field time --into utc grb-triggers.csv --to csv' },
  ],
  run,
});

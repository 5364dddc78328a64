import { UsageError } from '../../lib/errors.js';
import {
  type OptionValues,
  count,
  flag,
  oneOf,
  option,
  positive,
  repeated,
  text,
  time,
} from '../../lib/cli/options.js';
import type { Segment } from '../../lib/segments/list.js';
import { GPS_INFINITY, GPS_MINUS_INFINITY, formatGps } from '../../lib/time/gps.js';

export const READ_OPTIONS = {
  flag: repeated(
    '-f, --flag <name>',
    'take only these flags; * and ? are wildcards, and the version may be left out',
    text,
  ),
  ignoreKnown: flag('--ignore-known', 'drop known segments, so that every flag is a plain list'),
  ignoreDuration: flag('--ignore-duration', 'do not check a column of durations'),
  inputPath: option('--input-path <path>', 'read only this group or dataset of HDF5 input', text),
};

export const WRITE_OPTIONS = {
  name: option('--name <name>', 'name of the result, such as H1:SCIENCE:1', text),
  append: flag('--append', 'add to the file of -o, keeping all that is in it'),
  replaceSegments: flag('--replace-segments', 'replace only the segments in the file of -o'),
  textColumns: option(
    '--text-columns <n>',
    'columns of text output: start and end, then duration, then an index',
    oneOf('2', '3', '4'),
    { default: '4' },
  ),
  ilwdcharCompat: flag('--ilwdchar-compat', 'write XML in the old style, with IDs as text'),
  processId: option('--process-id <n>', 'process_id of the rows written to XML', count),
  path: option('--path <path>', 'where in HDF5 output the flag goes; by default its name', text),
};

export const FLAG_OPTIONS = { ...READ_OPTIONS, ...WRITE_OPTIONS };

export const SPAN_OPTIONS = {
  start: option('-s, --start <time>', 'from this GPS time or date', time, { aliases: ['--gps-start-time'] }),
  end: option('-e, --end <time>', 'up to this GPS time or date', time, { aliases: ['--gps-end-time'] }),
};

export const SERVER_OPTIONS = {
  host: option(
    '--host <url>',
    "the server; by default $DEFAULT_SEGMENT_SERVER, or the collaboration's, or GWOSC",
    text,
    { aliases: ['--url'] },
  ),
  cascade: flag('--cascade', 'for a name with no version, let the highest version that is known win'),
  onError: option(
    '--on-error <action>',
    'what to do about a flag that cannot be had',
    oneOf('raise', 'warn', 'ignore'),
    { default: 'raise' },
  ),
  timeout: option('--timeout <seconds>', 'how long one request may take', positive, { default: '60' }),
  retries: option('--retries <n>', 'further tries after a time-out or a passing error', count, {
    default: '4',
  }),
};

export type ReadValues = OptionValues<typeof READ_OPTIONS>;
export type WriteValues = OptionValues<typeof WRITE_OPTIONS>;
export type SpanValues = OptionValues<typeof SPAN_OPTIONS>;
export type ServerValues = OptionValues<typeof SERVER_OPTIONS>;

/** An end that was not given is open. */
export function segmentAskedFor({ start = GPS_MINUS_INFINITY, end = GPS_INFINITY }: SpanValues): Segment {
  if (start < end) return [start, end];
  throw new UsageError(`--end ${formatGps(end)} is not after --start ${formatGps(start)}`);
}

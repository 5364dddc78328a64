import { UsageError } from '../../lib/errors.js';
import {
  type OptionValues,
  count,
  flag,
  list,
  oneOf,
  option,
  repeated,
  text,
  time,
} from '../../lib/cli/options.js';
import { REQUEST_OPTIONS } from '../../lib/cli/request-options.js';
import type { Segment } from '../../lib/segments/list.js';
import { GPS_INFINITY, GPS_MINUS_INFINITY, formatGps } from '../../lib/time/gps.js';

const FRAMES_ONLY = { requires: 'input=frame', advice: 'to select flags from a segment file, use --flag' };

export const READ_OPTIONS = {
  flag: repeated(
    '-f, --flag <name>',
    'read only the flags with this name; * and ? are wildcards, and the version is optional',
    text,
  ),
  ignoreKnown: flag('--ignore-known', 'ignore known segments, and treat every flag as a plain segment list'),
  ignoreDuration: flag('--ignore-duration', 'do not check that a duration column equals end - start', {
    usedWith: 'column=a duration',
  }),
  inputPath: option('--input-path <path>', 'read only this group or dataset of HDF5 input', text),
  channel: option(
    '--channel <name>',
    'state-vector channel to read from frame files, or from the frames listed in a cache',
    text,
    FRAMES_ONLY,
  ),
  bits: list(
    '--bits <bits>',
    'state-vector bits that must all be set, by number or name (default one flag for each named bit)',
    text,
    FRAMES_ONLY,
  ),
  keepInvalid: flag(
    '--keep-invalid',
    'use samples that a frame marks invalid, instead of treating their time as unknown',
    { usedWith: 'input=frame' },
  ),
};

const TABLES_ONLY = { usedWith: 'output=xml or output=sqlite' };

export const WRITE_OPTIONS = {
  name: option('--name <name>', 'name of the output flag, such as H1:SCIENCE:1', text),
  append: flag('--append', 'add to the output file, keeping its contents', {
    requires: '--output',
    conflicts: '--replace-segments',
  }),
  replaceSegments: flag(
    '--replace-segments',
    'replace the segments in the output file, keeping its other contents',
    {
      requires: '--output',
    },
  ),
  textColumns: option(
    '--text-columns <n>',
    'number of columns in text output: 2 is start and end, 3 adds the duration, 4 also adds an index',
    oneOf('2', '3', '4'),
    { default: '4', usedWith: 'output=txt or output=segwizard' },
  ),
  ilwdcharCompat: flag('--ilwdchar-compat', 'write old-style LIGO_LW XML, with ilwd:char IDs', TABLES_ONLY),
  processId: option('--process-id <n>', 'process_id of the rows written to XML', count, TABLES_ONLY),
  path: option('--path <path>', "group to write in HDF5 output (default the flag's name)", text, {
    usedWith: 'output=hdf5',
  }),
};

export const FLAG_OPTIONS = { ...READ_OPTIONS, ...WRITE_OPTIONS };

export const WRITE_HEADINGS = {
  Output: '--name --append --replace-segments --text-columns --path --ilwdchar-compat --process-id',
};

export const FLAG_HEADINGS = {
  Input: '--flag --ignore-known --ignore-duration --input-path --channel --bits --keep-invalid',
  ...WRITE_HEADINGS,
};

export const SPAN_OPTIONS = {
  start: option('-s, --start <time>', 'start of the time span, as a GPS time or date', time, {
    aliases: ['--gps-start-time'],
  }),
  end: option('-e, --end <time>', 'end of the time span, as a GPS time or date', time, {
    aliases: ['--gps-end-time'],
  }),
};

export const SERVER_OPTIONS = {
  host: option(
    '--host <url>',
    'server to query (default $DEFAULT_SEGMENT_SERVER or segments.igwn.org; gwosc.org for names like H1_DATA)',
    text,
    { aliases: ['--url'] },
  ),
  cascade: flag(
    '--cascade',
    'for a flag name with no version, use the highest version known at each time instead of the union of all versions',
    {
      usedWith: 'flag names=unversioned',
    },
  ),
  onError: option(
    '--on-error <action>',
    'what to do when a flag cannot be found or fetched',
    oneOf('raise', 'warn', 'ignore'),
    { default: 'raise' },
  ),
  ...REQUEST_OPTIONS,
};

export type ReadValues = OptionValues<typeof READ_OPTIONS>;
export type WriteValues = OptionValues<typeof WRITE_OPTIONS>;
export type SpanValues = OptionValues<typeof SPAN_OPTIONS>;

/** An end that was not given is open. */
export function requestedSegment({ start = GPS_MINUS_INFINITY, end = GPS_INFINITY }: SpanValues): Segment {
  if (start < end) return [start, end];
  throw new UsageError(`--end ${formatGps(end)} is not after --start ${formatGps(start)}`);
}

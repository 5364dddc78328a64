import { type VerbRule, atMostOne } from '../../lib/cli/option-rules.js';
import { type OptionValues, flag, list, numberWhere, oneOf, option, text } from '../../lib/cli/options.js';

const decimals = numberWhere('a whole number from 0 to 14', (n) => Number.isInteger(n) && n >= 0 && n <= 14);

export const OPTIONS = {
  as: option(
    '--as <form>',
    'output form, at full precision (default iso for numeric input, gps for a date)',
    oneOf('gps', 'iso', 'unix', 'jd', 'mjd', 'sidereal', 'leap-seconds'),
  ),
  scale: option(
    '--input-scale <scale>',
    'time scale of input numbers that have no label such as MJD (default gps)',
    oneOf('gps', 'unix', 'jd', 'mjd'),
  ),
  fields: list(
    '--field <names>',
    'convert these columns of a table, read from the named files or stdin',
    text,
  ),
  into: list(
    '--into <names>',
    'write each converted --field to a new column of this name, and keep the original',
    text,
  ),
  date: flag('-d, --date', "print a date in lal_tconvert's style: Mon Sep 14 09:50:45 UTC 2015"),
  format: option(
    '-f, --format <format>',
    'format dates with the % conversions of date(1), such as %Y-%m-%d',
    text,
  ),
  iso8601: flag('-I, --iso-8601', 'format dates as 2015-09-14T09:50:45+0000'),
  rfc2822: flag('-R, --rfc-2822', 'format dates as Mon, 14 Sep 2015 09:50:45 +0000'),
  timer: flag('-t, --timer', 'print GPS seconds, or Unix seconds with --unix-epoch'),
  gpsEpoch: flag(
    '-G, --gps-epoch',
    'read and print seconds as GPS time (default unless --unix-epoch is given)',
  ),
  unixEpoch: flag('-U, --unix-epoch', 'read and print seconds as Unix time'),
  julianDay: flag('-j, --julian-day', 'print the Julian day (UTC)', { aliases: ['--jd'] }),
  modifiedJulianDay: flag('-m, --modified-julian-day', 'print the modified Julian day (UTC)', {
    aliases: ['--mjd'],
  }),
  leapSeconds: flag('-l, --leap-seconds', 'print TAI - UTC, in seconds'),
  // lal_tconvert takes a unit only after =. An optional argument would swallow the time in `-s 1126259462`.
  sidereal: flag('-s, --sidereal-time', 'print mean sidereal time as HH:MM:SS, at Greenwich or at --site', {
    aliases: ['--sidereal-time=HMS', '--sidereal-time=hms'],
  }),
  siderealRadians: flag('--sidereal-radians', 'print mean sidereal time in radians', {
    aliases: ['--sidereal-time=RAD', '--sidereal-time=rad'],
  }),
  decimals: option('--decimals <n>', 'number of decimal places in Julian days and sidereal times', decimals),
  utc: flag('-u, --utc', 'read and print dates in UTC (default unless --local or --zone is given)'),
  local: flag('-L, --local', "read and print dates in the local time zone ($TZ, or the system's)"),
  zone: option(
    '-z, --zone <zone>',
    'read and print dates in this time zone, such as Europe/Rome, PDT or +02:00',
    text,
  ),
  site: option(
    '-Z, --site <site>',
    'print the local time, or local sidereal time, at this observatory',
    oneOf('LHO', 'LLO', 'Virgo', 'KAGRA', 'GEO'),
  ),
  stdin: flag('-S, --stdin', 'read one time per line from stdin, even if it is a terminal'),
  verbose: flag(
    '-v, --verbose',
    'print the time in twelve forms: UTC, local, GPS, Unix, Julian, sidereal and others',
  ),
  dateOrder: option(
    '--date-order <order>',
    'read dates like 01/02/2015 as month first (mdy) or day first (dmy), without a warning',
    oneOf('mdy', 'dmy'),
  ),
  leapSecondFile: option(
    '--leap-second-file <file>',
    "read leap seconds from this newer list, such as the IERS's Leap_Second.dat",
    text,
  ),
};

export type Options = OptionValues<typeof OPTIONS>;

const NUMERIC = ['--timer', '--julian-day', '--modified-julian-day', '--leap-seconds'];
const SIDEREAL = ['--sidereal-time', '--sidereal-radians'];
const DATE_STYLES = ['--format', '--iso-8601', '--rfc-2822'];
const printing = (...forms: string[]): string => forms.map((form) => `--as=${form}`).join(' or ');

export const RULES: VerbRule[] = [
  ...atMostOne('--as', '--date', ...NUMERIC, ...SIDEREAL),
  { when: '--verbose', conflicts: ['--as', '--date', ...NUMERIC, ...SIDEREAL], unless: '--field' },
  ...atMostOne(...DATE_STYLES, '--as'),
  { when: '--gps-epoch', conflicts: '--unix-epoch' },
  { when: '--utc', conflicts: '--local' },
  { when: '--into', requires: '--field' },
  { when: '--to', requires: '--field', advice: 'choose the form of a single time with --as' },
  { when: '--stdin', conflicts: 'times=command-line', unusedWith: '--field' },
  {
    when: DATE_STYLES.join(' or '),
    usedWith: '--date or input=numeric',
    unusedWith: [...NUMERIC, ...SIDEREAL],
  },
  {
    when: '--site',
    usedWith: ['--date', ...SIDEREAL, printing('iso', 'sidereal'), 'input=numeric'].join(' or '),
    unusedWith: [...NUMERIC, printing('gps', 'unix', 'jd', 'mjd', 'leap-seconds')],
  },
  {
    when: '--decimals',
    usedWith: ['--julian-day', '--modified-julian-day', ...SIDEREAL, printing('jd', 'mjd', 'sidereal')].join(
      ' or ',
    ),
  },
  { when: [...DATE_STYLES, '--site'].join(' or '), unusedWith: '--verbose', unless: '--field' },
  { when: '--zone', unusedWith: '--utc', unless: '--verbose' },
  { when: '--input-scale', usedWith: 'input=numeric' },
  { when: '--date-order', usedWith: 'input=date' },
];

import { type VerbRule, atMostOne } from '../../lib/cli/option-rules.js';
import { type OptionValues, flag, list, numberWhere, oneOf, option, text } from '../../lib/cli/options.js';

const decimals = numberWhere('a whole number from 0 to 14', (n) => Number.isInteger(n) && n >= 0 && n <= 14);

export const OPTIONS = {
  as: option(
    '--as <form>',
    'form to print, with all its digits (default iso for a number, gps for a date)',
    oneOf('gps', 'iso', 'unix', 'jd', 'mjd', 'sidereal', 'leap-seconds'),
  ),
  scale: option(
    '--input-scale <scale>',
    'time scale of bare numbers (default gps)',
    oneOf('gps', 'unix', 'jd', 'mjd'),
  ),
  fields: list('--field <names>', 'convert these fields of the records in the files, or on stdin', text),
  into: list('--into <names>', 'keep each --field, and store the converted value under this name', text),
  date: flag('-d, --date', "print a date, in lal_tconvert's style"),
  format: option('-f, --format <format>', 'print a date with the % conversions of date(1)', text),
  iso8601: flag('-I, --iso-8601', 'write dates as 2015-09-14T09:50:45+0000'),
  rfc2822: flag('-R, --rfc-2822', 'write dates as Mon, 14 Sep 2015 09:50:45 +0000'),
  timer: flag('-t, --timer', 'print seconds: GPS, or Unix with -U'),
  gpsEpoch: flag('-G, --gps-epoch', 'seconds, in and out, are GPS time, as they are by default'),
  unixEpoch: flag('-U, --unix-epoch', 'seconds, in and out, are Unix time'),
  julianDay: flag('-j, --julian-day', 'print the Julian day of UTC', { aliases: ['--jd'] }),
  modifiedJulianDay: flag('-m, --modified-julian-day', 'print the modified Julian day of UTC', {
    aliases: ['--mjd'],
  }),
  leapSeconds: flag('-l, --leap-seconds', 'print TAI - UTC'),
  // lal_tconvert takes a unit only after =. An optional argument would swallow the time in `-s 1126259462`.
  sidereal: flag('-s, --sidereal-time', 'print mean sidereal time as HH:MM:SS, at Greenwich or the site', {
    aliases: ['--sidereal-time=HMS', '--sidereal-time=hms'],
  }),
  siderealRadians: flag('--sidereal-radians', 'print mean sidereal time in radians', {
    aliases: ['--sidereal-time=RAD', '--sidereal-time=rad'],
  }),
  decimals: option('--decimals <n>', 'decimals of Julian days and sidereal times', decimals),
  utc: flag('-u, --utc', 'dates are UTC, as they are by default'),
  local: flag('-L, --local', "dates, in and out, are in the machine's zone, or that of TZ"),
  zone: option('-z, --zone <zone>', 'dates, in and out, are in this zone: Europe/Rome, PDT, +02:00', text),
  site: option(
    '-Z, --site <site>',
    'print the civil or sidereal time of an observatory',
    oneOf('LHO', 'LLO', 'Virgo', 'KAGRA', 'GEO'),
  ),
  stdin: flag('-S, --stdin', 'read one time per line from stdin, as when none is given'),
  verbose: flag('-v, --verbose', 'print the time in twelve ways'),
  dateOrder: option('--date-order <order>', 'how to read 01/02/2015, with no warning', oneOf('mdy', 'dmy')),
  leapSecondFile: option('--leap-second-file <file>', 'a newer list of leap seconds, from the IERS', text),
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

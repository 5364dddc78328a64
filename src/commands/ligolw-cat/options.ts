import { type VerbRule, atMostOne } from '../../lib/cli/option-rules.js';
import {
  type OptionValues,
  type Parser,
  flag,
  list,
  oneOf,
  option,
  repeated,
  seconds,
  text,
  time,
} from '../../lib/cli/options.js';
import { UsageError, quote } from '../../lib/errors.js';
import type { ElementPattern, RowRange } from '../../lib/pipeline/tables/choose.js';
import { givenTableName } from '../../lib/tables/schema.js';
import { bareName } from '../../lib/tables/document.js';

export const CONDOR_SCRATCH = '_CONDOR_SCRATCH_DIR';

const rowRange: Parser<RowRange> = (given) => {
  const [, start, end] = /^(\d*):(\d*)$/.exec(given) ?? [];
  const range: RowRange = [Number(start), end === '' ? Infinity : Number(end)];
  if (range[0] <= range[1]) return range;
  throw new UsageError(`${quote(given)} is not a range of rows, such as 0:10 or 5:`);
};

const definition: Parser<{ name: string; expression: string }> = (given) => {
  const [, name, expression] = /^\s*([\p{L}_][\p{L}\w]*)\s*=(?!=)(.+)$/su.exec(given) ?? [];
  if (name === '_table' || name === '_kind') throw new UsageError(`${name} cannot be the name of a column`);
  if (name !== undefined) return { name, expression: expression.trim() };
  throw new UsageError(`${quote(given)} is not of the form NAME=EXPRESSION`);
};

const elementPattern: Parser<ElementPattern> = (given) => {
  if (!/^\w+(,\w+=.*)?$/s.test(given))
    throw new UsageError(`${quote(given)} is not of the form Table,Name=process`);
  const [tag, ...pairs] = given.split(/,(?=\w+=)/);
  if (tag === 'Stream' || tag === 'Dim')
    throw new UsageError(`a ${tag} can be deleted only with its Table or Array`);
  return { tag, attributes: pairs.map((pair) => pair.split(/=(.*)/s, 2) as [string, string]) };
};

/** Splits at the commas that are outside parentheses. */
const expressionList: Parser<string[]> = (given) => {
  const parts = [''];
  let depth = 0;
  for (const character of given) {
    depth += character === '(' ? 1 : character === ')' ? -1 : 0;
    if (character === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts.map((part) => part.trim());
};

const window: Parser<bigint> = (given) => {
  if (seconds(given) < 0n) throw new UsageError(`${quote(given)} is negative`);
  return seconds(given);
};

const separator: Parser<string> = (given) =>
  given === 'tab' || given === '\\t' ? '\t' : given === 'space' ? ' ' : given;

export const OPTIONS = {
  tables: list('-t, --table <name>', 'keep only the rows of this table', givenTableName),
  columns: list('-c, --column <name>', 'keep only this column, which can be stored or derived', text),
  arrays: list('-a, --array <name>', 'keep only this Array, and write it as rows', (given) =>
    bareName(given, 'array'),
  ),
  params: list('--param <name>', 'keep only this Param or Time element', (given) => bareName(given, 'param')),
  list: flag('--list', 'list the tables, arrays and params of each input'),
  check: flag(
    '--check',
    'validate the input: report schema errors, bad values, duplicate IDs and dangling references',
  ),

  derive: repeated(
    '--derive <name=expr>',
    'add or replace a column, computed from an expression',
    definition,
  ),
  where: repeated(
    '--where <expr>',
    "keep the rows for which this expression is true, such as 'snr > 6'",
    text,
  ),
  ifos: list('--ifo <name>', 'keep the rows of this detector', text),
  start: option(
    '--start <time>',
    'keep the events (and cache entries) at or after this GPS time or date',
    time,
  ),
  end: option('--end <time>', 'keep the events (and cache entries) before this GPS time or date', time),
  veto: repeated('--veto <file>', 'drop the events inside the segments in this file', text),
  within: repeated('--within <file>', 'keep only the events inside the segments in this file', text),
  timeColumn: option(
    '--time-column <name>',
    "column of event times (default the table's standard time column)",
    text,
    {
      usedWith: '--start or --end or --veto or --within or --cluster',
    },
  ),
  cluster: option(
    '--cluster <seconds>',
    'keep only the events with no louder event within this many seconds',
    window,
  ),
  rankBy: option('--rank-by <expr>', 'ranking statistic for --cluster', text, { default: 'snr' }),
  clusterBy: list(
    '--cluster-by <column>',
    'cluster separately for each value of this column; none clusters all rows together (default the detector column)',
    text,
  ),
  sort: repeated(
    '--sort <expr>',
    'sort the rows by this column or expression; use -NAME for descending order',
    expressionList,
  ),
  rows: list(
    '-r, --rows <first:end>',
    'keep this range of rows, counting from 0 and excluding END, such as 0:10',
    rowRange,
  ),

  inputCaches: repeated('-i, --input-cache <file>', 'also read the files listed in this LAL cache', text),
  observatory: option(
    '--observatory <pattern>',
    'keep only the cache entries whose observatory matches this shell pattern',
    text,
  ),
  description: option(
    '--description <pattern>',
    'keep only the cache entries whose description matches this shell pattern',
    text,
  ),
  exactMatch: flag(
    '--exact-match',
    'require cache entries to match --observatory, --description, --start and --end exactly',
    {
      usedWith: ['--input-cache or input=LAL cache', '--observatory or --description or --start or --end'],
    },
  ),
  triggerDir: option(
    '--trigger-dir <folder>',
    'also read the trigger files under this folder that match --channel, --start and --end',
    text,
    {
      requires: ['--channel', '--start', '--end'],
      conflicts: '--time-slides or --search-segments or --find',
    },
  ),
  channel: option(
    '--channel <name>',
    'channel to look for under --trigger-dir, such as H1:GDS-CALIB_STRAIN',
    text,
  ),
  etg: option('--etg <name>', 'event trigger generator to look for under --trigger-dir', text, {
    default: 'omicron',
  }),

  deduplicate: flag(
    '--deduplicate',
    'merge identical time slides, coinc definers and experiments into one ID each',
    {
      conflicts: '--preserve-ids',
    },
  ),
  nonLscTablesOk: flag('--non-lsc-tables-ok', 'do not warn about non-standard tables when merging'),
  constrainLscTables: flag('--constrain-lsc-tables', 'fail if a standard table does not match its schema'),
  ilwdcharCompat: flag('--ilwdchar-compat', 'write old-style ilwd:char IDs, such as process:process_id:0', {
    unusedWith: '--list or --check',
  }),
  delimiter: option(
    '-d, --delimiter <text>',
    'write plain text (--to txt) with this column separator',
    separator,
  ),

  deleteTables: list('--delete-table <name>', 'remove this table', text),
  deleteColumns: list('--delete-column <name>', 'remove this column from every table', text),
  deleteElements: repeated(
    '--delete-element <tag,attr=value>',
    'remove the XML elements with this tag and attributes, such as Table,Name=process',
    elementPattern,
  ),
  inPlace: flag('--in-place', 'rewrite each input file in place, instead of merging them', {
    conflicts: '--output or --remove-input or --database',
  }),
  removeInput: flag('--remove-input', 'delete the input files after the output is written'),
  removeInputExcept: repeated(
    '--remove-input-except <file>',
    'input file that --remove-input must not delete',
    text,
  ),

  timeSlides: flag('--time-slides', 'print a row for each time slide, with an offset for each instrument'),
  searchSegments: option(
    '--search-segments <which>',
    'print the input or output segments of the search_summary table',
    oneOf('in', 'out'),
  ),
  find: repeated(
    '--find <table:name=value,...>',
    'print the IDs of the metadata entries with these values, such as process:program=NAME',
    text,
  ),
  add: repeated(
    '--add <table:name=value,...>',
    'add this metadata entry unless it already exists, such as time_slide:H1=0,L1=5',
    text,
  ),
  supersetOk: flag(
    '--superset-ok',
    'let --find and --add match a time slide that has additional instruments',
  ),
  nonuniqueOk: flag('--nonunique-ok', 'if several time slides match --find or --add, use the first'),
  recordProcess: flag('--record-process', 'add process and process_params rows for this run'),
  comment: option('--comment <text>', 'comment for the process row that --record-process adds', text),
  addLfnTable: flag('--add-lfn-table', 'add a row to the lfn (logical file name) table for each input file'),

  sql: option('--sql <query>', 'run this read-only SQLite query on the input, and print the result', text),
  database: option(
    '--database <file>',
    'add the inputs to this SQLite database, renumbering their IDs; -d FILE also works',
    text,
  ),
  replace: flag('--replace', 'empty the --database before adding to it', {
    conflicts: 'input=no',
    advice: 'it empties the --database, then adds the inputs named, or - for stdin',
  }),
  preserveIds: flag(
    '-p, --preserve-ids',
    'keep the IDs of the inputs instead of renumbering; with --database, a duplicate ID is an error',
  ),
  extract: option(
    '-x, --extract <file>',
    'write the contents of --database to this file as XML, or to stdout for -',
    text,
  ),
  tmpSpace: option(
    '--tmp-space <folder>',
    `folder for scratch files (default $${CONDOR_SCRATCH} if set, else $TMPDIR)`,
    text,
  ),
  hdf5Path: option(
    '--hdf5-path <path>',
    "path of the table in HDF5 output (default the table's name)",
    text,
    {
      requires: 'output=hdf5 or output=hdf5-columns',
      advice: 'it applies to HDF5 output; to choose a table of the input, use -t PATH',
    },
  ),
};

export const HEADINGS = {
  'Choosing tables and columns': '--list --table --column --derive --array --param',
  'Filtering and sorting rows': '--where --sort --rows --ifo --start --end --veto --within --time-column',
  Clustering: '--cluster --rank-by --cluster-by',
  'SQL and databases': '--sql --database --replace --extract --tmp-space',
  Merging: '--deduplicate --preserve-ids --non-lsc-tables-ok --remove-input --remove-input-except',
  'Editing and output':
    '--delete-table --delete-column --delete-element --in-place --delimiter --hdf5-path --ilwdchar-compat',
  Validation: '--check --constrain-lsc-tables',
  'Finding input files':
    '--input-cache --observatory --description --exact-match --trigger-dir --channel --etg',
  'Metadata tables':
    '--time-slides --search-segments --find --add --superset-ok --nonunique-ok --record-process --comment --add-lfn-table',
};

export type Options = OptionValues<typeof OPTIONS>;

const REPORTS = ['--list', '--check', '--time-slides', '--search-segments', '--find'];

export const RULES: VerbRule[] = [
  ...atMostOne(...REPORTS, '--sql'),
  { when: '--in-place or --remove-input', conflicts: [...REPORTS, '--sql'] },
  { when: '--database', conflicts: REPORTS },
  { when: '--cluster-by', requires: '--cluster' },
  { when: '--channel', requires: '--trigger-dir' },
  { when: '--comment', requires: '--record-process' },
  { when: '--replace or --extract', requires: '--database', advice: 'to convert a file, use -o' },
  {
    when: '--output',
    conflicts: '--database',
    unless: '--sql',
    advice: 'to export the database, use --extract',
  },
  {
    when: '--table or --array or --param',
    conflicts: '--sql or --time-slides or --search-segments or --find',
    unless: '--database',
  },
  {
    when: '--observatory or --description',
    conflicts: 'input=table',
    advice: 'it selects entries of a LAL cache; name one, or use --ifo',
  },
  {
    when: '--delimiter',
    requires: 'output=txt',
    unless: '--list or --check or --database',
    advice: 'it applies to --to txt output; to set the separator of text input, use --input-delimiter',
  },
  { when: '--delimiter', usedWith: 'output=txt' },
  { when: '--to or --delimiter', unusedWith: '--database', unless: '--sql' },
  { when: '--rank-by', usedWith: '--cluster' },
  { when: '--etg', usedWith: '--trigger-dir' },
  { when: '--remove-input-except', usedWith: '--remove-input' },
  { when: '--superset-ok or --nonunique-ok', usedWith: '--find or --add' },
  { when: '--remove-input or --add-lfn-table', usedWith: 'files or --input-cache or --trigger-dir' },
  { when: '--deduplicate or --preserve-ids or --non-lsc-tables-ok', usedWith: 'inputs=merged' },
  { when: '--deduplicate', unusedWith: 'input=directly queried' },
  {
    when: '--constrain-lsc-tables or --observatory or --description',
    unusedWith: 'input=no or input=directly queried',
  },
];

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
  throw new UsageError(`${quote(given)} is not like NAME=EXPRESSION`);
};

const elementPattern: Parser<ElementPattern> = (given) => {
  if (!/^\w+(,\w+=.*)?$/s.test(given)) throw new UsageError(`${quote(given)} is not like Table,Name=process`);
  const [tag, ...pairs] = given.split(/,(?=\w+=)/);
  if (tag === 'Stream' || tag === 'Dim') throw new UsageError(`a ${tag} goes only with its Table or Array`);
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
  columns: list('-c, --column <name>', 'keep only this column, stored or derived', text),
  arrays: list('-a, --array <name>', 'keep only this array, as rows', (given) => bareName(given, 'array')),
  params: list('--param <name>', 'keep only this Param or Time', (given) => bareName(given, 'param')),
  list: flag('--list', 'list the tables, arrays and params of each input'),
  check: flag('--check', 'report schema faults, bad values, repeated IDs and dangling references'),

  derive: repeated('--derive <name=expr>', 'add or replace a column', definition),
  where: repeated('--where <expr>', 'keep the rows for which this expression is true', text),
  ifos: list('--ifo <name>', 'keep the rows of this detector', text),
  start: option('--start <time>', 'keep the files and events from this time on', time),
  end: option('--end <time>', 'keep the files and events before this time', time),
  veto: repeated('--veto <file>', 'drop the events inside these segments', text),
  within: repeated('--within <file>', 'keep only the events inside these segments', text),
  timeColumn: option('--time-column <name>', "column of event times (default the table's usual one)", text, {
    usedWith: '--start or --end or --veto or --within or --cluster',
  }),
  cluster: option('--cluster <seconds>', 'keep the events with no louder one within this window', window),
  rankBy: option('--rank-by <expr>', 'ranking statistic for --cluster', text, { default: 'snr' }),
  clusterBy: list(
    '--cluster-by <column>',
    'group rows by this column for --cluster, or by none (default the detector)',
    text,
  ),
  sort: repeated('--sort <expr>', 'sort the rows by this expression; -NAME for descending', expressionList),
  rows: list('-r, --rows <first:end>', 'keep this range of rows, counted from 0, without the end', rowRange),

  inputCaches: repeated('-i, --input-cache <file>', 'also read the files in this LAL cache', text),
  observatory: option('--observatory <pattern>', 'keep only the cache entries of this observatory', text),
  description: option('--description <pattern>', 'keep only the cache entries with this description', text),
  exactMatch: flag('--exact-match', 'cache entries must match the patterns, --start and --end exactly', {
    usedWith: ['--input-cache or input=LAL cache', '--observatory or --description or --start or --end'],
  }),
  triggerDir: option('--trigger-dir <folder>', 'also read the trigger files found under this folder', text, {
    requires: ['--channel', '--start', '--end'],
    conflicts: '--time-slides or --search-segments or --find',
  }),
  channel: option('--channel <name>', 'channel of the trigger files, such as H1:GDS-CALIB_STRAIN', text),
  etg: option('--etg <name>', 'program that made the trigger files', text, { default: 'omicron' }),

  deduplicate: flag('--deduplicate', 'give one ID to equal time slides, coinc definers and experiments', {
    conflicts: '--preserve-ids',
  }),
  nonLscTablesOk: flag('--non-lsc-tables-ok', 'merge files with non-standard tables without a warning'),
  constrainLscTables: flag('--constrain-lsc-tables', 'fail if a standard table departs from its schema'),
  ilwdcharCompat: flag('--ilwdchar-compat', 'write IDs in the old style, as process:process_id:0', {
    unusedWith: '--list or --check',
  }),
  delimiter: option('-d, --delimiter <text>', 'print as --to txt does, with this separator', separator),

  deleteTables: list('--delete-table <name>', 'leave out this table', text),
  deleteColumns: list('--delete-column <name>', 'leave out this column, from every table', text),
  deleteElements: repeated('--delete-element <tag,attr=value>', 'leave out such elements', elementPattern),
  inPlace: flag('--in-place', 'rewrite each input, instead of merging them', {
    conflicts: '--output or --remove-input or --database',
  }),
  removeInput: flag('--remove-input', 'delete the inputs once the output is written'),
  removeInputExcept: repeated('--remove-input-except <file>', 'a file that --remove-input must keep', text),

  timeSlides: flag('--time-slides', 'print a row for each time slide, with an offset for each instrument'),
  searchSegments: option('--search-segments <which>', 'print the times searched', oneOf('in', 'out')),
  find: repeated('--find <table:name=value,...>', 'print the IDs of the entries with these values', text),
  add: repeated('--add <table:name=value,...>', 'add this entry, unless it is there', text),
  supersetOk: flag('--superset-ok', 'a time slide with more instruments also matches'),
  nonuniqueOk: flag('--nonunique-ok', 'take the first of several time slides that match'),
  recordProcess: flag('--record-process', 'add process and process_params rows for this run'),
  comment: option('--comment <text>', 'comment for the row that --record-process adds', text),
  addLfnTable: flag('--add-lfn-table', 'add an lfn row for each input file'),

  sql: option('--sql <query>', 'print the rows of this read-only SQLite query over the input', text),
  database: option('--database <file>', 'add the inputs to this SQLite file, with new IDs; also -d', text),
  replace: flag('--replace', 'empty the --database before adding to it', {
    conflicts: 'input=no',
    advice: 'it empties the --database, then adds the inputs named, or - for stdin',
  }),
  preserveIds: flag('-p, --preserve-ids', 'keep the IDs of the inputs; in a database, a clash is an error'),
  extract: option('-x, --extract <file>', 'write the --database to this file as XML; - is stdout', text),
  tmpSpace: option('--tmp-space <folder>', `folder for scratch files (default $${CONDOR_SCRATCH})`, text),
  hdf5Path: option('--hdf5-path <path>', 'path of the table in HDF5 output (default its name)', text, {
    requires: 'output=hdf5 or output=hdf5-columns',
    advice: 'it is for HDF5 output; to choose a table of the input, use -t PATH',
  }),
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
  { when: '--output', conflicts: '--database', unless: '--sql', advice: 'for a copy of it, use --extract' },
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
    advice: 'it is for --to txt; to read text with another one, use --input-delimiter',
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

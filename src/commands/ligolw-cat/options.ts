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
import { bareName } from '../../lib/tables/document.js';
import { DATABASE_OPTIONS } from './database.js';

export type RowRange = [start: number, end: number];

export interface ElementPattern {
  tag: string;
  attributes: [name: string, value: string][];
}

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
  tables: list('-t, --table <name>', 'only the rows of this table', (given) => bareName(given, 'table')),
  columns: list('-c, --column <name>', 'only this column, stored or derived', text),
  arrays: list('-a, --array <name>', 'only this array, as rows', (given) => bareName(given, 'array')),
  params: list('--param <name>', 'only this Param or Time, as a row', (given) => bareName(given, 'param')),
  list: flag('--list', 'say what each input holds'),
  check: flag('--check', 'report schema faults, bad values, repeated IDs and dangling references'),

  derive: repeated('--derive <name=expr>', 'add or replace a column', definition),
  where: repeated('--where <expr>', 'keep the rows for which this holds', text),
  ifos: list('--ifo <name>', 'keep the rows of this detector', text),
  start: option('--start <time>', 'keep the files and events from this time on', time),
  end: option('--end <time>', 'keep the files and events before this time', time),
  veto: repeated('--veto <file>', 'drop the events inside these segments', text),
  within: repeated('--within <file>', 'keep only the events inside these segments', text),
  timeColumn: option('--time-column <name>', "the events' time, if not the table's usual one", text),
  cluster: option('--cluster <seconds>', 'keep the events that have no louder one this near', window),
  rankBy: option('--rank-by <expr>', 'what loud means to --cluster', text, { default: 'snr' }),
  clusterBy: list(
    '--cluster-by <column>',
    'cluster apart the rows that differ in this; ifo by default, or none',
    text,
  ),
  sort: repeated('--sort <expr>', 'order the rows by this; -NAME for descending', expressionList),
  rows: list('-r, --rows <first:end>', 'keep this range of rows, counted from 0, without the end', rowRange),

  inputCaches: repeated('-i, --input-cache <file>', 'also read the files in this LAL cache', text),
  observatory: option('--observatory <pattern>', 'only the cache entries of this observatory', text),
  description: option('--description <pattern>', 'only the cache entries with this description', text),
  exactMatch: flag('--exact-match', 'cache entries must match the patterns, --start and --end exactly'),
  triggerDir: option('--trigger-dir <folder>', 'also read the trigger files found under this folder', text),
  channel: option('--channel <name>', 'the channel of those files, such as H1:GDS-CALIB_STRAIN', text),
  etg: option('--etg <name>', 'the program that made them', text, { default: 'omicron' }),

  deduplicate: flag('--deduplicate', 'one ID for equal time slides, coinc definers and experiments'),
  nonLscTablesOk: flag('--non-lsc-tables-ok', 'merge files with non-standard tables without a warning'),
  constrainLscTables: flag('--constrain-lsc-tables', 'fail if a standard table departs from its schema'),
  ilwdcharCompat: flag('--ilwdchar-compat', 'write IDs in the old style, as process:process_id:0'),
  delimiter: option(
    '-d, --delimiter <text>',
    'print as --to txt does, with this in place of the comma',
    separator,
  ),

  deleteTables: list('--delete-table <name>', 'leave out this table', text),
  deleteColumns: list('--delete-column <name>', 'leave out this column, from every table', text),
  deleteElements: repeated('--delete-element <tag,attr=value>', 'leave out such elements', elementPattern),
  inPlace: flag('--in-place', 'rewrite each input, instead of merging them'),
  removeInput: flag('--remove-input', 'delete the inputs once the output is written'),
  removeInputExcept: repeated('--remove-input-except <file>', 'but not this one', text),

  timeSlides: flag('--time-slides', 'a row for each time slide, with an offset for each instrument'),
  searchSegments: option(
    '--search-segments <which>',
    "search_summary's times as segments",
    oneOf('in', 'out'),
  ),
  find: repeated('--find <table:name=value,...>', 'the IDs of the entries with these values', text),
  add: repeated('--add <table:name=value,...>', 'add this entry, unless it is there', text),
  supersetOk: flag('--superset-ok', 'a time slide with more instruments also matches'),
  nonuniqueOk: flag('--nonunique-ok', 'take the first of several time slides that match'),
  recordProcess: flag('--record-process', 'add process and process_params rows for this run'),
  comment: option('--comment <text>', 'the comment of that process row', text),
  addLfnTable: flag('--add-lfn-table', 'add an lfn row for each input'),

  ...DATABASE_OPTIONS,
};

export type Options = OptionValues<typeof OPTIONS>;

export function addsEntries({ add, recordProcess, addLfnTable }: Options): boolean {
  return add.length > 0 || recordProcess || addLfnTable;
}

/** Whether tables, arrays or params are asked for by name. */
export function namesParts({ tables, arrays, params }: Options): boolean {
  return tables.length + arrays.length + params.length > 0;
}

/** Refuses options that would otherwise be passed over in silence. */
export function checkOptions(options: Options, output: string | undefined): void {
  const given = (flags: Record<string, unknown>): string[] =>
    Object.keys(flags).filter((name) => flags[name]);
  const reports = given({
    '--list': options.list,
    '--check': options.check,
    '--time-slides': options.timeSlides,
    '--search-segments': options.searchSegments,
    '--find': options.find.length,
    '--sql': options.sql,
  });
  const changes = given({
    '--in-place': options.inPlace,
    '--remove-input': options.removeInput,
    '--database': options.database && !options.sql,
  });
  const clashes = [
    reports,
    [...reports, ...changes.slice(0, 1)],
    given({
      '--in-place': options.inPlace,
      '-o': output,
      '--remove-input': options.inPlace && options.removeInput,
    }).filter(() => options.inPlace),
    given({ '--in-place': options.inPlace, '--database': options.database }),
    given({ '--deduplicate': options.deduplicate, '--preserve-ids': options.preserveIds }),
  ];
  const clash = clashes.find((flags) => flags.length > 1);
  if (clash) throw new UsageError(`${clash[0]} and ${clash[1]} do not go together; give one of them`);
  const needs: [unknown, unknown, string][] = [
    [
      options.triggerDir,
      options.channel && options.start !== undefined && options.end !== undefined,
      '--trigger-dir needs --channel, --start and --end',
    ],
    [options.channel, options.triggerDir, '--channel needs --trigger-dir'],
    [options.comment, options.recordProcess, '--comment needs --record-process'],
    [
      options.recordProcess && namesParts(options),
      options.tables.some((table) => table.startsWith('process')),
      '-t leaves out the row that --record-process adds; drop other tables with --delete-table instead',
    ],
    [options.clusterBy.length, options.cluster !== undefined, '--cluster-by needs --cluster'],
    [
      options.start !== undefined && options.end !== undefined,
      options.start! < options.end!,
      '--start must be before --end',
    ],
  ];
  const unmet = needs.find(([isGiven, isMet]) => isGiven && !isMet);
  if (unmet) throw new UsageError(unmet[2]);
}

/** From the command line to a verb and the texts of its options. */
import { Command, CommanderError, Option } from 'commander';
import { Failure, UsageError } from '../errors.js';
import {
  type CommandSpec,
  type Example,
  type Verb,
  optionHelp,
  optionsUnderHeadings,
  sharedOptionsOf,
} from './command.js';
import type { OptionTexts } from './option-file.js';
import { type OptionSpec, type OptionSpecs, type OptionValues, longFlag } from './options.js';

export interface ParsedCommandLine {
  verb: Verb;
  operands: string[];
  given: OptionTexts;
  /** Options that name one file and were given again, each with the file that was dropped. */
  replaced: string[];
}

function examplesHelp(examples: readonly Example[]): string {
  const lines = examples.map(({ description, run }) => `  # ${description}\n  ${run}`);
  return `\nExamples (their files are in gwkit's examples/data):\n${lines.join('\n')}\n`;
}

function addOption(
  command: Command,
  spec: OptionSpec,
  group: string,
  { given, replaced }: Pick<ParsedCommandLine, 'given' | 'replaced'>,
): void {
  const flag = longFlag(spec);
  const argument = / [<[].*/.exec(spec.flags)?.[0] ?? '';
  const spellings = [
    new Option(spec.flags, optionHelp(spec)),
    ...(spec.aliases ?? []).map((alias) => new Option(alias + argument).hideHelp()),
  ];
  for (const spelling of spellings) {
    // Our options are read from `given`, so commander's special treatment of --no-x is not wanted.
    spelling.negate = false;
    command.addOption(spelling.helpGroup(group));
    command.on(`option:${spelling.name()}`, (text?: string | null) => {
      const earlier = given.get(flag) ?? [];
      if (!spec.repeats && argument === ' <file>' && earlier.length > 0 && earlier[0] !== text)
        replaced.push(`${flag} ${earlier[0]}`);
      given.set(flag, [...(spec.repeats ? earlier : []), text ?? 'true']);
    });
  }
}

/** Whether a command-line argument could be this option. */
function mayBeGiven({ flags, aliases = [] }: OptionSpec, argv: readonly string[]): boolean {
  return argv.some((word) => {
    if (!word.startsWith('--')) return word[0] === '-' && flags[1] !== '-' && word.includes(flags[1]);
    const name = word.split('=', 1)[0];
    return flags.includes(name) || aliases.includes(name);
  });
}

/** With `argv`, only the options that it could hold are declared. */
function declareVerb(
  command: Command,
  verb: Verb,
  chosen: (call: ParsedCommandLine) => void,
  argv?: readonly string[],
): void {
  const isWanted = (spec: OptionSpec): boolean => argv === undefined || mayBeGiven(spec, argv);
  const call: Omit<ParsedCommandLine, 'operands'> = { verb, given: new Map(), replaced: [] };
  command
    .summary(verb.summary)
    .description([`${verb.summary}.`, verb.description].filter(Boolean).join('\n\n'));
  if (verb.operands !== '') command.arguments(verb.operands ?? '[files...]');
  if (argv)
    for (const spec of Object.values(verb.options).filter(isWanted)) addOption(command, spec, '', call);
  else
    for (const [spec, heading] of optionsUnderHeadings(verb)) addOption(command, spec, `${heading}:`, call);
  for (const spec of sharedOptionsOf(verb).filter(isWanted))
    addOption(command, spec, 'Shared options:', call);
  command.optionsGroup('Shared options:').version(GWKIT_VERSION, '--version', 'print the version');
  command
    .helpOption('-h, --help', 'print this help')
    .addHelpText('after', examplesHelp(verb.examples).trimEnd());
  command.action(() => chosen({ ...call, operands: command.args }));
}

function defaultVerbHelp(name: string, verb: Verb): string {
  const command = new Command(name);
  declareVerb(command, verb, () => undefined);
  return `\nWith no verb, ${verb.name} runs.\n${command.helpInformation()}`.trimEnd();
}

type Parsed = ParsedCommandLine | { stdout: string } | { stderr: string };

/** Returns the call, or the text of --help or --version. */
export function parseCommandLine(spec: CommandSpec, argv: readonly string[]): Parsed {
  // Declaring every option costs milliseconds, and only help and the advice for a mistake need them all.
  try {
    const parsed = parseDeclared(spec, argv, 'given');
    if ('verb' in parsed) return parsed;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
  }
  return parseDeclared(spec, argv, 'all');
}

export function helpText(spec: CommandSpec, verb: Verb): string {
  const help = parseDeclared(spec, 'verbs' in spec ? [verb.name, '--help'] : ['--help'], 'all');
  return 'stdout' in help ? help.stdout : '';
}

function parseDeclared(spec: CommandSpec, argv: readonly string[], options: 'given' | 'all'): Parsed {
  const printed = { stdout: '', stderr: '' };
  let call: ParsedCommandLine | undefined;
  const program = new Command(spec.name).exitOverride().configureOutput({
    writeOut: (text) => (printed.stdout += text),
    writeErr: (text) => (printed.stderr += text),
    outputError: () => undefined,
  });
  if ('verbs' in spec) {
    const isVerb = ({ name, aliases }: Verb): boolean =>
      name === argv[0] || aliases?.includes(argv[0]) === true;
    const isAboutProgram = ['help', '--help', '-h', '--version'].includes(argv[0]);
    if (spec.defaultVerb && !isAboutProgram && !spec.verbs.some(isVerb)) argv = [spec.defaultVerb, ...argv];
    program
      .description([`${spec.summary}.`, spec.description].filter(Boolean).join('\n\n'))
      .usage(`${spec.defaultVerb ? '[VERB]' : 'VERB'} [options] [files...]`);
    program
      .enablePositionalOptions()
      .version(GWKIT_VERSION, '--version', 'print the version')
      .helpOption('-h, --help', 'print this help');
    program.addHelpText(
      'after',
      examplesHelp(spec.verbs.flatMap(({ examples }) => examples.slice(0, 1)).slice(0, 5)).trimEnd(),
    );
    const fallback = spec.verbs.find(({ name }) => name === spec.defaultVerb);
    if (fallback) program.addHelpText('after', () => defaultVerbHelp(spec.name, fallback));
    // Declaring every verb's options would cost milliseconds on each start.
    const named = spec.verbs.filter(isVerb);
    for (const verb of named.length > 0 ? named : spec.verbs) {
      declareVerb(
        program.command(verb.name).aliases(verb.aliases ?? []),
        verb,
        (chosen) => (call = chosen),
        options === 'given' ? argv : undefined,
      );
    }
  } else {
    argv = spec.rewriteArguments?.(argv) ?? argv;
    declareVerb(program, spec, (chosen) => (call = chosen), options === 'given' ? argv : undefined);
  }
  try {
    program.parse(argv, { from: 'user' });
    return call!;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return { stdout: printed.stdout };
    if (error.code === 'commander.help') return { stderr: printed.stderr };
    const message = error.message
      .replace(/^error: /, '')
      .replace(/\.?\n\(Did (.*)\)/, '; did $1')
      .replace(/\.$/, '');
    throw new UsageError(message.endsWith('?') ? message : `${message}; see ${spec.name} --help`);
  }
}

export function fillDefaults(specs: readonly OptionSpec[], given: OptionTexts): void {
  for (const spec of specs) {
    if (given.has(longFlag(spec))) continue;
    if (spec.required) throw new UsageError(`${longFlag(spec)} is required: ${spec.help}`);
    if (spec.default !== undefined) given.set(longFlag(spec), [spec.default]);
  }
}

export function parseValues<Specs extends OptionSpecs>(
  specs: Specs,
  given: OptionTexts,
): OptionValues<Specs> {
  const entries = Object.entries(specs).map(([name, spec]) => {
    try {
      return [name, spec.parse(given.get(longFlag(spec)) ?? [])];
    } catch (error) {
      throw error instanceof Failure ? new UsageError(`${longFlag(spec)}: ${error.message}`) : error;
    }
  });
  return Object.fromEntries(entries) as OptionValues<Specs>;
}

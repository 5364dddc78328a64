/** Any command line, with commander: a verb and the texts of its options, or help, or advice on a mistake. */
import { Command, CommanderError, Option } from 'commander';
import { UsageError } from '../errors.js';
import { type ParsedCommandLine, argumentOf, recordOption, resolveVerb } from './call.js';
import {
  type CommandSpec,
  type Example,
  type Verb,
  optionHelp,
  optionsUnderHeadings,
  sharedOptionsOf,
} from './command.js';
import type { OptionSpec } from './options.js';

function examplesHelp(examples: readonly Example[]): string {
  const lines = examples.map(({ description, run }) => `  # ${description}\n  ${run}`);
  return `\nExamples (their files are in gwkit's examples/data):\n${lines.join('\n')}\n`;
}

function addOption(command: Command, spec: OptionSpec, group: string, call: ParsedCommandLine): void {
  const spellings = [
    new Option(spec.flags, optionHelp(spec)),
    ...(spec.aliases ?? []).map((alias) => new Option(alias + argumentOf(spec)).hideHelp()),
  ];
  for (const spelling of spellings) {
    // Our options are read from `given`, so commander's special treatment of --no-x is not wanted.
    spelling.negate = false;
    command.addOption(spelling.helpGroup(group));
    command.on(`option:${spelling.name()}`, (text?: string | null) =>
      recordOption(call, spec, text ?? undefined),
    );
  }
}

function declareVerb(command: Command, verb: Verb, chosen: (call: ParsedCommandLine) => void): void {
  const call: ParsedCommandLine = { verb, operands: [], given: new Map(), replaced: [] };
  command
    .summary(verb.summary)
    .description([`${verb.summary}.`, verb.description].filter(Boolean).join('\n\n'));
  if (verb.operands !== '') command.arguments(verb.operands ?? '[files...]');
  for (const [spec, heading] of optionsUnderHeadings(verb)) addOption(command, spec, `${heading}:`, call);
  for (const spec of sharedOptionsOf(verb)) addOption(command, spec, 'Shared options:', call);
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

export function helpText(spec: CommandSpec, verb: Verb): string {
  const help = parseCommandLine(spec, 'verbs' in spec ? [verb.name, '--help'] : ['--help']);
  return 'stdout' in help ? help.stdout : '';
}

/** Returns the call, or the text of --help or --version. */
export function parseCommandLine(spec: CommandSpec, argv: readonly string[]): Parsed {
  const { verb: named, words } = resolveVerb(spec, argv);
  const printed = { stdout: '', stderr: '' };
  let call: ParsedCommandLine | undefined;
  const program = new Command(spec.name).exitOverride().configureOutput({
    writeOut: (text) => (printed.stdout += text),
    writeErr: (text) => (printed.stderr += text),
    outputError: () => undefined,
  });
  if ('verbs' in spec) {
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
    for (const verb of named ? [named] : spec.verbs)
      declareVerb(program.command(verb.name).aliases(verb.aliases ?? []), verb, (chosen) => (call = chosen));
  } else declareVerb(program, spec, (chosen) => (call = chosen));
  try {
    program.parse(words, { from: 'user' });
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

import type { Job } from './job.js';
import type { VerbRule } from './option-rules.js';
import { type OptionSpec, type OptionSpecs, type OptionValues, longFlag } from './options.js';
import { SHARED_OPTIONS } from './shared-options.js';

export interface Example {
  description: string;
  /** A shell line. A command's examples run, in order, in a copy of examples/data. */
  run: string;
}

/** A command that does one thing, or one verb of a command. */
export interface Verb<Specs extends OptionSpecs = OptionSpecs> {
  name: string;
  aliases?: readonly string[];
  /** One line, with no full stop. */
  summary: string;
  description?: string;
  /** In commander's syntax. The default is `[files...]`; `''` means no operands. */
  operands?: string;
  /** False if it reads no records from files or stdin. */
  reads?: boolean;
  /** True if it prints plain lines, so that --to has no meaning and stdout never gets an error record, only a mark. */
  printsText?: boolean | ((given: ReadonlyMap<string, string[]>) => boolean);
  options: Specs;
  /** For a long list of options: headings, commonest first, each with its long flags in the order to show them. */
  headings?: Readonly<Record<string, string>>;
  /** Rules that belong to no single option, or to one value of an option. */
  rules?: readonly VerbRule[];
  examples: readonly Example[];
  /** For a command without verbs: rewrites flags that two peers use differently, before parsing. */
  rewriteArguments?(argv: readonly string[]): string[];
  /** Returns an exit code if it is not 0. */
  run(job: Job, options: OptionValues<Specs>): Promise<number | void>;
}

export interface VerbGroup {
  name: string;
  summary: string;
  description?: string;
  verbs: readonly Verb[];
  /** The verb that runs when the first word names none. */
  defaultVerb?: string;
}

export type CommandSpec = Verb | VerbGroup;

export function defineVerb<Specs extends OptionSpecs>(verb: Verb<Specs>): Verb {
  return verb as unknown as Verb;
}

/** The shared options that a verb has. A verb overrides one by declaring the same flag. */
export function sharedOptionsOf(verb: Verb): OptionSpec[] {
  const { from, inputDelimiter, inputColumns, decimalComma, to } = SHARED_OPTIONS;
  const absent: OptionSpec[] = [
    ...(verb.reads === false ? [from, inputDelimiter, inputColumns, decimalComma] : []),
    ...(verb.printsText === true ? [to] : []),
  ];
  const own = Object.values(verb.options).map(longFlag);
  const taken = Object.values(verb.options).map(({ flags }) =>
    flags[1] === '-' ? undefined : flags.slice(0, 4),
  );
  return Object.values<OptionSpec>(SHARED_OPTIONS)
    .filter((spec) => !absent.includes(spec) && !own.includes(longFlag(spec)))
    .map((spec) => (taken.includes(spec.flags.slice(0, 4)) ? { ...spec, flags: spec.flags.slice(4) } : spec));
}

/** A verb's own options in the order of its help, each with its heading. */
export function optionsUnderHeadings({ options, headings = {} }: Verb): [OptionSpec, string][] {
  const rest = new Map(Object.values(options).map((spec) => [longFlag(spec), spec]));
  const listed = Object.entries(headings).flatMap(([heading, flags]) =>
    flags.split(' ').map((flag): [OptionSpec, string] => {
      const spec = rest.get(flag);
      if (!spec) throw new Error(`${flag} under ${heading} is unknown, or listed twice`);
      rest.delete(flag);
      return [spec, heading];
    }),
  );
  const heading = listed.length > 0 ? 'Other options' : 'Options';
  return [...listed, ...[...rest.values()].map((spec): [OptionSpec, string] => [spec, heading])];
}

/** The default comes last, whether it is a value or is described at the end of `help`. */
export function optionHelp(spec: OptionSpec): string {
  const [help, described] = spec.help.split(' (default ');
  const notes = [
    spec.choices && `one of ${spec.choices.join(', ')}`,
    spec.required && 'required',
    spec.repeats && 'can be repeated',
    spec.aliases && `also ${spec.aliases.join(', ')}`,
  ].filter(Boolean);
  const byDefault = described ?? (spec.default === undefined ? undefined : `${spec.default})`);
  return `${help}${notes.length > 0 ? ` (${notes.join('; ')})` : ''}${byDefault ? ` (default ${byDefault}` : ''}`;
}

/** A command as plain data, from which the build writes its manual page and completions. */
export function describeCommand(command: CommandSpec): object {
  const describeOption = (spec: OptionSpec): object => ({
    ...spec,
    help: optionHelp(spec),
    summary: spec.help,
  });
  const verbs = ('verbs' in command ? command.verbs : [command]).map((verb) => ({
    ...verb,
    operands: verb.operands ?? '[files...]',
    options: optionsUnderHeadings(verb).map(([spec, heading]) => ({ ...describeOption(spec), heading })),
    shared: sharedOptionsOf(verb).map(describeOption),
  }));
  return { ...command, hasVerbs: 'verbs' in command, verbs };
}

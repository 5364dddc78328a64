import type { Job } from './job.js';
import type { VerbRule } from './option-rules.js';
import { type OptionSpec, type OptionSpecs, type OptionValues, longFlag } from './options.js';
import { SHARED_OPTIONS } from './shared-options.js';

export interface Example {
  says: string;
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
  /** As commander has them; `[files...]` unless given, and `''` for none. */
  operands?: string;
  /** False if it reads no records from files or stdin. */
  reads?: boolean;
  /** True if it prints plain lines, so that --to has no meaning and stdout never gets an error record, only a mark. */
  printsText?: boolean | ((given: ReadonlyMap<string, string[]>) => boolean);
  options: Specs;
  /** Rules that belong to no single option, or to one value of an option. */
  rules?: readonly VerbRule[];
  examples: readonly Example[];
  /** For a command without verbs: settles flags that two peers use differently, before they are parsed. */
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

/** The shared options that a verb has. One that it declares under the same flag is its own, to describe its own way. */
export function sharedOptionsOf(verb: Verb): OptionSpec[] {
  const { from, inputDelimiter, inputColumns, decimalComma, to } = SHARED_OPTIONS;
  const absent: OptionSpec[] = [
    ...(verb.reads === false ? [from, inputDelimiter, inputColumns, decimalComma] : []),
    ...(verb.printsText === true ? [to] : []),
  ];
  const own = Object.values(verb.options).map(longFlag);
  const taken = Object.values(verb.options).map(({ flags }) => /^-\w, /.exec(flags)?.[0]);
  return Object.values<OptionSpec>(SHARED_OPTIONS)
    .filter((spec) => !absent.includes(spec) && !own.includes(longFlag(spec)))
    .map((spec) => (taken.includes(spec.flags.slice(0, 4)) ? { ...spec, flags: spec.flags.slice(4) } : spec));
}

export function optionHelp(spec: OptionSpec): string {
  const notes = [
    spec.choices?.join(', '),
    spec.default !== undefined && `default ${spec.default}`,
    spec.required && 'required',
    spec.repeats && 'can be repeated',
    spec.aliases && `also ${spec.aliases.join(', ')}`,
  ].filter(Boolean);
  return notes.length > 0 ? `${spec.help} (${notes.join('; ')})` : spec.help;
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
    options: Object.values(verb.options).map(describeOption),
    shared: sharedOptionsOf(verb).map(describeOption),
  }));
  return { ...command, hasVerbs: 'verbs' in command, verbs };
}

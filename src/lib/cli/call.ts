/** A parsed command line, and the values of its options. */
import { Failure, UsageError } from '../errors.js';
import type { CommandSpec, Verb } from './command.js';
import type { OptionTexts } from './option-file.js';
import { type OptionSpec, type OptionSpecs, type OptionValues, longFlag } from './options.js';

export interface ParsedCommandLine {
  verb: Verb;
  operands: string[];
  given: OptionTexts;
  /** Options that name one file and were given again, each with the file that was dropped. */
  replaced: string[];
}

/** ` <name>`, ` [name]` or nothing. */
export function argumentOf({ flags }: OptionSpec): string {
  const start = flags.indexOf(' ', flags.indexOf('--'));
  return start < 0 ? '' : flags.slice(start);
}

/** Adds one occurrence of an option; a switch has no text. */
export function recordOption({ given, replaced }: ParsedCommandLine, spec: OptionSpec, text?: string): void {
  const flag = longFlag(spec);
  const earlier = given.get(flag) ?? [];
  if (!spec.repeats && argumentOf(spec) === ' <file>' && earlier.length > 0 && earlier[0] !== text)
    replaced.push(`${flag} ${earlier[0]}`);
  given.set(flag, [...(spec.repeats ? earlier : []), text ?? 'true']);
}

/** The arguments as they are parsed, with the default verb put in. `verb` is absent if they name none. */
export function resolveVerb(
  spec: CommandSpec,
  argv: readonly string[],
): { verb?: Verb; words: readonly string[] } {
  if (!('verbs' in spec)) return { verb: spec, words: spec.rewriteArguments?.(argv) ?? argv };
  const verb = spec.verbs.find(({ name, aliases }) => name === argv[0] || aliases?.includes(argv[0]));
  const isAboutProgram = ['help', '--help', '-h', '--version'].includes(argv[0]);
  if (verb || isAboutProgram || !spec.defaultVerb) return { verb, words: argv };
  return resolveVerb(spec, [spec.defaultVerb, ...argv]);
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

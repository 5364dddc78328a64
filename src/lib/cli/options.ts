/** Options are declared as data. Parsing, --help, option files, man pages and completions all come from it. */
import { UsageError, quote } from '../errors.js';
import { cellToNumber } from '../tables/cell.js';
import { type Gps, parseSeconds } from '../time/gps.js';
import { parseTime } from '../time/parse-time.js';

/**
 * Alternatives joined by ` or `. Each is `--flag` (it was given), `--flag=value` (it has that value, by default or
 * not), `files` (input files were named), or `key=value` for a fact that the verb states with `job.setContext`, such
 * as `input=sky map` or `output=txt`. A rule waits until its facts are known.
 */
export type Condition = string;

/** What must hold when an option is given. A list means that each of its conditions is checked. */
export interface OptionRules {
  /** A usage error unless the condition holds. */
  requires?: Condition | readonly Condition[];
  /** A usage error if the condition holds. */
  conflicts?: Condition | readonly Condition[];
  /** A warning that the option has no effect, unless the condition holds. */
  usedWith?: Condition | readonly Condition[];
  /** A warning that the option has no effect, if the condition holds. */
  unusedWith?: Condition | readonly Condition[];
  /** What to do about it; ends the message. */
  advice?: string;
}

export interface OptionSpec<Value = unknown> extends OptionRules {
  /** In commander's syntax: `-t, --table <name>`, `--verbose`, `--sidereal-time [unit]`. */
  flags: string;
  help: string;
  /** As a user would type it. */
  default?: string;
  required?: boolean;
  repeats?: boolean;
  choices?: readonly string[];
  /** Other long flags for the same thing, such as a peer's. */
  aliases?: readonly string[];
  /** `texts` is empty if the option was not given; a switch gives `true`. */
  parse(texts: readonly string[]): Value;
}

export type OptionSpecs = Record<string, OptionSpec>;
export type OptionValues<Specs extends OptionSpecs> = {
  [Name in keyof Specs]: ReturnType<Specs[Name]['parse']>;
};

/** Turns an option's text into its value, or throws a Failure that says what it should be. */
export interface Parser<Value> {
  (text: string): Value;
  choices?: readonly string[];
}

interface More extends OptionRules {
  aliases?: readonly string[];
}

export function longFlag({ flags }: OptionSpec): string {
  const start = flags.indexOf('--');
  const end = flags.indexOf(' ', start);
  return end < 0 ? flags.slice(start) : flags.slice(start, end);
}

/** A switch. */
export function flag(flags: string, help: string, more: More = {}): OptionSpec<boolean> {
  return { flags, help, ...more, parse: (texts) => texts.at(-1) === 'true' };
}

/** An option with a value; the last one given counts. */
export function option<Value>(
  flags: string,
  help: string,
  parser: Parser<Value>,
  more: More & ({ default: string } | { required: true }),
): OptionSpec<Value>;
export function option<Value>(
  flags: string,
  help: string,
  parser: Parser<Value>,
  more?: More,
): OptionSpec<Value | undefined>;
export function option<Value>(
  flags: string,
  help: string,
  parser: Parser<Value>,
  more: More = {},
): OptionSpec<Value | undefined> {
  return {
    flags,
    help,
    choices: parser.choices,
    ...more,
    parse: (texts) => (texts.length > 0 ? parser(texts.at(-1)!) : undefined),
  };
}

/** An option that can be given many times. */
export function repeated<Value>(
  flags: string,
  help: string,
  parser: Parser<Value>,
  more: More & { default?: string; required?: true } = {},
): OptionSpec<Value[]> {
  return {
    flags,
    help,
    choices: parser.choices,
    repeats: true,
    ...more,
    parse: (texts) => texts.map((given) => parser(given)),
  };
}

/** Repeatable, and each may be a list with commas: `--level 0.5,0.9`. */
export function list<Value>(...args: Parameters<typeof repeated<Value>>): OptionSpec<Value[]> {
  const spec = repeated(...args);
  return {
    ...spec,
    parse: (texts) => spec.parse(texts.flatMap((given) => given.split(',').map((part) => part.trim()))),
  };
}

/** A shared option with rules that hold for one verb. */
export function withRules<Value>(spec: OptionSpec<Value>, rules: OptionRules): OptionSpec<Value> {
  return { ...spec, ...rules };
}

export const text: Parser<string> = (given) => given;

/** A finite number that passes the test; `wanted` finishes "... is not". */
export function numberWhere(wanted: string, test: (value: number) => boolean): Parser<number> {
  return (given) => {
    const value = cellToNumber(given) ?? NaN;
    if (Number.isFinite(value) && test(value)) return value;
    throw new UsageError(`${quote(given)} is not ${wanted}`);
  };
}

export const number = numberWhere('a number', () => true);
export const positive = numberWhere('a positive number', (value) => value > 0);
export const nonNegative = numberWhere('a non-negative number', (value) => value >= 0);
export const integer = numberWhere('a whole number', Number.isSafeInteger);
export const count = numberWhere(
  'a non-negative integer',
  (value) => Number.isSafeInteger(value) && value >= 0,
);
export const positiveCount = numberWhere(
  'a positive integer',
  (value) => Number.isSafeInteger(value) && value >= 1,
);
export const odd = numberWhere('a positive odd integer', (value) => value % 2 === 1);
export const fraction = numberWhere(
  'a fraction above 0 and at most 1, such as 0.9',
  (value) => value > 0 && value <= 1,
);

/** A GPS time or a date. */
export const time: Parser<Gps> = (given) => parseTime(given);

/** A length of time, exact to the nanosecond. */
export const seconds: Parser<Gps> = (given) => {
  const value = parseSeconds(given);
  if (value === undefined) throw new UsageError(`${quote(given)} is not a number of seconds`);
  return value;
};

export function oneOf<const Choice extends string>(...choices: Choice[]): Parser<Choice> {
  const parser = (given: string): Choice => {
    const choice =
      choices.find((known) => known === given) ??
      choices.find((known) => known.toLowerCase() === given.toLowerCase());
    if (choice === undefined) throw new UsageError(`${quote(given)} is not one of ${choices.join(', ')}`);
    return choice;
  };
  return Object.assign(parser, { choices });
}

/** One character, or its name. */
export const delimiter: Parser<string> = (given) => {
  const character = given === 'tab' || given === '\\t' ? '\t' : given === 'space' ? ' ' : given;
  if (/^[\t -~]$/.test(character)) return character;
  throw new UsageError(`${quote(given)} is not one character, or tab or space`);
};

export const seedOption = option('--seed <n>', 'seed for the random number generator', count, {
  default: '0',
});
export const threadsOption = option(
  '--threads <n>',
  'number of threads (default the number of cores available to the job)',
  positiveCount,
);

/** Option files: `name = value` lines, as in an INI file, with a line for each value of a repeated option. */
import { Failure, UsageError, quote } from '../errors.js';
import { openSource } from '../io/source.js';
import { writeTarget } from '../io/target.js';
import { linesOf } from '../io/text.js';
import { normalizeName, suggest } from '../tables/fields.js';
import { type OptionSpec, longFlag } from './options.js';

/** The texts given for each option, by long flag. */
export type OptionTexts = Map<string, string[]>;

function valueOf(spec: OptionSpec, text: string | undefined, where: string): string | undefined {
  if (text === 'None') return undefined;
  if (!spec.flags.includes('<') && /^(true|yes|on|)$/i.test(text ?? '')) return 'true';
  if (!spec.flags.includes('<') && /^(false|no|off)$/i.test(text ?? '')) return undefined;
  if (text === undefined || !/[<[]/.test(spec.flags)) {
    throw new UsageError(
      `${longFlag(spec)} takes ${text === undefined ? 'a value' : 'true or false'}`,
      where,
    );
  }
  if (!/^".*"$/.test(text)) return text;
  try {
    return JSON.parse(text) as string;
  } catch {
    return text;
  }
}

export async function readOptionFile(path: string, specs: readonly OptionSpec[]): Promise<OptionTexts> {
  const given: OptionTexts = new Map();
  for await (const block of (await openSource(path)).lines()) {
    for (const [index, line] of linesOf(block).entries()) {
      if (/^\s*([#;[]|$)/.test(line)) continue;
      const where = `${path}:${block.line + index}`;
      const parts = /^\s*([\w-]+)\s*(?:[=:]\s*(.*?))?\s*$/.exec(line);
      if (!parts) throw new Failure(`${quote(line)} is not NAME = VALUE`, where);
      const spec = specs.find((known) =>
        [longFlag(known), ...(known.aliases ?? [])].some(
          (name) => normalizeName(name.replace(/^-+/, '')) === normalizeName(parts[1].replace(/^-+/, '')),
        ),
      );
      if (!spec) {
        const names = specs.map((known) => longFlag(known).slice(2));
        throw new UsageError(`unknown option ${parts[1]}; ${suggest(parts[1], names)}`, where);
      }
      const value = valueOf(spec, parts[2], where);
      if (value !== undefined) given.set(longFlag(spec), [...(given.get(longFlag(spec)) ?? []), value]);
    }
  }
  return given;
}

/** The output path and verbosity are omitted, since the file is for repeating the run on other data. */
export async function writeOptionFile(path: string, command: string, given: OptionTexts): Promise<void> {
  const left = ['--options', '--save-options', '--output', '--verbose', '--quiet'];
  const lines = [...given]
    .filter(([flag]) => !left.includes(flag))
    .flatMap(([flag, texts]) =>
      texts.map(
        (text) =>
          `${flag.slice(2)} = ${/^$|^[\s"]|\s$|[\r\n]|^None$/.test(text) ? JSON.stringify(text) : text}\n`,
      ),
    );
  await writeTarget(path, [`# ${command}\n[DEFAULT]\n${lines.join('')}`]);
}

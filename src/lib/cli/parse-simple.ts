/** The ordinary command line, parsed without loading commander, which would add milliseconds to every start. */
import { type ParsedCommandLine, argumentOf, recordOption, resolveVerb } from './call.js';
import { type CommandSpec, sharedOptionsOf } from './command.js';
import { longFlag } from './options.js';

/**
 * Takes operands, `--flag`, `--flag VALUE`, `--flag=VALUE`, `-f` and `-f VALUE`, with the result that parse.ts gives.
 * Undefined for anything else: help, mistakes, joined short flags, optional values, a fixed number of operands.
 */
export function parseSimpleCommandLine(
  spec: CommandSpec,
  argv: readonly string[],
): ParsedCommandLine | undefined {
  const { verb, words } = resolveVerb(spec, argv);
  if (!verb) return undefined;
  const options = [...Object.values(verb.options), ...sharedOptionsOf(verb)];
  const call: ParsedCommandLine = { verb, operands: [], given: new Map(), replaced: [] };
  for (let at = verb === spec ? 0 : 1; at < words.length; at++) {
    const word = words[at];
    if (word === '-' || !word.startsWith('-')) {
      call.operands.push(word);
      continue;
    }
    const flag = word.startsWith('--') ? word.split('=', 1)[0] : word;
    const option = options.find(
      (known) =>
        longFlag(known) === flag || known.flags.startsWith(`${flag}, `) || known.aliases?.includes(flag),
    );
    if (!option) return undefined;
    if (argumentOf(option) === '' && flag === word) recordOption(call, option);
    else if (!argumentOf(option).startsWith(' <')) return undefined;
    else if (flag !== word) recordOption(call, option, word.slice(flag.length + 1));
    else if (++at < words.length) recordOption(call, option, words[at]);
    else return undefined;
  }
  const { operands = '[files...]' } = verb;
  const takesAnyNumber = operands.endsWith('...]') && !operands.includes(' ');
  return takesAnyNumber || (operands === '' && call.operands.length === 0) ? call : undefined;
}

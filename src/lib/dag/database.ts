/** The data base that `make -p` prints. */
import { Failure, quote } from '../errors.js';

export interface MakeRule {
  target: string;
  /** As printed: names with spaces in them are not set apart. */
  prerequisites: string;
  orderOnly: string;
  alsoMakes: string;
  /** Unexpanded, a logical line each. */
  recipe: string[];
  isPhony: boolean;
  isDoubleColon: boolean;
  /** False for a file that is only ever a prerequisite. */
  isTarget: boolean;
}

export interface MakeDatabase {
  files: Map<string, MakeRule>;
  patternRules: MakeRule[];
  /** The unexpanded text of variables that are expanded at each use. */
  recursiveVariables: Map<string, string>;
  /** The same for target-specific variables: every text that a name has for some target. */
  targetVariables: Map<string, Set<string>>;
  makefiles: string[];
}

export function hasLineContinuation(line: string): boolean {
  return (/\\*$/.exec(line.slice(-64))![0].length & 1) === 1;
}

function between(text: string, from: string, to: string): string {
  const start = text.indexOf(from);
  if (start < 0) throw new Failure("cannot parse make's output; GNU make 4.0 or later is needed");
  const end = text.indexOf(to, start);
  return text.slice(start + from.length, end < 0 ? undefined : end);
}

function parseRule(block: string): MakeRule | undefined {
  const [head, body = ''] = block.split(/^# {2}recipe to execute.*\n/m);
  // The rule's own line is the last before the remarks; target-specific variables come above it.
  const line = head
    .split(/^# {2}/m)[0]
    .trimEnd()
    .split('\n')
    .at(-1)!;
  const parts = /^(.+?)(::?)(?: (.*))?$/.exec(line);
  if (!parts || /^# /.test(line)) return undefined;
  const [prerequisites, orderOnly = ''] = ` ${parts[3] ?? ''}`.split(' | ');
  const recipe: string[] = [];
  for (const text of body.split('\n')) {
    if (recipe.length > 0 && hasLineContinuation(recipe.at(-1)!)) recipe[recipe.length - 1] += `\n${text}`;
    else if (text !== '') recipe.push(text.slice(1));
  }
  return {
    target: parts[1],
    prerequisites: prerequisites.trim(),
    orderOnly,
    alsoMakes: /^# {2}Also makes: (.*)/m.exec(head)?.[1] ?? '',
    recipe,
    isPhony: head.includes('#  Phony target'),
    isDoubleColon: parts[2] === '::',
    isTarget: !head.includes('# Not a target:'),
  };
}

function parseRules(section: string): MakeRule[] {
  return section.split(/\n{2,}/).flatMap((block) => parseRule(block) ?? []);
}

export function parseDatabase(text: string): MakeDatabase {
  const variables = between(text, '\n# Variables\n', '\n# Directories\n');
  const recursiveVariables = new Map<string, string>();
  for (const [, name, value] of variables.matchAll(/^(?:# )?([^\s:#=]+) = (.*)/gm))
    recursiveVariables.set(name, value);
  for (const [, name, value] of variables.matchAll(/^define (\S+)\n(.*?)^endef/gms))
    recursiveVariables.set(name, value);
  const files = between(text, '\n# Files\n', '\n# files hash-table');
  const targetVariables = new Map<string, Set<string>>();
  for (const [, name, value] of files.matchAll(/^[^\t#\n].*?: (\w+) \+?= (.*)/gm))
    targetVariables.set(name, (targetVariables.get(name) ?? new Set<string>()).add(value));
  return {
    files: new Map(parseRules(files).map((rule) => [rule.target, rule])),
    targetVariables,
    patternRules: parseRules(between(text, '\n# Implicit Rules\n', '\n# Files\n')),
    recursiveVariables,
    makefiles: (/^MAKEFILE_LIST := (.*)/m.exec(variables)?.[1] ?? '').split(' ').filter(Boolean),
  };
}

/** Splits a printed list into names, by matching it against the files that make knows. */
export function nameSplitter({ files }: MakeDatabase): (list: string) => string[] {
  const mostWords = [...files.keys()].reduce((most, name) => Math.max(most, name.split(' ').length), 1);
  return (list) => {
    const words = list === '' ? [] : list.split(' ');
    const names: string[] = [];
    for (let at = 0, count: number; at < words.length; at += count) {
      count = Math.min(mostWords, words.length - at);
      while (count > 1 && !files.has(words.slice(at, at + count).join(' '))) count--;
      const parts = words.slice(at, at + count);
      if (count > 1 && parts.every((part) => files.has(part))) {
        throw new Failure(
          `${quote(parts.join(' '))} could be one file name with spaces or several files; rename it`,
        );
      }
      names.push(parts.join(' '));
    }
    return names;
  };
}

/** The first of the functions that a recipe calls, itself or through variables. */
export function findFunctionCall(
  recipe: readonly string[],
  functions: readonly string[],
  database: MakeDatabase,
): string | undefined {
  const texts = [...recipe];
  const seen = new Set<string>();
  for (const text of texts) {
    for (const [, name, follows] of text
      .replaceAll('$$', '')
      .matchAll(/\$[({](?:call )?([^\s$(){},:]+)(\s?)/g)) {
      if (functions.includes(name) && (follows !== '' || name === 'MAKE')) return name;
      if (!seen.has(name) && database.recursiveVariables.has(name))
        texts.push(database.recursiveVariables.get(name)!);
      seen.add(name);
    }
  }
  return undefined;
}

/** Asks GNU make what it would run, without letting it run any recipe. */
import { existsSync, readFileSync } from 'node:fs';
import { Failure, codeOf } from '../errors.js';
import {
  type MakeDatabase,
  type MakeRule,
  hasLineContinuation,
  findFunctionCall,
  parseDatabase,
} from './database.js';

export interface MakeCall {
  program: string;
  makefiles: readonly string[];
  /** Goals and NAME=VALUE settings. */
  words: readonly string[];
  /** Take every target as out of date. */
  always: boolean;
}

/** One target's recipe, expanded. */
export interface Expansion {
  target: string;
  lines: string[];
  /** The variables asked for, as they are for this target. */
  variables: Map<string, string>;
}

export interface MakePlan {
  database: MakeDatabase;
  expansions: Expansion[];
  /** The variables that the makefiles or the command line export. */
  exported: string[];
}

const PROBE = 'gwkit-probe';
const [BEGIN, NEXT, END] = ['\x1c', '\x1f', '\x1e'];

/** Make must speak English, and must not take the flags of a make that is running us. */
const ENVIRONMENT = {
  LANGUAGE: 'en',
  MAKEFLAGS: undefined,
  MFLAGS: undefined,
  MAKELEVEL: undefined,
  GNUMAKEFLAGS: undefined,
};

async function runMake(call: MakeCall, flags: readonly string[], words: readonly string[]): Promise<string> {
  const { execa } = await import('../../vendor/execa.esm.js');
  const files = call.makefiles.flatMap((file) => ['-f', file]);
  const options = { env: ENVIRONMENT, reject: false, maxBuffer: 2 ** 29, stdin: 'ignore' } as const;
  const result = await execa(
    call.program,
    [...files, '-j1', '--no-print-directory', ...flags, '--', ...words],
    options,
  );
  if (codeOf(result) === 'ENOENT')
    throw new Failure(`${call.program} is not on PATH; install GNU make, or name it with --make`);
  if (!result.failed || flags.includes('--version')) return result.stdout;
  const lines = result.stderr.split('\n');
  const said = lines.find((line) => /\*\*\*|No such file/.test(line)) ?? lines.at(-1)!;
  throw new Failure(
    `${said.replace('*** ', '').replace(/\.?\s+Stop\.$/, '')}; fix the makefile first (make -n shows the same error)`,
  );
}

/** As 403 for 4.3. gw-dag needs --trace, which came with 4.0. */
async function versionOf(call: MakeCall): Promise<number> {
  const [found, major, minor] = /^GNU Make (\d+)\.(\d+)/.exec(await runMake(call, ['--version'], [])) ?? [];
  if (Number(major) >= 4) return 100 * Number(major) + Number(minor);
  throw new Failure(
    `${call.program} is ${found ?? 'not GNU make'}, and GNU make 4.0 or later is needed; install it, or name it with --make, as in --make gmake`,
  );
}

export function prefixOf(line: string): string {
  return /^[\s@+-]*/.exec(line)![0];
}

/** Such lines are the only ones that make runs even under -n. */
export function isRecursive({ recipe }: MakeRule, database: MakeDatabase): boolean {
  return (
    recipe.some((line) => prefixOf(line).includes('+')) ||
    findFunctionCall(recipe, ['MAKE'], database) !== undefined
  );
}

/** Gives those rules a shell that does nothing. */
function disarming(database: MakeDatabase): string[] {
  const rules = [...database.files.values(), ...database.patternRules].filter((rule) =>
    isRecursive(rule, database),
  );
  const escaped = ({ target }: MakeRule): string =>
    target.replace(target.includes('%') ? /[#:]/g : /[ #:]/g, '\\$&').replaceAll('$', '$$$$');
  return rules.flatMap((rule) => ['--eval', `${escaped(rule)}: private override SHELL := true`]);
}

function exportedNames(printedEnvironment: string, database: MakeDatabase): string[] {
  const ours: Record<string, string | undefined> = { ...process.env, ...ENVIRONMENT };
  const changed = Object.entries(JSON.parse(printedEnvironment) as Record<string, string>).filter(
    ([name, value]) => ours[name] !== value,
  );
  // The data base does not say which target-specific variables are exported, so the text is searched.
  const texts = database.makefiles.filter(existsSync).map((file) => readFileSync(file, 'latin1'));
  const named = texts.flatMap((text) =>
    [...text.matchAll(/^(?:[^\t#\n]|(?<=\\)#)*\bexport +(?:(?:private|override) +)*(\w+)/gm)].map(
      (match) => match[1],
    ),
  );
  const isOwn = (name: string): boolean =>
    /^[a-z_]\w*$/i.test(name) &&
    !/^(MAKE.*|MFLAGS|GNUMAKEFLAGS|SHELL|SHLVL|_|(OLD)?PWD|GWKIT_NODE)$/.test(name);
  return [...new Set([...changed.map(([name]) => name), ...named])].filter(isOwn).sort();
}

/** The dry run is a trace line for each target, then a mark and a command for each line of its recipe. */
function parseExpansions(dryRun: string, variables: readonly string[], oneShell: boolean): Expansion[] {
  const expansions: Expansion[] = [];
  const traceLine = /^.*: (?:update )?target '(.*?)' (?:due to: .*|does not exist)\n?/m;
  let current: Expansion | undefined;
  for (const [index, piece] of dryRun.split(BEGIN).entries()) {
    const [mark, printed = ''] = index === 0 ? ['', piece] : piece.split(`${END}\n`);
    const [target, ...values] = mark.split(NEXT);
    const trace = traceLine.exec(printed);
    // $(shell) leaves a mark too, while the next target's recipe is being expanded.
    if (current?.target === target) {
      const lines = printed.slice(0, trace?.index).split('\n');
      const count = oneShell ? lines.length : lines.findIndex((line) => !hasLineContinuation(line)) + 1;
      current.lines.push(lines.slice(0, count).join('\n'));
      current.variables = new Map(variables.map((name, at) => [name, values[at]]));
    }
    const traced = [...printed.matchAll(new RegExp(traceLine, 'gm'))].map((match) => match[1]);
    for (const name of traced) expansions.push((current = { target: name, lines: [], variables: new Map() }));
  }
  return expansions;
}

export async function dryRunMake(call: MakeCall, wantedVariables: readonly string[]): Promise<MakePlan> {
  const version = await versionOf(call);
  const settings = call.words.filter((word) => word.includes('='));
  const probe = [
    `${PROBE}: private override SHELL := /bin/sh`,
    `${PROBE}: private override .SHELLFLAGS := -c`,
    `${PROBE}: ; @'${process.execPath}' -p '"${PROBE} " + JSON.stringify(process.env)'`,
  ];
  const first = await runMake(
    call,
    ['-p', ...probe.flatMap((line) => ['--eval', line])],
    [...settings, PROBE],
  );
  const rules = parseDatabase(first);
  // An older make takes the & for a target, and would run the recipe once for each of the others.
  if (
    version < 403 &&
    [...rules.files.values()].some(({ target, isTarget }) => isTarget && target.endsWith('&'))
  )
    throw new Failure('grouped targets (&:) need GNU make 4.3 or later; install it, or name it with --make');
  const exported = exportedNames(new RegExp(`^${PROBE} (.*)`, 'm').exec(first)?.[1] ?? '{}', rules);

  // Make expands IFS just before it prints each command, in that target's context. An $(info) there marks
  // where the command begins and shows the target's variables, and leaves IFS empty, as it was.
  // A $(shell) in one of those variables expands IFS again, so the foreach hides ours from it.
  const variables = ['SHELL', '.SHELLFLAGS', ...wantedVariables, ...exported];
  const mark = `${BEGIN}${['@', ...variables].map((name) => `$(${name})`).join(NEXT)}${END}`;
  const marking = `IFS = $(if $@,$(foreach IFS,:,$(info ${mark})))`;
  const flags = [
    '-n',
    '-p',
    '--trace',
    '--eval',
    marking,
    ...disarming(rules),
    ...(call.always ? ['-B'] : []),
  ];
  const second = await runMake(call, flags, call.words);
  const database = parseDatabase(second.slice(second.lastIndexOf('# Make data base, printed')));
  const dryRun = second.slice(0, second.lastIndexOf('# GNU Make '));
  return {
    database,
    exported,
    expansions: parseExpansions(dryRun, variables, database.files.has('.ONESHELL')),
  };
}

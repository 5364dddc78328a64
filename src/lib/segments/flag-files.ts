/** The flags of several files: choosing among them, and combining them. */
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { suggest } from '../tables/fields.js';
import { formatGps } from '../time/gps.js';
import type { FlagCombiner, CombinedFlag } from './combine.js';
import { type Flag, isBlank, mergeByName, plainFlag, describeFlag } from './flag.js';
import { NO_TIME, isEmpty, livetimeOf } from './list.js';
import { nameMatcher } from './names.js';

export interface FlagFile {
  name: string;
  flags: Flag[];
}

export interface SetOperation {
  combine: FlagCombiner;
  /** The separator between names in the result's name. Without one, the result keeps the first flag's name. */
  sign?: '|' | '&';
}

function flagNames(files: readonly FlagFile[]): string[] {
  return [...new Set(files.flatMap(({ flags }) => flags.flatMap(({ name }) => name ?? [])))];
}

/** The old query tools leave the flag that was asked for empty, and put its active time under IFO:RESULT:1. */
function warnOfQueryResult(file: FlagFile, chosen: readonly Flag[]): void {
  const [result, ...others] = file.flags.filter(({ active }) => !isEmpty(active));
  const idle = chosen.find(({ active }) => isEmpty(active));
  if (idle && others.length === 0 && result?.name?.endsWith(':RESULT:1'))
    warn(
      `${describeFlag(idle)} is never active in this file; to read the query's result, pass --flag ${result.name}`,
      file.name,
    );
}

/** With no patterns, all flags. A list with no name is always taken. */
export function chooseFlags(files: readonly FlagFile[], patterns: readonly string[]): FlagFile[] {
  const names = flagNames(files);
  const matchers = patterns.map(nameMatcher);
  const unmatched = patterns.find((_, index) => !names.some(matchers[index]));
  if (unmatched !== undefined)
    throw new Failure(`the input has no flag ${unmatched}; ${suggest(unmatched, names)}`);
  // In the order of the patterns, which settles what is subtracted from what.
  const rank = ({ name }: Flag): number =>
    name === undefined || patterns.length === 0 ? 0 : matchers.findIndex((matches) => matches(name));
  return files.map((file) => {
    const flags = file.flags.filter((flag) => rank(flag) >= 0).sort((a, b) => rank(a) - rank(b));
    warnOfQueryResult(file, flags);
    return { name: file.name, flags };
  });
}

export function requireFlags({ name, flags }: FlagFile): Flag[] {
  if (flags.length > 0) return flags;
  throw new Failure("none of this file's flags matches --flag; add a --flag that selects one", name);
}

/** The flags of all files, with flags of the same name merged. */
export function mergeFiles(files: readonly FlagFile[]): Flag[] {
  const flags = mergeByName(files.flatMap((file) => file.flags));
  return flags.length > 1 ? flags.filter((flag) => !isBlank(flag)) : flags;
}

/** Returns the flag, warning if the operation dropped active time. */
export function warnOfLostTime({ flag, lost }: CombinedFlag): Flag {
  if (!isEmpty(lost)) {
    const what = `${formatGps(livetimeOf(lost))} s, starting at ${formatGps(lost.starts[0])}, are left out of ${describeFlag(flag)}`;
    warn(`${what} because a flag is not known there; pass --ignore-known to use active time only`);
  }
  return flag;
}

/** All flags of all files as one. */
export function combineAll(files: readonly FlagFile[], { combine, sign }: SetOperation): Flag {
  const flags = files.flatMap((file) => (sign === '|' ? file.flags : requireFlags(file)));
  const [first] = files;
  if (!sign && files.length > 1 && first.flags.length > 1) {
    const advice = 'if that is not intended, pass --by-name or --flag';
    warn(`this file's other flags are combined with its first flag, ${flags[0].name}; ${advice}`, first.name);
  }
  if (flags.length === 1 && sign !== '|')
    warn(
      'contains only one list, so there is nothing to combine; put each list in a separate file',
      first.name,
    );
  const { flag, lost } = combine(flags);
  const name = sign ? flagNames(files).join(` ${sign} `) || undefined : flag.name;
  return warnOfLostTime({ flag: { ...flag, name }, lost });
}

/** A result for each name. A list with no name goes with every flag. */
export function combineByName(files: readonly FlagFile[], { combine, sign }: SetOperation): Flag[] {
  const leftNames = flagNames(files.slice(0, 1));
  const names = sign || leftNames.length === 0 ? flagNames(files) : leftNames;
  if (names.length === 0) return [combineAll(files, { combine, sign })];
  const lookups = files.map((file) => new Map(file.flags.map((each) => [each.name, each])));
  return names.map((name) => {
    const operands = lookups.flatMap((lookup, index) => {
      const found = [lookup.get(name) ?? [], lookup.get(undefined) ?? []].flat();
      if (found.length > 0 || sign === '|') return found;
      warn(`has no flag ${name}, so that flag is treated as never active`, files[index].name);
      return [plainFlag(NO_TIME)];
    });
    const { flag, lost } = combine(operands);
    const { metadata } = operands.find((each) => each.name === name)!;
    return warnOfLostTime({ flag: { ...flag, name, metadata }, lost });
  });
}

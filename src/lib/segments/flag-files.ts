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
  /** What joins the names in the result's. Without one, the result is the first flag, changed. */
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
      `${describeFlag(idle)} is never active here; a query's answer is under --flag ${result.name}`,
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
  throw new Failure('none of its flags is chosen; name one with another --flag', name);
}

/** The flags of all files, those of one name as one. */
export function mergeFiles(files: readonly FlagFile[]): Flag[] {
  const flags = mergeByName(files.flatMap((file) => file.flags));
  return flags.length > 1 ? flags.filter((flag) => !isBlank(flag)) : flags;
}

/** The flag, after a warning if time was lost on the way to it. */
export function warnOfLostTime({ flag, lost }: CombinedFlag): Flag {
  if (!isEmpty(lost)) {
    const what = `${formatGps(livetimeOf(lost))} s, from ${formatGps(lost.starts[0])} on, are left out of ${describeFlag(flag)}`;
    warn(`${what} because a flag is not known there; --ignore-known takes active time alone`);
  }
  return flag;
}

/** All flags of all files as one. */
export function combineAll(files: readonly FlagFile[], { combine, sign }: SetOperation): Flag {
  const flags = files.flatMap((file) => (sign === '|' ? file.flags : requireFlags(file)));
  const [first] = files;
  if (!sign && files.length > 1 && first.flags.length > 1) {
    const advice = 'if that is not meant, give --by-name or --flag';
    warn(`its other flags are combined with its first, ${flags[0].name}; ${advice}`, first.name);
  }
  if (flags.length === 1 && sign !== '|')
    warn('holds one list, so there is nothing to combine; give each list as a file of its own', first.name);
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
      warn(`has no flag ${name}, which is taken to be never active`, files[index].name);
      return [plainFlag(NO_TIME)];
    });
    const { flag, lost } = combine(operands);
    const { metadata } = operands.find((each) => each.name === name)!;
    return warnOfLostTime({ flag: { ...flag, name, metadata }, lost });
  });
}

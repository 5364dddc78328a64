/** Flags in and flags out, the same for every verb. */
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { flagItems } from '../../lib/formats/segments/items.js';
import { readFlags } from '../../lib/formats/segments/read.js';
import { type FlagWriting, flagWriters, newFlagFile } from '../../lib/formats/segments/write.js';
import { warn } from '../../lib/log.js';
import { isStdout, updateTarget } from '../../lib/io/target.js';
import { intersect } from '../../lib/segments/algebra.js';
import type { Outcome } from '../../lib/segments/combine.js';
import { type Flag, activeTimeOf, isBlank, mergeByName, titleOf } from '../../lib/segments/flag.js';
import { NO_TIME, type SegmentList, isEmpty, listOf, livetimeOf } from '../../lib/segments/list.js';
import { nameMatcher } from '../../lib/segments/names.js';
import { suggest } from '../../lib/tables/fields.js';
import { formatGps } from '../../lib/time/gps.js';
import { type ReadValues, type SpanValues, type WriteValues, segmentAskedFor } from './options.js';

export interface FlagFile {
  name: string;
  flags: Flag[];
}

/** A list with no name has none to be chosen by, and is always taken. */
function chosen(files: FlagFile[], patterns: readonly string[]): FlagFile[] {
  if (patterns.length === 0) return files;
  const names = [...new Set(files.flatMap(({ flags }) => flags.flatMap(({ name }) => name ?? [])))];
  const matchers = patterns.map(nameMatcher);
  const unmatched = patterns.find((_, index) => !names.some(matchers[index]));
  if (unmatched !== undefined)
    throw new Failure(`the input has no flag ${unmatched}; ${suggest(unmatched, names)}`);
  // In the order of the patterns, which settles what is subtracted from what.
  const rank = ({ name }: Flag): number =>
    name === undefined ? 0 : matchers.findIndex((matches) => matches(name));
  return files.map(({ name, flags }) => ({
    name,
    flags: flags.filter((flag) => rank(flag) >= 0).sort((a, b) => rank(a) - rank(b)),
  }));
}

/** The old query tools leave the flag that was asked for empty, and put its active time under IFO:RESULT:1. */
function warnOfQueryResult({ name, flags }: FlagFile, inFile: readonly Flag[]): void {
  const [result, ...others] = inFile.filter(({ active }) => !isEmpty(active));
  const idle = flags.find(({ active }) => isEmpty(active));
  if (idle && others.length === 0 && result?.name?.endsWith(':RESULT:1'))
    warn(`${titleOf(idle)} is never active here; a query's answer is under --flag ${result.name}`, name);
}

export async function readFlagFiles(
  job: Job,
  options: Partial<ReadValues>,
  paths?: readonly string[],
): Promise<FlagFile[]> {
  const files: FlagFile[] = [];
  for await (const input of job
    .withOperands(paths ?? job.operands)
    .inputs(job.shared.from === 'segwizard' ? { from: 'txt' } : {})) {
    const flags = await readFlags(input, { ignoreDuration: options.ignoreDuration, path: options.inputPath });
    files.push({
      name: input.name,
      flags: options.ignoreKnown ? flags.map((flag) => ({ ...flag, known: NO_TIME })) : flags,
    });
  }
  const taken = chosen(files, options.flag ?? []);
  taken.forEach((file, index) => warnOfQueryResult(file, files[index].flags));
  return taken;
}

export function requireFlags({ name, flags }: FlagFile): Flag[] {
  if (flags.length > 0) return flags;
  throw new Failure('none of its flags is chosen; name one with another --flag', name);
}

/** The flags of all inputs, those of one name as one. */
export async function readMergedFlags(
  job: Job,
  options: Partial<ReadValues>,
  paths?: readonly string[],
): Promise<Flag[]> {
  const flags = mergeByName((await readFlagFiles(job, options, paths)).flatMap((file) => file.flags));
  return flags.length > 1 ? flags.filter((flag) => !isBlank(flag)) : flags;
}

/** The flag, after a warning if time was lost on the way to it. */
export function reported({ flag, lost }: Outcome): Flag {
  if (!isEmpty(lost)) {
    const what = `${formatGps(livetimeOf(lost))} s, from ${formatGps(lost.starts[0])} on, are left out of ${titleOf(flag)}`;
    warn(`${what} because a flag is not known there; --ignore-known takes active time alone`);
  }
  return flag;
}

function writingOf(options: WriteValues): FlagWriting {
  const { ilwdcharCompat: isOldStyle, processId, path } = options;
  return { isOldStyle, processId, path, textColumns: Number(options.textColumns) };
}

/** The format to be written. Calling this first refuses bad usage before any work. */
export function checkOutput(job: Job, options: WriteValues): string {
  if (options.append && options.replaceSegments)
    throw new UsageError('give --append or --replace-segments, not both');
  if ((options.append || options.replaceSegments) && isStdout(job.shared.output))
    throw new UsageError('name the file to be changed with -o');
  return job.outputFormat({ writers: flagWriters([], writingOf(options)) });
}

export async function writeFlags(job: Job, results: readonly Flag[], options: WriteValues): Promise<void> {
  if (options.name !== undefined && results.length > 1)
    throw new Failure(
      `--name is for one flag, and here are ${results.length}; choose one with --flag, or take their union`,
    );
  const flags = results.map((flag) => ({
    ...flag,
    name: options.name === undefined ? flag.name : options.name || undefined,
  }));
  const format = checkOutput(job, options);
  const writing = writingOf(options);
  if (!options.append && !options.replaceSegments)
    return job.write(flagItems(flags), { writers: flagWriters(flags, writing) });
  const { updatedFlagFile } = await import('../../lib/formats/segments/update.js');
  const target = job.shared.output!;
  await updateTarget(target, (exists) =>
    exists
      ? updatedFlagFile(target, flags, format, options.replaceSegments, writing)
      : newFlagFile(flags, format, writing),
  );
}

/** Reads, changes each flag, and writes. */
export async function eachFlag(
  job: Job,
  options: ReadValues & WriteValues,
  change: (flag: Flag) => Flag | Outcome,
): Promise<void> {
  checkOutput(job, options);
  const results = (await readMergedFlags(job, options)).map(change);
  await writeFlags(
    job,
    results.map((result) => ('lost' in result ? reported(result) : result)),
    options,
  );
}

/** The span of --start and --end and, if files are named, only their active time within it. */
export async function wantedTime(
  job: Job,
  options: SpanValues,
  paths: readonly string[] = [],
): Promise<SegmentList> {
  const span = listOf([segmentAskedFor(options)]);
  return paths.length === 0 ? span : intersect(activeTimeOf(await readMergedFlags(job, {}, paths)), span);
}

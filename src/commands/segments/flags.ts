/** Reading and writing flags, shared by all verbs. */
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { readSegmentFiles } from '../../lib/formats/segments/files.js';
import { flagItems } from '../../lib/formats/segments/items.js';
import { type FlagWriteOptions, flagWriters, newFlagFile } from '../../lib/formats/segments/write.js';
import { isStdout, updateTarget } from '../../lib/io/target.js';
import { intersect } from '../../lib/segments/algebra.js';
import type { CombinedFlag } from '../../lib/segments/combine.js';
import { type Flag, activeTimeOf } from '../../lib/segments/flag.js';
import { type FlagFile, chooseFlags, mergeFiles, warnOfLostTime } from '../../lib/segments/flag-files.js';
import { NO_TIME, type SegmentList, listOf } from '../../lib/segments/list.js';
import { type ReadValues, type SpanValues, type WriteValues, requestedSegment } from './options.js';

/** Frames outside `span` need not be read. */
export async function readFlagFiles(
  job: Job,
  options: Partial<ReadValues>,
  inputs = job.inputs(job.shared.from === 'segwizard' ? { from: 'txt' } : {}),
  { start, end }: Partial<SpanValues> = {},
): Promise<FlagFile[]> {
  let hasDurations = false;
  const ignoreDuration = options.ignoreDuration ? () => void (hasDurations = true) : undefined;
  const { inputPath: path, channel, bits, keepInvalid } = options;
  const state = { channel, bits: bits?.length ? bits : undefined, keepInvalid, start, end };
  const { files, hasFrames } = await readSegmentFiles(job, inputs, { ignoreDuration, path }, state);
  if (ignoreDuration) job.setContext('column', ...(hasDurations ? ['a duration'] : []));
  if (bits) job.setContext('input', hasFrames ? 'frame' : 'segment');
  const withoutKnown = ({ name, flags }: FlagFile): FlagFile => ({
    name,
    flags: flags.map((flag) => ({ ...flag, known: NO_TIME })),
  });
  return chooseFlags(options.ignoreKnown ? files.map(withoutKnown) : files, options.flag ?? []);
}

/** The flags of all inputs, with flags of the same name merged. */
export async function readMergedFlags(job: Job, options: ReadValues): Promise<Flag[]> {
  return mergeFiles(await readFlagFiles(job, options));
}

/** The merged flags of the files named by an option. */
export async function readOptionFlags(job: Job, paths: readonly string[]): Promise<Flag[]> {
  return mergeFiles(await readFlagFiles(job, {}, job.sideInputs(paths, { needsColumnNames: true })));
}

function writingOf(options: WriteValues): FlagWriteOptions {
  const { ilwdcharCompat: isOldStyle, processId, path } = options;
  return { isOldStyle, processId, path, textColumns: Number(options.textColumns) };
}

/** The format to be written. Calling this first refuses bad usage before any work. */
export function checkOutput(job: Job, options: WriteValues): string {
  if ((options.append || options.replaceSegments) && isStdout(job.shared.output))
    throw new UsageError('standard output cannot be changed in place; name a file with -o');
  return job.outputFormat({ writers: flagWriters([], writingOf(options)) });
}

export async function writeFlags(job: Job, results: readonly Flag[], options: WriteValues): Promise<void> {
  if (options.name !== undefined && results.length > 1)
    throw new Failure(
      `--name needs a single flag, but there are ${results.length}; choose one with --flag, or take their union`,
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

/** Reads the flags, applies `change` to each, and writes them. --start and --end limit which frames are read. */
export async function transformFlags(
  job: Job,
  options: ReadValues & WriteValues & Partial<SpanValues>,
  change: (flag: Flag) => Flag | CombinedFlag,
): Promise<void> {
  checkOutput(job, options);
  const results = mergeFiles(await readFlagFiles(job, options, undefined, options)).map(change);
  await writeFlags(
    job,
    results.map((result) => ('lost' in result ? warnOfLostTime(result) : result)),
    options,
  );
}

/** The span of --start and --end and, if files are named, only their active time within it. */
export async function requestedTime(
  job: Job,
  options: SpanValues,
  paths: readonly string[] = [],
): Promise<SegmentList> {
  const span = listOf([requestedSegment(options)]);
  return paths.length === 0 ? span : intersect(activeTimeOf(await readOptionFlags(job, paths)), span);
}

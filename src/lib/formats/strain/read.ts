/** Strain from any input, and from many joined in time. */
import { statSync } from 'node:fs';
import { Failure } from '../../errors.js';
import { note, warn } from '../../log.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { endOf, isContiguous, samplesUntil, sliceBlock } from '../../signal/blocks.js';
import type { Series } from '../../signal/series.js';
import { cellToText } from '../../tables/cell.js';
import { type Gps, formatGps } from '../../time/gps.js';
import type { CacheEntry } from '../cache.js';
import { containerOf, readAs } from '../registry.js';
import type { Input, ReadOptions } from '../stream.js';
import { type StrainChoice, ifoOfChannel, seriesName, severalChannels } from './choice.js';

/** The part of a command's Job that opens its inputs. */
export interface InputProvider {
  readonly operands: readonly string[];
  inputs(options?: ReadOptions): AsyncIterable<Input>;
  withOperands(paths: readonly string[]): InputProvider;
}

/** The files that a LAL cache lists for this detector and span, in order of time. */
async function cachedPaths(
  input: Input,
  { channel, ifo = ifoOfChannel(channel), start, end }: StrainChoice,
): Promise<string[]> {
  const { pathOfEntry, readCache, filterCache } = await import('../cache.js');
  const isWanted = (entry: CacheEntry): boolean =>
    filterCache([entry], { observatory: entry.observatory && ifo?.[0], ...(entry.span && { start, end }) })
      .length > 0;
  const entries = (await readCache(input)).filter(isWanted);
  return entries.sort((a, b) => Number((a.span?.start ?? 0n) - (b.span?.start ?? 0n))).map(pathOfEntry);
}

/** Sorts files by their start times. Pipes can be read only once, so with any of them the order stays as given. */
export async function pathsInTimeOrder(
  source: InputProvider,
  choice: StrainChoice,
  kind: 'strain' | 'channels' = 'strain',
): Promise<readonly string[]> {
  const paths = source.operands;
  const isFile = (path: string): boolean =>
    !path.startsWith('/dev/') && !!statSync(path, { throwIfNoEntry: false })?.isFile();
  if (paths.length < 2 || !paths.every(isFile)) return paths;
  const starts = new Map<string, Gps>();
  for await (const input of source.inputs()) {
    if (containerOf(input).listsFiles) return paths;
    const blocks = readAs(kind, input, {
      ...choice,
      start: undefined,
      end: undefined,
      threads: 1,
      expect: undefined,
    });
    const { value } = await blocks.next();
    await blocks.return(undefined);
    starts.set(input.name, (value as Series | undefined)?.start ?? 0n);
  }
  return paths.toSorted((a, b) => Number(starts.get(a)! - starts.get(b)!));
}

/** The input itself or, for a cache, the files that it lists for this choice. */
export async function* listedInputs(
  source: InputProvider,
  input: Input,
  choice: StrainChoice,
): AsyncGenerator<Input> {
  if (!containerOf(input).listsFiles) return yield input;
  const listed = await cachedPaths(input, choice);
  if (listed.length > 0) yield* source.withOperands(listed).inputs({ from: undefined });
}

async function* blocksOf(
  source: InputProvider,
  paths: readonly string[],
  choice: StrainChoice,
): AsyncGenerator<[Series, string]> {
  for await (const named of source.withOperands(paths).inputs()) {
    for await (const input of listedInputs(source, named, choice))
      for await (const block of readAs('strain', input, choice)) yield [block, input.name];
  }
}

function checkSameSeries(first: Series, block: Series, file: string): void {
  const differs = (name: string): boolean =>
    !!first.fields[name] && !!block.fields[name] && first.fields[name] !== block.fields[name];
  if (differs('ifo') || differs('channel'))
    throw severalChannels([seriesName(first), seriesName(block)], file);
  if (block.rateHz !== first.rateHz) {
    throw new Failure(
      `the rate changes from ${first.rateHz} Hz to ${block.rateHz} Hz; resample one part with gw-whiten --emit strain`,
      file,
    );
  }
  if (!first.fields.whitened !== !block.fields.whitened)
    throw new Failure('only part of the strain is whitened; do not mix whitened and raw inputs', file);
}

/** One channel at one rate, in rising time, within the choice's span. There is at least one block. */
export async function* readStrain(source: InputProvider, choice: StrainChoice): AsyncGenerator<Series> {
  let first: Series | undefined;
  let previous: Series | undefined;
  let [runStart, hasOutput, excludedSamples] = [0n, false, 0];
  for await (const [found, file] of blocksOf(source, await pathsInTimeOrder(source, choice), choice)) {
    checkSameSeries((first ??= found), found, file);
    const channel = first.fields.channel ?? (ifoOfChannel(choice.channel) && choice.channel);
    const ifo = first.fields.ifo ?? choice.ifo ?? ifoOfChannel(cellToText(channel));
    let block: Series = { ...found, fields: { ...found.fields, ifo, channel } };
    if (previous && block.start < endOf(previous) && !isContiguous(previous, block)) {
      if (block.start < runStart)
        throw new Failure(
          `the time goes back to ${formatGps(block.start)}; pass the data in time order`,
          file,
        );
      warn('overlaps the preceding data; keeping the earlier samples', file);
      block = sliceBlock(block, samplesUntil(block, endOf(previous)));
      if (block.samples.length === 0) continue;
    }
    if (!previous || !isContiguous(previous, block)) runStart = block.start;
    previous = block;
    const from = choice.start === undefined ? 0 : samplesUntil(block, choice.start);
    const to = choice.end === undefined ? block.samples.length : samplesUntil(block, choice.end);
    if (to > from && block.fields.excluded) excludedSamples += to - from;
    else if (to > from) {
      hasOutput = true;
      yield sliceBlock(block, from, to);
    }
    if (choice.end !== undefined && samplesUntil(block, choice.end) < block.samples.length) break;
    await yieldToEventLoop();
  }
  if (excludedSamples > 0) {
    const reason = `${choice.stateChannel} does not have the required bits set`;
    if (!hasOutput) throw new Failure(`no strain is left, since ${reason}; check --state-bits`);
    note(`${excludedSamples / first!.rateHz} s are left out, in which ${reason}`);
  }
  if (!hasOutput) {
    const hint = !first
      ? ''
      : choice.start !== undefined && endOf(previous!) <= choice.start
        ? `: it ends at ${formatGps(endOf(previous!))}`
        : `: it begins at ${formatGps(first.start)}`;
    throw new Failure(`no strain lies in the requested span${hint}; check --start, --end and --ifo`);
  }
  const slack = BigInt(Math.ceil(1e9 / first!.rateHz));
  if (choice.start !== undefined && first!.start > choice.start + slack)
    warn(`the strain begins at ${formatGps(first!.start)}, after --start`);
  if (choice.end !== undefined && endOf(previous!) < choice.end - slack)
    warn(`the strain ends at ${formatGps(endOf(previous!))}, before --end`);
}

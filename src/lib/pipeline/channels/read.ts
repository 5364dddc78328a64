/** Channels from many inputs, joined in time. */
import { Failure } from '../../errors.js';
import {
  type ChannelBlock,
  channelName,
  endOfChannel,
  dtypeParts,
  sampleCount,
  sliceChannel,
} from '../../formats/channels.js';
import { containerOf, readAs } from '../../formats/registry.js';
import { ifoOfChannel } from '../../formats/strain/choice.js';
import { type InputProvider, pathsInTimeOrder, listedInputs } from '../../formats/strain/read.js';
import type { ReadOptions } from '../../formats/stream.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { detail, warn } from '../../log.js';
import { type Gps, formatGps, gpsToSeconds } from '../../time/gps.js';

const GAPS_SHOWN = 10;

/** Within a hundredth of a sample counts as at the time. */
function samplesBefore(block: ChannelBlock, time: Gps): number {
  const count = Math.ceil(gpsToSeconds(time - block.start) * block.rateHz - 0.01);
  return Math.max(0, Math.min(sampleCount(block), count));
}

async function* blocksOf(source: InputProvider, choice: ReadOptions): AsyncGenerator<[ChannelBlock, string]> {
  const ifos = new Set(choice.channels?.map(ifoOfChannel));
  const ofCache = { ...choice, ifo: ifos.size === 1 ? [...ifos][0] : undefined };
  const isSeveral = source.operands.length > 1;
  const paths = await pathsInTimeOrder(source, { ...choice, mayLackChannels: true }, 'channels');
  for await (const named of source.withOperands(paths).inputs()) {
    const mayLackChannels = choice.channels?.length !== 1 && (isSeveral || containerOf(named).listsFiles);
    for await (const input of listedInputs(source, named, ofCache))
      for await (const block of readAs('channels', input, { ...choice, mayLackChannels }))
        yield [block, input.name];
  }
}

interface Progress {
  /** Where the samples that follow one another up to `end` begin. */
  runStart: Gps;
  end: Gps;
  rateHz: number;
}

/** Each channel's blocks in rising time, within the choice's span. A gap is a jump in time. There is at least one block. */
export async function* readChannels(
  source: InputProvider,
  choice: ReadOptions,
  { reportsGaps = true } = {},
): AsyncGenerator<ChannelBlock> {
  const { start, end } = choice;
  const channels = new Map<string, Progress>();
  const isLater = (time: Gps, than: Gps, rateHz: number, samples: number): boolean =>
    gpsToSeconds(time - than) * rateHz > samples;
  let gapCount = 0;
  function report(message: string): void {
    if (!reportsGaps) return;
    (++gapCount <= GAPS_SHOWN ? warn : detail)(message);
    if (gapCount === GAPS_SHOWN + 1) warn('there are more gaps; -v lists them all');
  }
  for await (const [found, file] of blocksOf(source, choice)) {
    // Whitened strain keeps its gaps, whose zeros a filter runs over.
    if (found.fields.gap && !found.fields.whitened) continue;
    const { rateHz, fields } = found;
    const name = channelName(fields);
    if (choice.dtype !== undefined && dtypeParts(found.dtype).partType !== choice.dtype)
      warn(`--dtype has no effect, since ${name} is stored as ${found.dtype}`);
    const previous = channels.get(name);
    let from = start === undefined ? 0 : samplesBefore(found, start);
    const to = end === undefined ? sampleCount(found) : samplesBefore(found, end);
    if (from >= to) continue;
    const first = sliceChannel(found, from, to).start;
    if (previous && isLater(previous.end, first, rateHz, 0.25)) {
      if (first < previous.runStart)
        throw new Failure(
          `the time of ${name} goes back to ${formatGps(first)}; give the data in order`,
          file,
        );
      warn('overlaps earlier data; the earlier samples are kept', file);
      from = samplesBefore(found, previous.end);
      if (from >= to) continue;
    }
    const block = {
      ...sliceChannel(found, from, to),
      fields: { ...fields, ifo: fields.ifo ?? ifoOfChannel(name) },
    };
    const isJump = previous !== undefined && isLater(block.start, previous.end, rateHz, 0.25);
    if (isJump) report(`${name} has no samples from ${formatGps(previous.end)} to ${formatGps(block.start)}`);
    if (!previous && start !== undefined && isLater(block.start, start, rateHz, 0.99))
      report(`${name} has no samples before ${formatGps(block.start)}`);
    channels.set(name, {
      runStart: previous && !isJump ? previous.runStart : block.start,
      end: endOfChannel(block),
      rateHz,
    });
    yield block;
    await yieldToEventLoop();
  }
  const missing = choice.channels?.find((name) => !channels.has(name));
  if (channels.size === 0 || missing !== undefined) {
    const where = start === undefined && end === undefined ? 'in the input' : 'in the requested span';
    throw new Failure(
      `there are no samples${missing ? ` of ${missing}` : ''} ${where}; list the available data with gw-data list`,
    );
  }
  for (const [name, last] of channels)
    if (end !== undefined && isLater(end, last.end, last.rateHz, 0.01))
      report(`${name} ends early, at ${formatGps(last.end)}`);
}

/** The channels of a frame file in their stored number type, and the list of them. */
import type { ChannelBlock, ChannelSpan } from '../channels.js';
import type { Input, Layout } from '../stream.js';
import { ChannelSearch, blocksOf, readAheadFrameCount, listChannels, readFrames } from './read.js';

async function* read(input: Input): AsyncGenerator<ChannelBlock> {
  const { options, name: file } = input;
  const { channels, start, end, keepInvalid } = options;
  const names = channels && new Set(channels);
  const wants = (name: string): boolean => names?.has(name) ?? true;
  const search = new ChannelSearch(file);
  for await (const frame of readFrames(input, {
    wants,
    start,
    end,
    framesAhead: readAheadFrameCount(options),
  })) {
    search.see(frame, channels);
    for (const piece of frame.pieces) {
      for await (const block of blocksOf(piece, options, file))
        if (keepInvalid || !block.fields.gap) yield block;
    }
    const hasAll = frame.pieces.length === (names?.size ?? frame.names.length) && frame.pieces.length > 0;
    if (end !== undefined && hasAll && frame.pieces.every((piece) => piece.end >= end)) break;
  }
  search.requireAll(options.mayLackChannels ? [] : channels);
}

export const layout: Layout<ChannelBlock> = { read };

export const listLayout: Layout<ChannelSpan> = {
  async *read(input) {
    yield* await listChannels(input);
  },
};

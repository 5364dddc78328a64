/** The list of channels in a format that has no index, from reading them all. */
import { cellToText } from '../../tables/cell.js';
import { type ChannelSpan, channelName, endOfChannel, mergedSpans } from '../channels.js';
import type { Input, Layout, Reader } from '../stream.js';
import { layout as channels } from './read-items.js';

async function* spansOf(input: Input, readItems: Reader): AsyncGenerator<ChannelSpan> {
  for await (const block of channels.read(input, readItems)) {
    const { start, rateHz, dtype, fields } = block;
    yield {
      channel: channelName(fields),
      start,
      end: endOfChannel(block),
      rateHz,
      dtype,
      unit: cellToText(fields.unit) || undefined,
    };
  }
}

export const layout: Layout<ChannelSpan> = {
  async *read(input, readItems) {
    yield* await mergedSpans(spansOf(input, readItems));
  },
};

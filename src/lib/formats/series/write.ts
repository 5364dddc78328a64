/** Channels in the format asked for. */
import { Failure } from '../../errors.js';
import { type ChannelBlock, channelName, namedBlocks } from '../channels.js';
import { formatNamed } from '../registry.js';
import { itemOfBlock } from './records.js';
import { valuesAs } from './values.js';
import type { Items, Item, Writer } from '../stream.js';
import { warn } from '../../log.js';
import type { Rows } from '../../tables/rows.js';

type Blocks = AsyncIterable<ChannelBlock>;

async function* asRecords(blocks: Blocks): AsyncGenerator<Item> {
  for await (const block of blocks) yield itemOfBlock(block);
}

async function* asDoubles(blocks: Blocks): AsyncGenerator<Item> {
  for await (const block of blocks) {
    const { dtype, values, fields } = block;
    if (dtype.startsWith('complex'))
      throw new Failure(
        `${channelName(fields)} is complex, which gwkit does not write as XML; choose another format`,
      );
    if (dtype !== 'float64')
      warn(
        `XML stores samples as float64, so the type ${dtype} is not kept; pass --dtype when reading to restore it`,
      );
    yield itemOfBlock({ ...block, dtype: 'float64', values: valuesAs('float64', values) });
  }
}

/** Two plain columns for one channel, and otherwise a header. */
async function* asText(batches: AsyncIterable<Rows>): AsyncGenerator<Buffer | string> {
  const { TXT, columnLines } = await import('../columns/write.js');
  let isFirst = true;
  for await (const rows of batches) {
    // Only a column with empty cells is a plain array. Text would show those as NaN, which is a value.
    if (rows.columns.some(({ values }) => Array.isArray(values)))
      throw new Failure(
        'the channels differ in their sample times, which txt cannot represent; select one with --channel, or write csv',
      );
    if (isFirst && rows.columns.length > 2)
      yield `# ${rows.columns.map(({ name }) => TXT.format(name)).join(' ')}\n`;
    isFirst = false;
    yield* columnLines(rows, TXT);
  }
}

export interface ChannelOutput {
  /** These take the blocks themselves, and leave the items unread. */
  writers: Record<string, Writer>;
  itemsFor(format: string): Items;
}

/** `names` are the channels asked for, in order, and `isSingle` that there can be only one. */
export function channelOutput(
  blocks: Blocks,
  isSingle: boolean,
  names: readonly string[] = [],
): ChannelOutput {
  async function* asRows(widens: boolean): AsyncGenerator<Rows> {
    const { channelsAsRows } = await import('./write-columns.js');
    yield* channelsAsRows(blocks, { isSingle, order: names, widens });
  }
  const writers: Record<string, Writer> = {
    async gwf() {
      const { framesOfChannel, framesOfChannels } = await import('../gwf/cut.js');
      const { writeFrames } = await import('../gwf/write.js');
      return writeFrames((isSingle ? framesOfChannel : framesOfChannels)(namedBlocks(blocks)));
    },
    hdf5: async () => (await import('../strain/write-hdf5.js')).channelsAsHdf5(blocks),
    txt: () => asText(asRows(true)),
  };
  function itemsFor(format: string): Items {
    const { isJson, holdsDocuments, hasTextColumns, isDatabase } = formatNamed(format)!;
    if (isJson) return asRecords(blocks);
    return holdsDocuments ? asDoubles(blocks) : asRows(Boolean(hasTextColumns ?? isDatabase));
  }
  return { writers, itemsFor };
}

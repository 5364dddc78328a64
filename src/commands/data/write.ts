/** Channels in the format asked for. */
import type { Job } from '../../lib/cli/job.js';
import { Failure } from '../../lib/errors.js';
import { type ChannelBlock, channelName, namedBlocks } from '../../lib/formats/channels.js';
import { formatNamed } from '../../lib/formats/registry.js';
import { itemOfBlock } from '../../lib/formats/series/records.js';
import { valuesAs } from '../../lib/formats/series/values.js';
import type { Item, Writer } from '../../lib/formats/stream.js';
import { warn } from '../../lib/log.js';
import type { Rows } from '../../lib/tables/rows.js';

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
  const { TXT, columnLines } = await import('../../lib/formats/columns/write.js');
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

/** `names` are the channels asked for, in order, and `isSingle` that there can be only one. */
export async function writeChannels(
  job: Job,
  blocks: Blocks,
  isSingle: boolean,
  names: readonly string[] = [],
): Promise<void> {
  async function* asRows(widens: boolean): AsyncGenerator<Rows> {
    const { channelsAsRows } = await import('../../lib/formats/series/write-columns.js');
    yield* channelsAsRows(blocks, { isSingle, order: names, widens });
  }
  const writers: Record<string, Writer> = {
    async gwf() {
      const { framesOfChannel, framesOfChannels } = await import('../../lib/formats/gwf/cut.js');
      const { writeFrames } = await import('../../lib/formats/gwf/write.js');
      return writeFrames((isSingle ? framesOfChannel : framesOfChannels)(namedBlocks(blocks)));
    },
    hdf5: async () => (await import('../../lib/formats/strain/write-hdf5.js')).channelsAsHdf5(blocks),
    txt: () => asText(asRows(true)),
  };
  const { isJson, holdsDocuments, hasTextColumns, isDatabase } = formatNamed(job.outputFormat({ writers }))!;
  // The writers above take the blocks themselves, and leave these items unread.
  const items = isJson
    ? asRecords(blocks)
    : holdsDocuments
      ? asDoubles(blocks)
      : asRows(Boolean(hasTextColumns ?? isDatabase));
  await job.write(items, { writers });
}

/** Channels as rows: a time, and a column for each channel, which is empty where it has no sample at that time. */
import { Failure } from '../../errors.js';
import type { Cell } from '../../tables/cell.js';
import { type Column, type NumberArray, type Rows, gpsColumn, rowsFromColumns } from '../../tables/rows.js';
import { sampleTime } from '../../time/gps.js';
import { type ChannelBlock, channelName, namedBlocks, dtypeParts, sampleCount } from '../channels.js';
import { framesOfChannels } from '../gwf/cut.js';
import { COLUMN_TYPES } from './values.js';

export interface ColumnChoice {
  /** There is only one channel, so that rows need not wait for the end of the input. */
  isSingle: boolean;
  /** The columns' order, as far as it is given. */
  order: readonly string[];
  /** Give single-precision values as the doubles that they equal, for formats that have no other reals. */
  widens: boolean;
}

const timesOf = (block: ChannelBlock): BigInt64Array =>
  new BigInt64Array(sampleCount(block)).map((_, index) => sampleTime(block.start, index, block.rateHz));

/** Two for a complex channel. */
function columnsOf(
  { fields, dtype, values }: ChannelBlock,
  widens: boolean,
): (Column & { values: NumberArray })[] {
  const name = channelName(fields).replace(/^STRAIN$/, 'value');
  const { partType, parts } = dtypeParts(dtype);
  const all = widens && values instanceof Float32Array ? new Float64Array(values) : values;
  const type = COLUMN_TYPES[partType];
  if (parts === 1) return [{ name, type, values: all }];
  return ['real', 'imag'].map((part, at) => ({
    name: `${name}.${part}`,
    type,
    values: (all as Float64Array).filter((_, index) => index % 2 === at),
  }));
}

/** `blocks` lie in one stretch of time, and `all` has an empty block for every channel. */
function mergedRows(blocks: readonly ChannelBlock[], all: readonly ChannelBlock[], widens: boolean): Rows {
  const byName = new Map(blocks.map((block) => [channelName(block.fields), block]));
  const own = all.map((empty) => byName.get(channelName(empty.fields)) ?? empty);
  const ownTimes = own.map(timesOf);
  const sorted = new BigInt64Array(ownTimes.reduce((sum, { length }) => sum + length, 0));
  ownTimes.reduce((at, some) => (sorted.set(some, at), at + some.length), 0);
  // Times that rounding has set a nanosecond or two apart are one.
  const times = sorted.sort().filter((time, at) => at === 0 || time - sorted[at - 1] > 2n);
  const columns = own.flatMap((block, index) =>
    columnsOf(block, widens).map((column): Column => {
      if (column.values.length === times.length) return column;
      const values = new Array<Cell>(times.length).fill(null);
      let row = 0;
      ownTimes[index].forEach((time, at) => {
        while (row + 1 < times.length && times[row + 1] <= time) row++;
        values[row] = column.values[at];
      });
      return { ...column, values };
    }),
  );
  return rowsFromColumns([gpsColumn('time', times), ...columns]);
}

export async function* channelsAsRows(
  blocks: AsyncIterable<ChannelBlock>,
  { isSingle, order, widens }: ColumnChoice,
): AsyncGenerator<Rows> {
  const channels = new Map<string, ChannelBlock>();
  async function* noted(): AsyncGenerator<ChannelBlock> {
    for await (const block of namedBlocks(blocks)) {
      const name = channelName(block.fields);
      if (!channels.has(name)) channels.set(name, { ...block, values: block.values.slice(0, 0) });
      if (channels.get(name)!.dtype !== block.dtype)
        throw new Failure(
          `${name} changes its data type, but a column has only one; write the parts separately, with --start and --end`,
        );
      yield block;
    }
  }
  if (isSingle) {
    for await (const block of noted())
      yield rowsFromColumns([gpsColumn('time', timesOf(block)), ...columnsOf(block, widens)]);
    return;
  }
  let all: ChannelBlock[] | undefined;
  for await (const frame of framesOfChannels(noted())) {
    all ??= [...new Set([...order, ...channels.keys()])].flatMap((name) => channels.get(name) ?? []);
    yield mergedRows(frame.blocks, all, widens);
  }
}

/** Channels among tables and records: series records, LAL's XML, or columns. */
import { dtypeOf } from '../base64.js';
import type { ChannelBlock } from '../channels.js';
import { readGwoscHeader } from '../strain/gwosc-text.js';
import { containerOf } from '../containers.js';
import { warnOfUnusedTiming } from '../strain/choice.js';
import { withTimeSeries } from '../strain/ligolw.js';
import type { Input, Item, Layout, Reader } from '../stream.js';
import { asPlainRows } from '../table-choice.js';
import { channelChooser } from './choice.js';
import { channelsFromRows } from './read-columns.js';
import { blockOfRecord } from './records.js';
import { valuesAs } from './values.js';

function blockIn(item: Item, plainType?: string): ChannelBlock | undefined {
  if (item.kind === 'tagged' && item.tag === 'series')
    return blockOfRecord(item.fields, plainType ?? 'float64');
  if (item.kind !== 'series') return undefined;
  const values = plainType === undefined ? item.samples : valuesAs(plainType, item.samples);
  return { start: item.start, rateHz: item.rateHz, fields: item.fields, dtype: dtypeOf(values), values };
}

async function* read(input: Input, readItems: Reader): AsyncGenerator<ChannelBlock> {
  const chooser = channelChooser(input);
  const fromRows = channelsFromRows(
    containerOf(input).hasTextColumns ? await readGwoscHeader(input) : {},
    input,
    chooser,
  );
  const items = readItems({ ...input, options: { ...input.options, keepsSeriesRecords: true } });
  for await (const item of withTimeSeries(asPlainRows(items, input))) {
    if (item.kind === 'rows' && item.length > 0 && item.table === undefined) yield* fromRows.take(item);
    const block = blockIn(item, input.options.dtype);
    const fields = block && chooser.choose(block.fields);
    if (fields) warnOfUnusedTiming(input.options, input.name);
    if (fields) yield { ...block, fields };
  }
  yield* fromRows.end();
  chooser.finish();
}

export const layout: Layout<ChannelBlock> = { takesTable: true, read };

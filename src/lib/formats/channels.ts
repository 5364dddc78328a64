/** Time series as a file stores them: any number type, and any number of channels. */
import type { Series } from '../signal/series.js';
import { type Fields, cellToText } from '../tables/cell.js';
import type { NumberArray } from '../tables/rows.js';
import { type Gps, sampleTime } from '../time/gps.js';

/** A series block in its stored type. `channelName` gives its name. */
export interface ChannelBlock extends Pick<Series, 'start' | 'rateHz' | 'fields'> {
  /** NumPy's name: `int16`, `float32`, `complex128`, ... */
  readonly dtype: string;
  /** A complex sample takes two, its real and its imaginary part. */
  readonly values: NumberArray;
}

/** From a channel's first sample to the end of its last, gaps included. */
export interface ChannelSpan {
  readonly channel: string;
  readonly start: Gps;
  readonly end: Gps;
  readonly rateHz: number;
  readonly dtype: string;
  readonly unit?: string;
}

/** The type of a sample or, for complex samples, of each of its two parts. */
export function dtypeParts(dtype: string): { partType: string; parts: number } {
  if (!dtype.startsWith('complex')) return { partType: dtype, parts: 1 };
  return { partType: dtype === 'complex64' ? 'float32' : 'float64', parts: 2 };
}

export function sampleCount({ values, dtype }: ChannelBlock): number {
  return values.length / dtypeParts(dtype).parts;
}

export function endOfChannel(block: ChannelBlock): Gps {
  return sampleTime(block.start, sampleCount(block), block.rateHz);
}

export function sliceChannel(block: ChannelBlock, from: number, to: number): ChannelBlock {
  const { parts } = dtypeParts(block.dtype);
  const values = block.values.subarray(parts * from, parts * to);
  return { ...block, start: sampleTime(block.start, from, block.rateHz), values };
}

/** A series that names no channel is its detector's strain. */
export function channelName({ ifo, channel, whitened }: Fields): string {
  return cellToText(channel) || `${ifo ? `${cellToText(ifo)}:` : ''}${whitened ? 'WHITENED' : 'STRAIN'}`;
}

/** For formats in which every series has a name. */
export async function* namedBlocks(blocks: AsyncIterable<ChannelBlock>): AsyncGenerator<ChannelBlock> {
  for await (const block of blocks)
    yield { ...block, fields: { ...block.fields, channel: channelName(block.fields) } };
}

/** In order of name. A channel whose rate or type changes is listed once for each. */
export async function mergedSpans(spans: AsyncIterable<ChannelSpan>): Promise<ChannelSpan[]> {
  const merged = new Map<string, ChannelSpan>();
  for await (const span of spans) {
    const key = `${span.channel} ${span.rateHz} ${span.dtype}`;
    const known = merged.get(key) ?? span;
    const [start, end] = [
      span.start < known.start ? span.start : known.start,
      span.end > known.end ? span.end : known.end,
    ];
    merged.set(key, { ...known, start, end });
  }
  return [...merged.values()].sort((a, b) => (a.channel < b.channel ? -1 : a.channel > b.channel ? 1 : 0));
}

/** Channels as HDF5 in gwpy's layout, a dataset for each. A dataset cannot skip time, so a jump is filled as a gap. */
import { Failure } from '../../errors.js';
import type { FileMaker } from '../../io/target.js';
import { checkLimit } from '../../limits.js';
import { warn } from '../../log.js';
import { BLOCK_SAMPLES } from '../../signal/blocks.js';
import { type Fields, cellToText } from '../../tables/cell.js';
import { type Gps, formatGps, gpsToSeconds } from '../../time/gps.js';
import { arrayOfDtype, bytesOfArray } from '../base64.js';
import { type ChannelBlock, channelName, endOfChannel, dtypeParts, sampleCount } from '../channels.js';
import { type Dataset, type File, hdf5Content } from '../hdf5/file.js';
import { withMemory } from '../hdf5/library.js';
import { MARKS, type MarkEdges, writeMarks } from './marks.js';

/** As h5wasm spells the types. */
const LETTERS: Record<string, string> = {
  int8: 'b',
  uint8: 'B',
  int16: 'h',
  uint16: 'H',
  int32: 'i',
  uint32: 'I',
  int64: 'q',
  uint64: 'Q',
  float32: 'f',
  float64: 'd',
};

/** Small blocks are gathered, since each call of the library costs. The first is for one channel, the second for all. */
const [FLUSH_SAMPLES, MAX_HELD_BYTES] = [4 * BLOCK_SAMPLES, 1 << 25];

interface Target {
  readonly first: Omit<ChannelBlock, 'values'>;
  readonly name: string;
  readonly edges: MarkEdges;
  dataset?: Dataset;
  end: Gps;
  /** Samples so far, of which `written` are in the dataset and the rest are `held`. */
  count: number;
  written: number;
  held: Buffer[];
}

function createDataset(file: File, { first, name, count }: Target): Dataset {
  const { fields, start, rateHz } = first;
  const { partType, parts } = dtypeParts(first.dtype);
  const dtype = `<${LETTERS[partType]}`;
  // h5py takes a pair named r and i for a complex number.
  const pair = {
    data: new Map([
      ['r', []],
      ['i', []],
    ]),
    dtype: [
      ['r', dtype],
      ['i', dtype],
    ] as [string, string][],
  };
  const dataset = file.create_dataset({
    name,
    ...(parts === 2 ? pair : { data: [], dtype }),
    shape: [0],
    maxshape: [null],
    chunks: [Math.min(BLOCK_SAMPLES / 2, Math.max(count, 256))],
  });
  const texts = {
    name: channelName(fields),
    channel: cellToText(fields.channel),
    unit: cellToText(fields.unit),
    xunit: 's',
  };
  for (const [key, text] of Object.entries(texts)) if (text) dataset.create_attribute(key, text);
  dataset.create_attribute('x0', gpsToSeconds(start), null, '<d');
  dataset.create_attribute('dx', 1 / rateHz, null, '<d');
  return dataset;
}

function flush(file: File, target: Target): void {
  const { held, count, written } = target;
  if (count === written) return;
  const dataset = (target.dataset ??= createDataset(file, target));
  dataset.resize([count]);
  withMemory((count - written) * dataset.metadata.size, (library, address) => {
    let at = address;
    for (const piece of held) library.HEAPU8.set(piece, (at += piece.length) - piece.length);
    library.set_dataset_data(
      dataset.file_id,
      dataset.path,
      [BigInt(count - written)],
      [BigInt(written)],
      [1n],
      BigInt(address),
    );
  });
  [target.held, target.written] = [[], count];
}

function append(file: File, target: Target, bytes: Buffer, count: number, marks: Fields): void {
  for (const mark of MARKS)
    if ((marks[mark] === true) !== (target.edges[mark].length % 2 === 1))
      target.edges[mark].push(target.count);
  target.held.push(bytes);
  target.count += count;
  if (target.count - target.written >= FLUSH_SAMPLES) flush(file, target);
}

function fillUpTo(file: File, target: Target, { start, rateHz, dtype, fields }: ChannelBlock): void {
  const late = gpsToSeconds(start - target.end) * rateHz;
  const missing = Math.round(late);
  checkLimit('ARRAY', missing);
  if (Math.abs(late - missing) > 0.05)
    warn(
      `the samples from ${formatGps(start)} are off the output's sample grid; shifting them to the nearest sample`,
    );
  if (missing <= 0) return;
  const { partType, parts } = dtypeParts(dtype);
  const filler = arrayOfDtype(partType, parts * Math.min(missing, BLOCK_SAMPLES));
  // NaN, as GWOSC has it. Whitened gaps stay zero, which a matched filter can run over.
  if (dtype.includes('int'))
    warn(`the gaps of ${target.name} are filled with zeros, which other programs will read as data`);
  else if (!fields.whitened) (filler as Float64Array).fill(NaN);
  for (let at = 0; at < missing; at += BLOCK_SAMPLES) {
    const count = Math.min(BLOCK_SAMPLES, missing - at);
    append(file, target, bytesOfArray(filler.subarray(0, parts * count)), count, { gap: true });
  }
}

function finish(file: File, target: Target, prefix: string): void {
  const { first, edges, count } = target;
  flush(file, target);
  file.create_attribute(`${prefix}start`, formatGps(first.start));
  if (first.fields.ifo) file.create_attribute(`${prefix}ifo`, cellToText(first.fields.ifo));
  if (first.fields.whitened) file.create_attribute(`${prefix}whitened`, 1, null, '<i');
  for (const mark of MARKS) if (edges[mark].length % 2 === 1) edges[mark].push(count);
  writeMarks(file, edges, first.start, first.rateHz, prefix);
}

/** The blocks of each channel come in rising time. */
export const channelsAsHdf5 = (blocks: AsyncIterable<ChannelBlock>): FileMaker =>
  hdf5Content(async (file) => {
    const targets = new Map<string, Target>();
    let heldBytes = 0;
    for await (const block of blocks) {
      const { values, ...first } = block;
      const name = channelName(block.fields);
      if (values.length === 0) continue;
      const target = targets.get(name) ?? {
        first,
        name: name.replaceAll('/', '_'),
        edges: { gap: [], unreliable: [] },
        end: block.start,
        count: 0,
        written: 0,
        held: [],
      };
      targets.set(name, target);
      if (block.rateHz !== target.first.rateHz || block.dtype !== target.first.dtype)
        throw new Failure(
          `${name} changes its rate or type at ${formatGps(block.start)}, which HDF5 cannot store; write the parts separately, with --start and --end`,
        );
      fillUpTo(file, target, block);
      // A part of a larger buffer is copied, so that the rest can be freed.
      const own = values.byteLength < values.buffer.byteLength ? values.slice() : values;
      append(file, target, bytesOfArray(own), sampleCount(block), block.fields);
      target.end = endOfChannel(block);
      if (targets.size === 1 || (heldBytes += values.byteLength) < MAX_HELD_BYTES) continue;
      for (const each of targets.values()) flush(file, each);
      heldBytes = 0;
    }
    if (targets.size === 0) throw new Failure('there are no samples to write');
    for (const target of targets.values()) finish(file, target, targets.size > 1 ? `${target.name} ` : '');
  });

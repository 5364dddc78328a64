/** Strain as frames, as HDF5 in gwpy's layout, and as WAV. The last two cannot skip time, so a jump is filled as a gap. */
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { checkLimit } from '../../limits.js';
import { BLOCK_SAMPLES, endOf, gapBlocks, isGap } from '../../signal/blocks.js';
import type { Series } from '../../signal/series.js';
import { cellToText } from '../../tables/cell.js';
import { formatGps, gpsToSeconds } from '../../time/gps.js';
import { bytesOfArray, dtypeOf } from '../base64.js';
import type { ChannelBlock } from '../channels.js';
import { type Dataset, type File, hdf5Content } from '../hdf5/file.js';
import { createSpool } from '../spool.js';
import { type Items, type Writer, unmarkedSamples } from '../stream.js';
import { MARKS, type MarkEdges, writeMarks } from './marks.js';

async function* unbroken(items: Items): AsyncGenerator<Series> {
  let previous: Series | undefined;
  for await (const block of items) {
    if (block.kind !== 'series') continue;
    const missing = previous ? gpsToSeconds(block.start - endOf(previous)) * block.rateHz : 0;
    checkLimit('ARRAY', Math.round(missing));
    if (Math.abs(missing - Math.round(missing)) > 0.05) {
      warn(
        `the samples from ${formatGps(block.start)} are off the file's grid, and move to the nearest place on it`,
      );
    }
    if (previous) yield* gapBlocks({ ...block, start: endOf(previous) }, Math.round(missing));
    yield (previous = block);
  }
  if (!previous) throw new Failure('there are no samples to write');
}

function nameToWrite({ ifo, channel, whitened }: Series['fields']): string {
  return cellToText(channel) || `${ifo ? `${cellToText(ifo)}:` : ''}${whitened ? 'WHITENED' : 'STRAIN'}`;
}

function createDataset(file: File, { fields, start, rateHz, samples }: Series): Dataset {
  const [ifo, channel, name] = [cellToText(fields.ifo), cellToText(fields.channel), nameToWrite(fields)];
  const data = fields.whitened && samples instanceof Float32Array ? new Float32Array(0) : new Float64Array(0);
  const dataset = file.create_dataset({
    name: name.replaceAll('/', '_'),
    data,
    shape: [0],
    maxshape: [null],
    chunks: [BLOCK_SAMPLES / 2],
  });
  const texts = { name, channel, unit: cellToText(fields.unit), xunit: 's' };
  for (const [key, text] of Object.entries(texts)) if (text) dataset.create_attribute(key, text);
  dataset.create_attribute('x0', gpsToSeconds(start), null, '<d');
  dataset.create_attribute('dx', 1 / rateHz, null, '<d');
  file.create_attribute('start', formatGps(start));
  if (ifo) file.create_attribute('ifo', ifo);
  if (fields.whitened) file.create_attribute('whitened', 1, null, '<i');
  return dataset;
}

const writeHdf5: Writer = (items) =>
  hdf5Content(async (file) => {
    const edges: MarkEdges = { gap: [], unreliable: [] };
    let target: { dataset: Dataset; first: Series; buffer: Float32Array | Float64Array } | undefined;
    let [written, held] = [0, 0];
    function flush(): void {
      if (held === 0) return;
      target!.dataset.resize([written + held]);
      target!.dataset.write_slice([[written, written + held]], target!.buffer.subarray(0, held));
      [written, held] = [written + held, 0];
    }
    for await (const block of unbroken(items)) {
      if (!target) {
        const dataset = createDataset(file, block);
        const buffer = new (dataset.metadata.size === 4 ? Float32Array : Float64Array)(4 * BLOCK_SAMPLES);
        target = { dataset, first: block, buffer };
      }
      for (const mark of MARKS) {
        if ((block.fields[mark] === true) !== (edges[mark].length % 2 === 1))
          edges[mark].push(written + held);
      }
      for (let at = 0; at < block.samples.length;) {
        const piece = block.samples.subarray(at, at + target.buffer.length - held);
        target.buffer.set(piece, held);
        // As GWOSC has it. Whitened gaps stay zero, which a matched filter can run over.
        if (isGap(block) && !block.fields.whitened) target.buffer.fill(NaN, held, held + piece.length);
        at += piece.length;
        held += piece.length;
        if (held === target.buffer.length) flush();
      }
    }
    flush();
    for (const mark of MARKS) if (edges[mark].length % 2 === 1) edges[mark].push(written);
    writeMarks(file, edges, target!.first.start, target!.first.rateHz);
  });

function wavHeader(count: number, rateHz: number): Buffer {
  const header = Buffer.from('RIFF....WAVEfmt \x10\0\0\0\x01\0\x01\0........\x02\0\x10\0data....', 'latin1');
  for (const [at, value] of [
    [4, 36 + 2 * count],
    [24, rateHz],
    [28, 2 * rateHz],
    [40, 2 * count],
  ])
    header.writeUInt32LE(value, at);
  return header;
}

/** 16-bit mono, with the loudest sample at full scale. That is known only at the end, so the samples are spooled. */
async function* writeWav(items: Items): AsyncGenerator<Buffer> {
  const spool = createSpool();
  const kept: (() => Buffer)[] = [];
  try {
    let [count, peak, rateHz] = [0, 0, 0];
    for await (const block of unbroken(items)) {
      const samples = new Float64Array(block.samples);
      for (const value of samples)
        if (Math.abs(value) > peak && Number.isFinite(value)) peak = Math.abs(value);
      [count, rateHz] = [count + samples.length, block.rateHz];
      if (!Number.isInteger(rateHz) || rateHz >= 2 ** 31)
        throw new Failure(`WAV cannot have a rate of ${rateHz} Hz; write HDF5`);
      if (2 * count + 36 >= 2 ** 32)
        throw new Failure('a WAV file holds at most 4 GB; give --start and --end');
      kept.push(spool.keepBytes(bytesOfArray(samples)));
    }
    yield wavHeader(count, rateHz);
    for (const load of kept) {
      const samples = new Float64Array(new Uint8Array(load()).buffer);
      yield bytesOfArray(new Int16Array(samples.map((value) => Math.round((32767 * value) / peak))));
    }
  } finally {
    spool.close();
  }
}

async function* asChannel(items: Items): AsyncGenerator<ChannelBlock> {
  for await (const block of items) {
    if (block.kind !== 'series') continue;
    const [{ start, rateHz, fields }, samples] = [block, unmarkedSamples(block)];
    // Raw strain squared is too small for single precision, which other programs would then use.
    const values = fields.whitened || samples instanceof Float64Array ? samples : new Float64Array(samples);
    yield {
      start,
      rateHz,
      values,
      dtype: dtypeOf(values),
      fields: { ...fields, channel: nameToWrite(fields) },
    };
  }
}

async function* writeGwf(items: Items): AsyncGenerator<Buffer> {
  const [{ writeFrames }, { framesOfChannel }] = [
    await import('../gwf/write.js'),
    await import('../gwf/cut.js'),
  ];
  yield* writeFrames(framesOfChannel(asChannel(items)));
}

export const STRAIN_WRITERS: Record<string, Writer> = { gwf: writeGwf, hdf5: writeHdf5, wav: writeWav };

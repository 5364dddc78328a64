/** Strain as frames, as HDF5 in gwpy's layout, and as WAV. The last two cannot skip time, so a jump is filled as a gap. */
import { Failure } from '../../errors.js';
import { warn } from '../../log.js';
import { checkLimit } from '../../limits.js';
import { endOf, gapBlocks } from '../../signal/blocks.js';
import type { Series } from '../../signal/series.js';
import { formatGps, gpsToSeconds } from '../../time/gps.js';
import { bytesOfArray, dtypeOf } from '../base64.js';
import { type ChannelBlock, namedBlocks } from '../channels.js';
import { type Items, type Writer, unmarkedSamples } from '../stream.js';

async function* unbroken(items: Items): AsyncGenerator<Series> {
  let previous: Series | undefined;
  for await (const block of items) {
    if (block.kind !== 'series') continue;
    const missing = previous ? gpsToSeconds(block.start - endOf(previous)) * block.rateHz : 0;
    checkLimit('ARRAY', Math.round(missing));
    if (Math.abs(missing - Math.round(missing)) > 0.05) {
      warn(
        `the samples from ${formatGps(block.start)} are off the output's sample grid; shifting them to the nearest sample`,
      );
    }
    if (previous) yield* gapBlocks({ ...block, start: endOf(previous) }, Math.round(missing));
    yield (previous = block);
  }
  if (!previous) throw new Failure('there are no samples to write');
}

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
  const spool = (await import('../spool.js')).createSpool();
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
        throw new Failure('a WAV file is limited to 4 GB; select less data with --start and --end');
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
      fields,
    };
  }
}

async function* writeGwf(items: Items): AsyncGenerator<Buffer> {
  const [{ writeFrames }, { framesOfChannel }] = [
    await import('../gwf/write.js'),
    await import('../gwf/cut.js'),
  ];
  yield* writeFrames(framesOfChannel(namedBlocks(asChannel(items))));
}

const writeHdf5: Writer = async (items) => (await import('./write-hdf5.js')).channelsAsHdf5(asChannel(items));

export const STRAIN_WRITERS: Record<string, Writer> = { gwf: writeGwf, hdf5: writeHdf5, wav: writeWav };

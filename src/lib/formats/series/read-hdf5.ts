/** The series of an HDF5 file in their stored number type, and the list of them. */
import { Failure } from '../../errors.js';
import { BLOCK_SAMPLES } from '../../signal/blocks.js';
import type { Fields } from '../../tables/cell.js';
import { type Gps, gpsToSeconds, sampleTime } from '../../time/gps.js';
import { type ChannelBlock, type ChannelSpan, channelName, sliceChannel } from '../channels.js';
import { readSamples } from '../hdf5/columns.js';
import { type File, streamHdf5 } from '../hdf5/file.js';
import { warnOfUnusedTiming } from '../strain/choice.js';
import { type Hdf5Channel, channelsIn, layout as strain } from '../strain/hdf5.js';
import { readMarks } from '../strain/marks.js';
import type { Input, Layout } from '../stream.js';
import { channelChooser } from './choice.js';

/** A dataset that names no channel goes by its path, unless that only says that it is strain. */
function fieldsOf({ name, fields }: Hdf5Channel): Fields {
  return fields.channel || ['strain/Strain', channelName(fields)].includes(name)
    ? fields
    : { ...fields, channel: name };
}

function samplesOf(
  { dataset, name }: Hdf5Channel,
  from: number,
  to: number,
): Pick<ChannelBlock, 'dtype' | 'values'> {
  const samples = readSamples(dataset, from, to);
  if (!samples) throw new Failure(`the dataset ${name} does not have a supported numeric type`);
  return samples;
}

function* blocksOf(
  file: File,
  channel: Hdf5Channel,
  fields: Fields,
  { options }: Input,
): Generator<ChannelBlock> {
  const { dataset, start, rateHz, prefix } = channel;
  const [length] = dataset.shape!;
  const place = (time: Gps): number => Math.max(0, Math.min(length, gpsToSeconds(time - start) * rateHz));
  const end = options.end === undefined ? length : Math.ceil(place(options.end));
  // A compressed chunk is inflated whole for any part of it.
  const chunk = dataset.filters.length > 0 ? dataset.metadata.chunks![0] : 1;
  const step = chunk * Math.ceil((4 * BLOCK_SAMPLES) / chunk);
  const marksAt = readMarks(file, start, rateHz, prefix);
  for (let at = options.start === undefined ? 0 : Math.floor(place(options.start)); at < end;) {
    const [first, last] = [at, Math.min(end, at - (at % step) + step)];
    const block = { start, rateHz, fields, ...samplesOf(channel, first, last) };
    while (at < last) {
      const { marks, until } = marksAt(at);
      const to = Math.min(last, until);
      yield {
        ...sliceChannel(block, at - first, to - first),
        start: sampleTime(start, at, rateHz),
        fields: { ...fields, ...marks },
      };
      at = to;
    }
  }
}

export const layout: Layout<ChannelBlock> = {
  takesTable: true,
  recognises: strain.recognises,
  read: (input) =>
    streamHdf5(input, function* (file) {
      warnOfUnusedTiming(input.options, input.name);
      const chooser = channelChooser(input);
      const all = channelsIn(file, input.options.table);
      const chosen = all.map((channel) => chooser.choose(fieldsOf(channel), channel.name));
      chooser.finish();
      for (const [at, fields] of chosen.entries()) if (fields) yield* blocksOf(file, all[at], fields, input);
    }),
};

export const listLayout: Layout<ChannelSpan> = {
  recognises: strain.recognises,
  read: (input) =>
    streamHdf5(input, (file) =>
      channelsIn(file).map((channel) => {
        const { dataset, start, rateHz, fields } = channel;
        const [end, { dtype }] = [sampleTime(start, dataset.shape![0], rateHz), samplesOf(channel, 0, 0)];
        return { channel: channelName(fieldsOf(channel)), start, end, rateHz, dtype, unit: fields.unit };
      }),
    ),
};

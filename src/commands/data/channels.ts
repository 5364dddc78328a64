import { defineVerb } from '../../lib/cli/command.js';
import type { Job } from '../../lib/cli/job.js';
import { list as names, oneOf, option, text } from '../../lib/cli/options.js';
import { FRAME_OPTIONS, STRAIN_OPTIONS } from '../../lib/cli/strain-options.js';
import { type ChannelSpan, mergedSpans } from '../../lib/formats/channels.js';
import { readAs } from '../../lib/formats/registry.js';
import { COLUMN_TYPES } from '../../lib/formats/series/values.js';
import { channelOutput } from '../../lib/formats/series/write.js';
import type { ReadOptions } from '../../lib/formats/stream.js';
import { warn } from '../../lib/log.js';
import { gpsColumn, rowsFromColumns } from '../../lib/tables/rows.js';
import { SPAN_OPTIONS, checkSpanOrder } from './options.js';

const TEXT_OPTIONS = {
  inputRate: STRAIN_OPTIONS.inputRate,
  inputStart: STRAIN_OPTIONS.inputStart,
  dtype: option(
    '--dtype <type>',
    'data type of samples read from text columns or XML (default the stored type, or float64)',
    oneOf(...Object.keys(COLUMN_TYPES)),
  ),
};

async function* spansOf(job: Job, choice: ReadOptions): AsyncGenerator<ChannelSpan> {
  const { listedInputs } = await import('../../lib/formats/strain/read.js');
  for await (const named of job.inputs())
    for await (const input of listedInputs(job, named, {})) yield* readAs('channel list', input, choice);
}

export const list = defineVerb({
  name: 'list',
  summary: 'List the channels in time-series files, or in the files of a cache',
  description:
    'Writes one record per channel: channel, start, end, sample_rate, dtype and unit. The span covers all inputs, including any gaps.',
  options: TEXT_OPTIONS,
  examples: [
    {
      description: 'Make a frame file, and list it',
      run: 'gw-simulate noise --ifo H1 --start 1400000000 --duration 32 --sample-rate 4096 -o H-H1_DEMO-1400000000-32.gwf && gw-data list H-H1_DEMO-1400000000-32.gwf',
    },
  ],
  async run(job, { inputRate: rateHz, inputStart: epoch, dtype }) {
    job.outputFormat();
    const spans = await mergedSpans(spansOf(job, { rateHz, epoch, dtype }));
    if (spans.length === 0) warn('there are no channels in the input');
    await job.write([
      rowsFromColumns([
        { name: 'channel', values: spans.map(({ channel }) => channel) },
        gpsColumn(
          'start',
          spans.map(({ start }) => start),
        ),
        gpsColumn(
          'end',
          spans.map(({ end }) => end),
        ),
        { name: 'sample_rate', values: Float64Array.from(spans, (span) => span.rateHz) },
        { name: 'dtype', values: spans.map((span) => span.dtype) },
        { name: 'unit', values: spans.map(({ unit }) => unit ?? null) },
      ]),
    ]);
  },
});

export const cat = defineVerb({
  name: 'cat',
  summary: 'Copy channels between time-series formats, keeping their values and data type',
  description:
    'Input files, including those listed in a cache or FFL, are joined in time order. --to also accepts gwf.',
  options: {
    channel: names('-c, --channel <names>', 'channels to copy (default all)', text),
    ...SPAN_OPTIONS,
    ...FRAME_OPTIONS,
    ...TEXT_OPTIONS,
    threads: STRAIN_OPTIONS.threads,
  },
  examples: [
    {
      description: 'Convert a frame file to HDF5',
      run: 'gw-data cat H-H1_DEMO-1400000000-32.gwf -o H-H1_DEMO-1400000000-32.hdf5',
    },
    {
      description: 'Print the times and values of a few samples',
      run: 'gw-data cat H-H1_DEMO-1400000000-32.gwf --channel H1:STRAIN --start 1400000010 --end 1400000010.001 --to txt',
    },
  ],
  async run(job, options) {
    checkSpanOrder(options);
    const {
      inputRate: rateHz,
      inputStart: epoch,
      start,
      end,
      calibrate,
      keepInvalid,
      dtype,
      threads,
    } = options;
    const asked = [...new Set(options.channel)];
    const channels = asked.length > 0 ? asked : undefined;
    const { readChannels } = await import('../../lib/pipeline/channels/read.js');
    const blocks = readChannels(job, {
      channels,
      start,
      end,
      calibrate,
      keepInvalid,
      rateHz,
      epoch,
      dtype,
      threads,
    });
    const output = channelOutput(blocks, asked.length === 1, asked);
    await job.write(output.itemsFor(job.outputFormat(output)), output);
  },
});

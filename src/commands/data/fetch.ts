import { join } from 'node:path';
import { defineVerb } from '../../lib/cli/command.js';
import { type OptionValues, flag, list, oneOf, option, positiveCount, text } from '../../lib/cli/options.js';
import { startProgress } from '../../lib/cli/progress.js';
import { REQUEST_OPTIONS } from '../../lib/cli/request-options.js';
import { detectorName } from '../../lib/cli/strain-options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import type { ChannelBlock } from '../../lib/formats/channels.js';
import { channelOutput } from '../../lib/formats/series/write.js';
import { scratchPath } from '../../lib/io/scratch.js';
import type { Job } from '../../lib/cli/job.js';
import { note } from '../../lib/log.js';
import { SECOND, formatGps } from '../../lib/time/gps.js';
import { SPAN_OPTIONS, reportGaps, requireFiniteSpan } from './options.js';

const OPTIONS = {
  ifo: list('--ifo <names>', 'detectors to fetch (default all that observed the event)', detectorName, {
    aliases: ['--detector'],
  }),
  ...SPAN_OPTIONS,
  duration: option('--duration <seconds>', 'seconds of data to fetch around the event', positiveCount, {
    default: '32',
    conflicts: ['--start', '--end'],
  }),
  sampleRate: option('--sample-rate <Hz>', 'sample rate of the files to fetch', oneOf('4096', '16384'), {
    default: '4096',
  }),
  strict: flag('--strict', 'fail if the files do not cover the whole span'),
  cacheDir: option(
    '--cache-dir <folder>',
    'folder for downloaded files (default $XDG_CACHE_HOME/gwkit or ~/.cache/gwkit)',
    text,
  ),
  discard: flag('--discard', 'bypass the cache: download again, and delete the files afterwards', {
    conflicts: '--cache-dir',
  }),
  host: option('--host <url>', 'server to query (default $GWOSC_SERVER_URL or gwosc.org)', text),
  ...REQUEST_OPTIONS,
};

type Options = OptionValues<typeof OPTIONS>;

async function cacheFolder({ cacheDir, discard }: Options): Promise<string> {
  if (discard) return scratchPath();
  return (
    cacheDir ??
    join(process.env.XDG_CACHE_HOME || join((await import('node:os')).homedir(), '.cache'), 'gwkit')
  );
}

/** Every file is fetched before the first block is given, so that a failed download leaves no output. */
async function* openStrain(job: Job, options: Options): AsyncGenerator<ChannelBlock> {
  const [name] = job.operands;
  const { host, timeout: timeoutS, retries, start, end } = options;
  const asked =
    name === undefined || start !== undefined || end !== undefined ? requireFiniteSpan(options) : undefined;
  const { filesOfEvent, filesOfSpan, findEvent, gwoscClient } =
    await import('../../lib/servers/open-strain.js');
  const { gapsBetween } = await import('../../lib/servers/listed-files.js');
  const { fetchStrainFile } = await import('../../lib/pipeline/channels/fetch.js');
  const { readChannels } = await import('../../lib/pipeline/channels/read.js');
  const [client, folder] = [gwoscClient(host, { timeoutS, retries }), await cacheFolder(options)];
  const event = name === undefined ? undefined : await findEvent(client, name);
  const ifos = [...new Set(options.ifo.length > 0 ? options.ifo : event!.detectors)];
  if (ifos.length === 0) throw new Failure(`${name} lists no detectors; give --ifo`);
  if (options.ifo.length === 0) note(`fetching ${ifos.join(', ')}; use --ifo to select detectors`);
  const readers: AsyncGenerator<ChannelBlock>[] = [];
  for (const ifo of ifos) {
    const search = { ifo, rateHz: Number(options.sampleRate) };
    const { files, span } = event
      ? await filesOfEvent(client, search, event, asked ?? BigInt(options.duration) * SECOND)
      : { files: await filesOfSpan(client, search, asked!), span: asked! };
    if (files.length === 0) {
      const advice =
        event && !event.detectors.includes(ifo)
          ? `${name} has ${event.detectors.join(', ')}`
          : 'check --ifo and the times';
      throw new Failure(
        `${client.server.origin} has no ${ifo} strain at ${search.rateHz} Hz from ${span.map(formatGps).join(' to ')}; ${advice}`,
      );
    }
    reportGaps(gapsBetween(files, span), ifo, options.strict);
    const paths: string[] = [];
    for (const file of files)
      paths.push(
        await fetchStrainFile(client, folder, file, search, (label, size) =>
          startProgress(label, size, 'MB'),
        ),
      );
    readers.push(
      readChannels(job.withOperands(paths), { start: span[0], end: span[1] }, { reportsGaps: false }),
    );
  }
  for (const reader of readers) yield* reader;
}

export const fetch = defineVerb({
  name: 'fetch',
  summary: 'Download open strain data from GWOSC, by event name or by detector and time span',
  description:
    'An event name may include a version or a catalogue, as in GW150914-v3. Downloads are verified and cached.',
  operands: '[event]',
  reads: false,
  options: OPTIONS,
  examples: [
    {
      description:
        "Whiten an event's strain, here from a local mock server that serves the HDF5 files in this folder",
      run: 'node data-server.mjs gw-data fetch DEMO --ifo H1 --cache-dir downloads --host {} | gw-whiten -o white.h5',
    },
    {
      description: 'Save a span as a frame file',
      run: 'node data-server.mjs gw-data fetch --ifo H1 --start 1400000004 --end 1400000012 --cache-dir downloads --host {} -o span.gwf',
    },
  ],
  async run(job, options) {
    if (job.operands.length === 0 && options.ifo.length === 0)
      throw new UsageError('name an event, or give --ifo, --start and --end');
    const output = channelOutput(openStrain(job, options), options.ifo.length === 1);
    await job.write(output.itemsFor(job.outputFormat(output)), output);
  },
});

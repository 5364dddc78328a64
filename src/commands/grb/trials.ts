import { defineVerb } from '../../lib/cli/command.js';
import { duration } from '../../lib/cli/finite-times.js';
import type { Job } from '../../lib/cli/job.js';
import { type OptionValues, option, repeated, text } from '../../lib/cli/options.js';
import { Failure } from '../../lib/errors.js';
import { readEach } from '../../lib/formats/read-each.js';
import { readOffSourceRecords } from '../../lib/formats/grb/records.js';
import type { Input } from '../../lib/formats/stream.js';
import { type TriggeredSearch, trialRows } from '../../lib/search/external-trigger.js';
import { union } from '../../lib/segments/algebra.js';
import { type Segment, type SegmentList, listOf, segmentsOf } from '../../lib/segments/list.js';
import { span } from './options.js';

const ON_SOURCE = '--on-source or --on-source-file';
const OFF_SOURCE = '--off-source or --off-source-file';

const OPTIONS = {
  onSource: option('--on-source <start,end>', 'on-source window, as two GPS times or dates', span, {
    conflicts: '--on-source-file',
  }),
  offSource: option('--off-source <start,end>', 'off-source segment, as two GPS times or dates', span, {
    conflicts: '--off-source-file',
  }),
  onFiles: repeated(
    '--on-source-file <file>',
    'read the on-source window from this segment file or search output',
    text,
  ),
  offFiles: repeated(
    '--off-source-file <file>',
    'read the off-source time from this segment file or search output',
    text,
  ),
  padding: option('--padding-time <seconds>', 'time to drop at each end of the off-source time', duration, {
    aliases: ['--padding'],
  }),
  vetoes: repeated(
    '--veto <file>',
    'file of veto segments; write H1=FILE to apply it to one detector',
    text,
    {
      aliases: ['--veto-file'],
    },
  ),
};

function openSegments(job: Job, paths: string[]): AsyncIterable<Input> {
  return job.sideInputs(paths, { needsColumnNames: true });
}

async function timeOf(job: Job, given: Segment | undefined, paths: string[]): Promise<SegmentList> {
  if (given) return listOf([given]);
  const { readCoveredTime } = await import('../../lib/formats/grb/documents.js');
  return union(await readEach(openSegments(job, paths), async (input) => [await readCoveredTime(input)]));
}

async function searchOfOptions(job: Job, options: OptionValues<typeof OPTIONS>): Promise<TriggeredSearch> {
  const windows = segmentsOf(await timeOf(job, options.onSource, options.onFiles));
  if (windows.length !== 1)
    throw new Failure(
      `the on-source time has ${windows.length} segments; it must be exactly one`,
      options.onFiles[0],
    );
  const offSource = await timeOf(job, options.offSource, options.offFiles);
  return { labels: {}, onSource: windows[0], offSource, padding: options.padding ?? 0n, ifos: '' };
}

export const trials = defineVerb({
  name: 'trials',
  summary: 'Divide the off-source time into trials, and mark the on-source and vetoed trials',
  description:
    'Reads the output of gw-grb offsource, unless the on- and off-source times are given as options.',
  options: OPTIONS,
  rules: [
    { when: ON_SOURCE, requires: OFF_SOURCE, conflicts: 'files' },
    { when: OFF_SOURCE, requires: ON_SOURCE },
  ],
  examples: [
    {
      description: 'List the trials around a trigger time',
      run: 'gw-grb offsource grb-H1.txt --time 1187008882 --max-trials 6 | gw-grb trials --veto grb-vetoes.txt',
    },
    {
      description: 'Give the on- and off-source segments directly',
      run: 'gw-grb trials --on-source 30,36 --off-source 0,66',
    },
  ],
  async run(job, options) {
    const { readDetectorFlags } = await import('../../lib/formats/grb/detector-flags.js');
    const searches =
      (options.onSource ?? options.onFiles[0]) === undefined
        ? readOffSourceRecords(job.rows(), options.padding)
        : [await searchOfOptions(job, options)];
    const vetoes = await readDetectorFlags(options.vetoes, (paths) => openSegments(job, paths));
    await job.write(trialRows(searches, vetoes));
  },
});

/** Verbs that convert, choose and describe. */
import { defineVerb } from '../../lib/cli/command.js';
import { finiteSeconds } from '../../lib/cli/finite-times.js';
import { integer, list, oneOf, option, repeated, seconds, text } from '../../lib/cli/options.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { coalesce } from '../../lib/segments/algebra.js';
import { type Flag, mergeMetadata } from '../../lib/segments/flag.js';
import { NO_TIME, durationOf, filterList } from '../../lib/segments/list.js';
import { nameMatcher, nameParts } from '../../lib/segments/names.js';
import { summariseFlag } from '../../lib/segments/summary.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { GPS_INFINITY } from '../../lib/time/gps.js';
import { checkOutput, transformFlags, readMergedFlags, requestedTime, writeFlags } from './flags.js';
import { FLAG_HEADINGS, FLAG_OPTIONS, READ_OPTIONS, SPAN_OPTIONS } from './options.js';

export const cat = defineVerb({
  name: 'cat',
  summary: 'Concatenate segment files and convert between formats',
  description: 'Segments are not sorted or coalesced. Flags with the same name are merged.',
  options: FLAG_OPTIONS,
  examples: [
    { description: 'Convert a text segment list to records', run: 'gw-segments cat segments-h1.txt' },
    {
      description: 'Write a segment list as a named flag in XML',
      run: 'gw-segments cat segments-h1.txt --name H1:SCIENCE:1 -o science.xml',
    },
    {
      description: 'Add a second flag to that file',
      run: 'gw-segments cat segments-l1.txt --name L1:SCIENCE:1 -o science.xml --append',
    },
    {
      description:
        'Find when bits 0 and 1 of a state vector are set (the first command makes a small frame file)',
      run: 'seq 1 8 | gw-whiten --input-rate 1 --channel H1:STATE --emit strain -o state.gwf && gw-segments cat state.gwf --channel H1:STATE --bits 0,1',
    },
  ],
  run: (job, options) => transformFlags(job, options, (each) => each),
});

export const info = defineVerb({
  name: 'info',
  summary: 'Report the livetime, known time, extent and metadata of each flag',
  options: READ_OPTIONS,
  examples: [{ description: 'Summarise each flag in a file', run: 'gw-segments info segments-flags.ndjson' }],
  async run(job, options) {
    job.outputFormat();
    await job.write([rowsFromRecords((await readMergedFlags(job, options)).map(summariseFlag))]);
  },
});

export const select = defineVerb({
  name: 'select',
  summary: 'Select flags by name, detector or category, and segments by duration',
  description: 'Durations are measured after the active segments are coalesced.',
  options: {
    ifo: list('--ifo <names>', 'keep only flags of these detectors', text),
    category: list('--category <numbers>', 'keep only flags of these veto categories', integer),
    exclude: list('--exclude <names>', 'drop the flags with these names; * and ? are wildcards', text),
    minDuration: option('--min-duration <seconds>', 'keep only segments at least this long', seconds),
    maxDuration: option('--max-duration <seconds>', 'keep only segments at most this long', seconds),
    list: option(
      '--list <which>',
      'write only the active or the known segments of each flag, as a plain segment list',
      oneOf('active', 'known'),
    ),
    ...FLAG_OPTIONS,
  },
  headings: {
    Selection: '--min-duration --max-duration --ifo --category --exclude --list',
    ...FLAG_HEADINGS,
  },
  examples: [
    {
      description: 'Keep segments of 2048 s or more',
      run: 'gw-segments select segments-h1.txt --min-duration 2048',
    },
    {
      description: 'List the known segments of one flag',
      run: "gw-segments select segments-flags.ndjson --flag 'H1:OVER*' --list known",
    },
  ],
  async run(job, options) {
    checkOutput(job, options);
    const { ifo, category, minDuration = 0n, maxDuration = GPS_INFINITY } = options;
    if (minDuration > maxDuration)
      throw new UsageError('--min-duration is more than --max-duration; swap or correct them');
    const exclusions = options.exclude.map(nameMatcher);
    const isWanted = ({ name = '', metadata }: Flag): boolean =>
      (ifo.length === 0 || ifo.includes(nameParts(name).ifo ?? name)) &&
      (category.length === 0 || category.includes(metadata.category ?? NaN)) &&
      !exclusions.some((matches) => matches(name));
    const fits = (start: bigint, end: bigint): boolean =>
      durationOf(start, end) >= minDuration && durationOf(start, end) <= maxDuration;
    const byLength = options.minDuration !== undefined || options.maxDuration !== undefined;
    const flags = (await readMergedFlags(job, options)).filter(isWanted).map((each) => {
      const segments = each[options.list ?? 'active'];
      return {
        ...each,
        known: options.list ? NO_TIME : each.known,
        active: byLength ? filterList(coalesce(segments), fits) : segments,
      };
    });
    if (flags.length === 0)
      throw new Failure('no flag matches the selection; gw-segments info lists the names and categories');
    await writeFlags(job, flags, options);
  },
});

export const annotate = defineVerb({
  name: 'annotate',
  summary: "Set a flag's metadata or known time",
  options: {
    label: option('--label <text>', 'human-readable label', text),
    description: option('--description <text>', 'description of why and how the flag was made', text),
    category: option('--category <n>', 'veto category', integer),
    isgood: option('--isgood <answer>', 'whether active means good data', oneOf('true', 'false')),
    startPad: option(
      '--start-pad <seconds>',
      'start padding to store with the flag, for gw-segments pad to apply',
      finiteSeconds,
    ),
    endPad: option(
      '--end-pad <seconds>',
      'end padding to store with the flag, for gw-segments pad to apply',
      finiteSeconds,
    ),
    start: { ...SPAN_OPTIONS.start, help: 'set the known time to start at this GPS time or date' },
    end: { ...SPAN_OPTIONS.end, help: 'set the known time to end at this GPS time or date' },
    known: repeated('--known <file>', 'set the known time to the segments in this file', text),
    ...FLAG_OPTIONS,
  },
  headings: {
    'Known time': '--start --end --known',
    Metadata: '--label --description --category --isgood --start-pad --end-pad',
    ...FLAG_HEADINGS,
  },
  examples: [
    {
      description: 'Turn a segment list into a flag with a name, known time and label',
      run: "gw-segments annotate segments-h1.txt --name H1:SCIENCE:1 -s 1400000000 -e 1400020000 --label 'Science mode' -o science.h5",
    },
  ],
  async run(job, options) {
    const { label, description, category, isgood, startPad, endPad } = options;
    const setsKnown = options.known.length > 0 || (options.start ?? options.end) !== undefined;
    const known = setsKnown ? await requestedTime(job, options, options.known) : undefined;
    await transformFlags(job, options, (each) => {
      const [oldStart, oldEnd] = each.metadata.padding ?? [0n, 0n];
      const padding =
        (startPad ?? endPad) === undefined ? undefined : ([startPad ?? oldStart, endPad ?? oldEnd] as const);
      const given = { label, description, category, isGood: isgood && isgood === 'true', padding };
      return { ...each, known: known ?? each.known, metadata: mergeMetadata([given, each.metadata]) };
    });
  },
});

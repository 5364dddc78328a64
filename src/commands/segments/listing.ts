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
import { FLAG_OPTIONS, READ_OPTIONS, SPAN_OPTIONS } from './options.js';

export const cat = defineVerb({
  name: 'cat',
  summary: 'Join inputs and convert between formats',
  description: 'Segments stay as they are stored, and flags of one name become one.',
  options: FLAG_OPTIONS,
  examples: [
    { says: 'A text list as records', run: 'gw-segments cat segments-h1.txt' },
    {
      says: 'The same as a flag in XML',
      run: 'gw-segments cat segments-h1.txt --name H1:SCIENCE:1 -o science.xml',
    },
    {
      says: 'Add a second flag to that file',
      run: 'gw-segments cat segments-l1.txt --name L1:SCIENCE:1 -o science.xml --append',
    },
    {
      says: 'When bits 0 and 1 of a state vector are set, here in a small frame file made for the purpose',
      run: 'seq 1 8 | gw-whiten --input-rate 1 --channel H1:STATE --emit strain -o state.gwf && gw-segments cat state.gwf --channel H1:STATE --bits 0,1',
    },
  ],
  run: (job, options) => transformFlags(job, options, (each) => each),
});

export const info = defineVerb({
  name: 'info',
  summary: 'Livetime, known time, extent and metadata of each flag',
  options: READ_OPTIONS,
  examples: [{ says: 'A record for each flag', run: 'gw-segments info segments-flags.ndjson' }],
  async run(job, options) {
    job.outputFormat();
    await job.write([rowsFromRecords((await readMergedFlags(job, options)).map(summariseFlag))]);
  },
});

export const select = defineVerb({
  name: 'select',
  summary: 'Choose flags by name, and segments by length',
  description: 'Lengths are those of the coalesced active segments.',
  options: {
    ifo: list('--ifo <names>', 'only flags of these detectors', text),
    category: list('--category <numbers>', 'only flags of these veto categories', integer),
    exclude: list('--exclude <names>', 'leave out these flags; * and ? are wildcards', text),
    minDuration: option('--min-duration <seconds>', 'only segments at least this long', seconds),
    maxDuration: option('--max-duration <seconds>', 'only segments at most this long', seconds),
    list: option('--list <which>', 'only this list of each flag, as a plain list', oneOf('active', 'known')),
    ...FLAG_OPTIONS,
  },
  examples: [
    { says: 'Segments of 2048 s or more', run: 'gw-segments select segments-h1.txt --min-duration 2048' },
    {
      says: 'When one flag was known',
      run: "gw-segments select segments-flags.ndjson --flag 'H1:OVER*' --list known",
    },
  ],
  async run(job, options) {
    checkOutput(job, options);
    const { ifo, category, minDuration = 0n, maxDuration = GPS_INFINITY } = options;
    if (minDuration > maxDuration) throw new UsageError('--min-duration is more than --max-duration');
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
      throw new Failure('no flag is left; gw-segments info lists the names and categories');
    await writeFlags(job, flags, options);
  },
});

export const annotate = defineVerb({
  name: 'annotate',
  summary: "Set a flag's metadata or known time",
  options: {
    label: option('--label <text>', 'human-readable label', text),
    description: option('--description <text>', 'why and how the flag was made', text),
    category: option('--category <n>', 'veto category', integer),
    isgood: option('--isgood <answer>', 'whether active means good data', oneOf('true', 'false')),
    startPad: option('--start-pad <seconds>', 'default start padding, for the verb pad', finiteSeconds),
    endPad: option('--end-pad <seconds>', 'default end padding, for the verb pad', finiteSeconds),
    start: { ...SPAN_OPTIONS.start, help: 'set the known time to start at this GPS time or date' },
    end: { ...SPAN_OPTIONS.end, help: 'set the known time to end at this GPS time or date' },
    known: repeated('--known <file>', 'set the known time to these segments', text),
    ...FLAG_OPTIONS,
  },
  examples: [
    {
      says: 'Make a flag of a list',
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

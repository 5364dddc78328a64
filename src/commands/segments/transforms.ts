/** Verbs that change each flag on its own. */
import { type Verb, defineVerb } from '../../lib/cli/command.js';
import { finiteSeconds } from '../../lib/cli/finite-times.js';
import { flag, option, repeated, text } from '../../lib/cli/options.js';
import { warn } from '../../lib/log.js';
import { isEmpty } from '../../lib/segments/list.js';
import { describeFlag } from '../../lib/segments/flag.js';
import {
  clipFlag,
  coalesceFlag,
  invertFlag,
  padFlag,
  protractFlag,
  roundFlag,
  preserveKnownTime,
} from '../../lib/segments/transform.js';
import { transformFlags, requestedTime } from './flags.js';
import { FLAG_HEADINGS, FLAG_OPTIONS, SPAN_OPTIONS } from './options.js';

export const coalesce = defineVerb({
  name: 'coalesce',
  summary: 'Sort and merge segments, and restrict active time to known time',
  options: FLAG_OPTIONS,
  examples: [
    {
      description: 'Merge two lists into one sorted list',
      run: 'gw-segments coalesce segments-h1.txt segments-l1.txt --to txt',
    },
  ],
  run: (job, options) => transformFlags(job, options, coalesceFlag),
});

export const invert = defineVerb({
  name: 'invert',
  summary: 'Find the time when a flag is known but not active',
  description: 'The inverse of a plain segment list extends to infinity, unless --start and --end limit it.',
  options: { ...SPAN_OPTIONS, ...FLAG_OPTIONS },
  headings: { 'Time span': '--start --end', ...FLAG_HEADINGS },
  examples: [
    {
      description: "Find the detector's downtime",
      run: 'gw-segments invert segments-h1.txt --start 1400000000 --end 1400020000',
    },
  ],
  async run(job, options) {
    const span = await requestedTime(job, options);
    await transformFlags(job, options, (each) => {
      if (each.name !== undefined && isEmpty(each.known))
        warn(`${each.name} has no known time, so it is inverted as a plain list`);
      return invertFlag(each, span);
    });
  },
});

export const pad = defineVerb({
  name: 'pad',
  summary: 'Add offsets to the start and end of every segment',
  description:
    'Both known and active segments are padded, and are not coalesced. Without --start-pad or --end-pad, the padding stored with each flag is used.',
  options: {
    startPad: option(
      '--start-pad <seconds>',
      'seconds to add to every start; a negative value widens the segment',
      finiteSeconds,
    ),
    endPad: option(
      '--end-pad <seconds>',
      'seconds to add to every end; a positive value widens the segment',
      finiteSeconds,
    ),
    ...FLAG_OPTIONS,
  },
  headings: { Padding: '--start-pad --end-pad', ...FLAG_HEADINGS },
  examples: [
    {
      description: 'Begin 8 s earlier and end 4 s later',
      run: 'gw-segments pad segments-h1.txt --start-pad -8 --end-pad 4',
    },
  ],
  run: (job, { startPad, endPad, ...options }) =>
    transformFlags(job, options, (each) => {
      if ((startPad ?? endPad) !== undefined)
        return preserveKnownTime(each, padFlag(each, startPad ?? 0n, endPad ?? 0n));
      if (!each.metadata.padding)
        warn(`${describeFlag(each)} has no stored padding; give --start-pad or --end-pad`);
      return preserveKnownTime(each, padFlag(each, ...(each.metadata.padding ?? [0n, 0n])));
    }),
});

function wideningVerb(name: string, summary: string, sign: 1n | -1n, exampleDescription: string): Verb {
  return defineVerb({
    name,
    summary,
    options: {
      by: option('--by <seconds>', 'seconds by which to move each end of every segment', finiteSeconds, {
        required: true,
      }),
      ...FLAG_OPTIONS,
    },
    examples: [{ description: exampleDescription, run: `gw-segments ${name} segments-h1.txt --by 100` }],
    run: (job, options) => transformFlags(job, options, (each) => protractFlag(each, sign * options.by)),
  });
}

export const protract = wideningVerb(
  'protract',
  'Widen active segments at both ends, within known time',
  1n,
  'Add 100 s on each side',
);
export const contract = wideningVerb(
  'contract',
  'Narrow active segments at both ends, dropping those that vanish',
  -1n,
  'Take 100 s off each side',
);

export const shift = defineVerb({
  name: 'shift',
  summary: 'Shift known and active segments in time',
  options: {
    by: option(
      '--by <seconds>',
      'seconds to add to every time; a negative value shifts earlier',
      finiteSeconds,
      {
        required: true,
      },
    ),
    ...FLAG_OPTIONS,
  },
  examples: [{ description: 'Apply a time slide of 5 s', run: 'gw-segments shift segments-l1.txt --by 5' }],
  run: (job, options) => transformFlags(job, options, (each) => padFlag(each, options.by, options.by)),
});

export const round = defineVerb({
  name: 'round',
  summary: 'Round segments outwards to whole seconds, and coalesce them',
  options: { contract: flag('--contract', 'round inwards rather than outwards'), ...FLAG_OPTIONS },
  examples: [
    {
      description: 'Round each flag outwards to whole seconds',
      run: 'gw-segments round segments-flags.ndjson',
    },
  ],
  run: (job, options) =>
    transformFlags(job, options, (each) => roundFlag(each, options.contract ? 'inwards' : 'outwards')),
});

export const clip = defineVerb({
  name: 'clip',
  summary: 'Keep only the known and active time within a span',
  options: {
    ...SPAN_OPTIONS,
    segments: repeated('--segments <file>', 'keep only the time within the segments in this file', text),
    ...FLAG_OPTIONS,
  },
  rules: [{ requires: '--start or --end or --segments' }],
  headings: { 'Time span': '--start --end --segments', ...FLAG_HEADINGS },
  examples: [
    {
      description: 'Keep the first hour',
      run: 'gw-segments clip segments-h1.txt --start 1400000000 --end 1400003600',
    },
  ],
  async run(job, options) {
    const span = await requestedTime(job, options, options.segments);
    await transformFlags(job, options, (each) => preserveKnownTime(each, clipFlag(each, span)));
  },
});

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
import { FLAG_OPTIONS, SPAN_OPTIONS } from './options.js';

export const coalesce = defineVerb({
  name: 'coalesce',
  summary: 'Sort and merge segments, and keep active time only where it is known',
  options: FLAG_OPTIONS,
  examples: [
    { says: 'Tidy two lists into one', run: 'gw-segments coalesce segments-h1.txt segments-l1.txt --to txt' },
  ],
  run: (job, options) => transformFlags(job, options, coalesceFlag),
});

export const invert = defineVerb({
  name: 'invert',
  summary: 'Time when a flag is known and not active',
  description: 'The gaps of a plain list reach to infinity, unless --start and --end bound them.',
  options: { ...SPAN_OPTIONS, ...FLAG_OPTIONS },
  examples: [
    { says: 'Down time', run: 'gw-segments invert segments-h1.txt --start 1400000000 --end 1400020000' },
  ],
  async run(job, options) {
    const span = await requestedTime(job, options);
    await transformFlags(job, options, (each) => {
      if (each.name !== undefined && isEmpty(each.known))
        warn(`${each.name} has no known time, and is inverted as a plain list`);
      return invertFlag(each, span);
    });
  },
});

export const pad = defineVerb({
  name: 'pad',
  summary: 'Add one amount to every start and another to every end',
  description:
    "Known and active segments both move, and are not coalesced. With neither amount, each flag's own padding is used.",
  options: {
    startPad: option('--start-pad <seconds>', 'add this to every start; negative widens', finiteSeconds),
    endPad: option('--end-pad <seconds>', 'add this to every end', finiteSeconds),
    ...FLAG_OPTIONS,
  },
  examples: [
    {
      says: 'Begin 8 s earlier and end 4 s later',
      run: 'gw-segments pad segments-h1.txt --start-pad -8 --end-pad 4',
    },
  ],
  run: (job, { startPad, endPad, ...options }) =>
    transformFlags(job, options, (each) => {
      if ((startPad ?? endPad) !== undefined)
        return preserveKnownTime(each, padFlag(each, startPad ?? 0n, endPad ?? 0n));
      if (!each.metadata.padding)
        warn(`${describeFlag(each)} has no padding of its own; give --start-pad or --end-pad`);
      return preserveKnownTime(each, padFlag(each, ...(each.metadata.padding ?? [0n, 0n])));
    }),
});

function wideningVerb(name: string, summary: string, sign: 1n | -1n, says: string): Verb {
  return defineVerb({
    name,
    summary,
    options: {
      by: option('--by <seconds>', 'how far each end moves', finiteSeconds, { required: true }),
      ...FLAG_OPTIONS,
    },
    examples: [{ says, run: `gw-segments ${name} segments-h1.txt --by 100` }],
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
  summary: 'Move known and active segments in time',
  options: {
    by: option('--by <seconds>', 'shift later by this much; negative is earlier', finiteSeconds, {
      required: true,
    }),
    ...FLAG_OPTIONS,
  },
  examples: [{ says: 'A time slide of 5 s', run: 'gw-segments shift segments-l1.txt --by 5' }],
  run: (job, options) => transformFlags(job, options, (each) => padFlag(each, options.by, options.by)),
});

export const round = defineVerb({
  name: 'round',
  summary: 'Round outwards to whole seconds, and coalesce',
  options: { contract: flag('--contract', 'round inwards rather than outwards'), ...FLAG_OPTIONS },
  examples: [{ says: 'Whole seconds that cover each flag', run: 'gw-segments round segments-flags.ndjson' }],
  run: (job, options) =>
    transformFlags(job, options, (each) => roundFlag(each, options.contract ? 'inwards' : 'outwards')),
});

export const clip = defineVerb({
  name: 'clip',
  summary: 'Keep only the known and active time within a span',
  options: {
    ...SPAN_OPTIONS,
    segments: repeated('--segments <file>', 'keep only the time within these segments', text),
    ...FLAG_OPTIONS,
  },
  rules: [{ requires: '--start or --end or --segments' }],
  examples: [
    { says: 'The first hour', run: 'gw-segments clip segments-h1.txt --start 1400000000 --end 1400003600' },
  ],
  async run(job, options) {
    const span = await requestedTime(job, options, options.segments);
    await transformFlags(job, options, (each) => preserveKnownTime(each, clipFlag(each, span)));
  },
});

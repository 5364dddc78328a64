/** Verbs that combine flags. */
import { type Verb, defineVerb } from '../../lib/cli/command.js';
import type { Job } from '../../lib/cli/job.js';
import { type OptionValues, flag, option, positiveCount } from '../../lib/cli/options.js';
import {
  activeInAtLeast,
  intersectFlags,
  subtractFlags,
  uniteFlags,
  xorFlags,
} from '../../lib/segments/combine.js';
import { type SetOperation, combineAll, combineByName } from '../../lib/segments/flag-files.js';
import { checkOutput, readFlagFiles, writeFlags } from './flags.js';
import { FLAG_HEADINGS, FLAG_OPTIONS } from './options.js';

const SET_OPTIONS = {
  byName: flag(
    '--by-name',
    'combine only flags with the same name; an unnamed list is combined with every flag',
  ),
  ...FLAG_OPTIONS,
};

async function run(
  job: Job,
  options: OptionValues<typeof SET_OPTIONS>,
  operation: SetOperation,
): Promise<void> {
  checkOutput(job, options);
  const files = await readFlagFiles(job, options);
  const flags = options.byName ? combineByName(files, operation) : [combineAll(files, operation)];
  await writeFlags(job, flags, options);
}

function setVerb(
  name: string,
  summary: string,
  operation: SetOperation,
  exampleDescription: string,
  operands: string,
): Verb {
  return defineVerb({
    name,
    summary,
    options: SET_OPTIONS,
    examples: [{ description: exampleDescription, run: `gw-segments ${name} ${operands}` }],
    run: (job, options) => run(job, options, operation),
  });
}

export const union = defineVerb({
  name: 'union',
  summary: 'Find the time when any flag is active',
  options: {
    atLeast: option(
      '--at-least <n>',
      'keep the time when at least this many flags are active',
      positiveCount,
    ),
    ...SET_OPTIONS,
  },
  headings: { Combining: '--at-least --by-name', ...FLAG_HEADINGS },
  examples: [
    {
      description: 'Find when either detector was observing',
      run: 'gw-segments union segments-h1.txt segments-l1.txt',
    },
  ],
  run: (job, options) =>
    run(job, options, {
      combine: options.atLeast ? activeInAtLeast(options.atLeast) : uniteFlags,
      sign: '|',
    }),
});

export const intersect = setVerb(
  'intersect',
  'Find the time when every flag is active',
  { combine: intersectFlags, sign: '&' },
  'Report the coincident livetime',
  'segments-h1.txt segments-l1.txt | gw-segments info',
);

export const subtract = setVerb(
  'subtract',
  'Find the time when the first flag is active and no other is',
  { combine: subtractFlags },
  'Remove overflows from science time',
  'segments-h1.txt segments-flags.ndjson --flag H1:OVERFLOW --to txt',
);

export const xor = setVerb(
  'xor',
  'Find the time when an odd number of flags are active',
  { combine: xorFlags },
  'Find when exactly one of two detectors was observing',
  'segments-h1.txt segments-l1.txt',
);

/** Verbs that combine flags. */
import { type Example, type Verb, defineVerb } from '../../lib/cli/command.js';
import type { Job } from '../../lib/cli/job.js';
import { type OptionValues, flag, option, positiveCount } from '../../lib/cli/options.js';
import { warn } from '../../lib/log.js';
import {
  type Combination,
  activeInAtLeast,
  intersectFlags,
  subtractFlags,
  uniteFlags,
  xorFlags,
} from '../../lib/segments/combine.js';
import { type Flag, plainFlag } from '../../lib/segments/flag.js';
import { NO_TIME } from '../../lib/segments/list.js';
import { type FlagFile, checkOutput, readFlagFiles, reported, requireFlags, writeFlags } from './flags.js';
import { FLAG_OPTIONS } from './options.js';

const SET_OPTIONS = {
  byName: flag('--by-name', 'combine only flags of one name; a list with no name goes with every flag'),
  ...FLAG_OPTIONS,
};

interface Operation {
  combine: Combination;
  /** What joins the names in the result's. Without one, the result is the first flag, changed. */
  sign?: '|' | '&';
}

function fold(files: readonly FlagFile[], { combine, sign }: Operation): Flag {
  const flags = files.flatMap((file) => (sign === '|' ? file.flags : requireFlags(file)));
  if (!sign && files.length > 1 && files[0].flags.length > 1)
    warn(
      `its other flags are combined with its first, ${flags[0].name}; if that is not meant, give --by-name or --flag`,
      files[0].name,
    );
  if (flags.length === 1 && sign !== '|')
    warn(
      'holds one list, so there is nothing to combine it with; give each list as a file of its own',
      files[0].name,
    );
  const outcome = combine(flags);
  const names = [...new Set(flags.flatMap(({ name }) => name ?? []))];
  return reported(
    sign ? { ...outcome, flag: { ...outcome.flag, name: names.join(` ${sign} `) || undefined } } : outcome,
  );
}

function nameByName(files: readonly FlagFile[], { combine, sign }: Operation): Flag[] {
  const namesIn = (some: readonly FlagFile[]): string[] => [
    ...new Set(some.flatMap((file) => file.flags.flatMap(({ name }) => name ?? []))),
  ];
  const isLeftNamed = namesIn(files.slice(0, 1)).length > 0;
  const names = namesIn(sign || !isLeftNamed ? files : files.slice(0, 1));
  if (names.length === 0) return [fold(files, { combine, sign })];
  const lookups = files.map((file) => new Map(file.flags.map((each) => [each.name, each])));
  return names.map((name) => {
    const operands = lookups.flatMap((lookup, index) => {
      const found = [lookup.get(name) ?? [], lookup.get(undefined) ?? []].flat();
      if (found.length > 0 || sign === '|') return found;
      warn(`has no flag ${name}, which is taken to be never active`, files[index].name);
      return [plainFlag(NO_TIME)];
    });
    const outcome = combine(operands);
    const { metadata } = operands.find((each) => each.name === name)!;
    return reported({ ...outcome, flag: { ...outcome.flag, name, metadata } });
  });
}

async function run(job: Job, options: OptionValues<typeof SET_OPTIONS>, operation: Operation): Promise<void> {
  checkOutput(job, options);
  const files = await readFlagFiles(job, options);
  await writeFlags(job, options.byName ? nameByName(files, operation) : [fold(files, operation)], options);
}

function setVerb(name: string, summary: string, operation: Operation, examples: Example[]): Verb {
  return defineVerb({
    name,
    summary,
    examples,
    options: SET_OPTIONS,
    run: (job, options) => run(job, options, operation),
  });
}

export const union = defineVerb({
  name: 'union',
  summary: 'Time when any flag is active',
  options: {
    atLeast: option('--at-least <n>', 'time when at least this many are active', positiveCount),
    ...SET_OPTIONS,
  },
  examples: [
    { says: 'When either detector was observing', run: 'gw-segments union segments-h1.txt segments-l1.txt' },
  ],
  run: (job, options) =>
    run(job, options, {
      combine: options.atLeast ? activeInAtLeast(options.atLeast) : uniteFlags,
      sign: '|',
    }),
});

export const intersect = setVerb(
  'intersect',
  'Time when every flag is active',
  { combine: intersectFlags, sign: '&' },
  [
    {
      says: 'Coincident livetime',
      run: 'gw-segments intersect segments-h1.txt segments-l1.txt | gw-segments info',
    },
  ],
);

export const subtract = setVerb(
  'subtract',
  'Time when the first flag is active and no other is',
  { combine: subtractFlags },
  [
    {
      says: 'Science time without overflows',
      run: 'gw-segments subtract segments-h1.txt segments-flags.ndjson --flag H1:OVERFLOW --to txt',
    },
  ],
);

export const xor = setVerb('xor', 'Time when an odd number of flags are active', { combine: xorFlags }, [
  {
    says: 'When just one of two detectors was observing',
    run: 'gw-segments xor segments-h1.txt segments-l1.txt',
  },
]);
